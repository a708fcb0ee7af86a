package standard_test

import (
	"fmt"
	"log"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/standard"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// Two gateways, joined by handing one's bytes to the other. The caller's default
// protection reaches the called user's SwMI.
func Example() {
	now := time.Unix(0, 0)
	west := ssbridge.SwMI{MNI: isi.NewMNI(262, 1001), Number: "2621"}
	east := ssbridge.SwMI{MNI: isi.NewMNI(244, 9), Number: "2449"}
	open := func(self, peer ssbridge.SwMI, side ssbridge.Side) (*standard.Gateway, ssbridge.LinkID) {
		g, err := standard.New(standard.Config{
			Node: ssbridge.Config{
				MNI: self.MNI, Number: self.Number, Preemption: ssbridge.DefaultPreemption(),
				Links: []ssbridge.LinkConfig{{Name: "border", Side: side, SwMIs: []ssbridge.SwMI{peer}}},
			},
			Subscribers: subscribers.Config{General: subscribers.General{
				CRT: isi.Some(subscribers.Range{Default: anfisiss.CRVLow, Max: anfisiss.CRVMedium}),
			}},
		})
		if err != nil {
			log.Fatal(err)
		}
		link, _ := g.Link("border")
		g.Open(now) // after Restore, if there are stored records
		g.HomeAttached(now)
		g.LinkUp(now, link, false)
		return g, link
	}
	caller, _ := open(west, east, ssbridge.SideA)
	called, border := open(east, west, ssbridge.SideB)

	setup := &isi.ICSetup{Calling: isi.NewITSI(west.MNI, 1007), Called: isi.NewITSI(east.MNI, 4711)}
	for _, send := range caller.FromHome(now, ssbridge.HomeMessage{Call: "a1", PDUs: ssbridge.PDUs{setup}}).Sends {
		for _, m := range called.Receive(now, border, send.Message).Home {
			fmt.Println(m.Event, "on", m.Link, "circuit", m.Circuit, "with CRV", *m.CRV)
		}
	}
	// Output: offered on border circuit 1 with CRV low
}
