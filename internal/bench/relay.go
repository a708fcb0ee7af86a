package main

import (
	"cmp"
	"net/netip"
	"runtime"

	"github.com/isigw/isigw/internal/link"
)

// forwarder hands each message of one link to the other, and never looks into it.
type forwarder struct{ to *link.Link }

func (f *forwarder) Message(message []byte) { _ = f.to.Send(message) } // the load notices a loss
func (*forwarder) Up(netip.AddrPort, bool)  {}
func (*forwarder) Congested(bool)           {}
func (*forwarder) Down(error)               {}

// playRelay is the baseline of a transit gateway: its links, with nothing between them.
func playRelay(parent pipe) error {
	var listen string
	if err := parent.Decode(&listen); err != nil {
		return err
	}
	defer runtime.KeepAlive(make([]byte, defaultRing))
	var eastward, westward forwarder
	var err1, err2 error
	westward.to, err1 = link.New(link.Config{Name: "west", Listen: listen}, &eastward)
	eastward.to, err2 = link.New(link.Config{Name: "east", Listen: listen}, &westward)
	if err := cmp.Or(err1, err2); err != nil {
		return err
	}
	if err := cmp.Or(westward.to.Start(), eastward.to.Start()); err != nil {
		return err
	}
	return cmp.Or(parent.Encode(started{West: westward.to.URL(), East: eastward.to.URL()}), parent.Decode(new(struct{})))
}
