package load

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/peer"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

// probeRef is the reference that peer.Link gives to no call.
var probeRef = pisn.CallRef{Value: pisn.MaxCallRef, Length: 2}

// end is one link, with what the caller and the answerer both do on it.
type end struct {
	name   string
	link   *peer.Link
	handle func(*pisn.Message) // called under mu
	probed chan struct{}

	mu *sync.Mutex
	Writer
	received pisn.Message
	messages int // but for probes
}

func newEnd(mu *sync.Mutex, handle func(*pisn.Message)) *end {
	return &end{mu: mu, handle: handle, probed: make(chan struct{}, 1)}
}

func (e *end) start(config link.Config) (err error) {
	e.mu.Lock() // a message may come before the link is returned
	defer e.mu.Unlock()
	e.name = config.Name
	e.link, err = peer.StartLink(config, e.receive)
	return err
}

func (e *end) receive(message []byte) {
	e.mu.Lock()
	defer e.mu.Unlock()
	switch m := &e.received; {
	case m.Decode(message) != nil || m.Ref.Value == 0:
	case m.Type == pisn.MsgStatusEnquiry: // only calls from before this association are asked after
		_ = e.link.Send(e.Clearing(m.Ref.Reply(), pisn.MsgStatus, pisn.CauseStatusEnquiryResponse))
	case m.Ref == probeRef.Reply():
		hint(e.probed)
	default:
		e.messages++
		e.handle(m)
	}
}

// send reports no error: a link that fails ends, and with it the run.
func (e *end) send(message []byte) {
	e.messages++
	_ = e.link.Send(message)
}

func (e *end) say(ref pisn.CallRef, t pisn.MessageType, pdus ...isi.PDU) {
	e.send(e.Message(ref, t, anfisiss.CallRelated, pdus...))
}

// release answers a clearing message, and reports whether the call reference is then free.
func (e *end) release(m *pisn.Message) bool {
	switch m.Type {
	case pisn.MsgDisconnect:
		e.say(m.Ref.Reply(), pisn.MsgRelease)
		return false
	case pisn.MsgRelease:
		e.say(m.Ref.Reply(), pisn.MsgReleaseComplete)
	}
	return true
}

// refuse answers a message of a call that this end does not have, or want.
func (e *end) refuse(m *pisn.Message) {
	switch m.Type {
	case pisn.MsgReleaseComplete, pisn.MsgStatus:
	case pisn.MsgSetup:
		e.send(e.Clearing(m.Ref.Reply(), pisn.MsgReleaseComplete, pisn.CauseCallRejected))
	default:
		e.send(e.Clearing(m.Ref.Reply(), pisn.MsgReleaseComplete, pisn.CauseInvalidCallReference))
	}
}

// probe returns once the gateway, too, has the link up.
func (e *end) probe(ctx context.Context) error {
	for enquiry := new(Writer).Message(probeRef, pisn.MsgStatusEnquiry, anfisiss.CallRelated); ; {
		if err := e.link.Send(enquiry); err != nil {
			return err
		}
		select {
		case <-e.probed:
			return nil
		case <-time.After(sweepEvery):
		case <-ctx.Done():
			return fmt.Errorf("link %s: %w", e.name, peer.ErrProbe)
		}
	}
}

func (e *end) count() int {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.messages
}

func hint(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
