// Package sim joins several gateway cores on a virtual clock. Links, disks and
// home interfaces are queues, and the same steps in the same order always give
// the same run.
package sim

import (
	"encoding/json"
	"math/rand/v2"
	"time"

	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// Epoch is when every simulation starts.
var Epoch = time.Date(2030, time.January, 1, 12, 0, 0, 0, time.UTC)

// maxSettleSteps turns two nodes that never stop talking into a failure.
const maxSettleSteps = 100_000

// Network is gateways, the wires between them, and the clock.
type Network struct {
	// Observer, if set, sees all that happens.
	Observer func(Event)

	now      time.Time
	gateways []*Gateway
	wires    []*Wire
	queues   []*queue
	posted   uint64
}

// Event is one thing that has happened at a gateway. One of the fields from
// Message on is set.
type Event struct {
	At      time.Time
	Gateway *Gateway
	// Inbound says that a Message or a Home message goes to the gateway.
	Inbound bool
	Link    string
	Message []byte
	Home    *ssbridge.HomeMessage
	Note    *ssbridge.Note
	Ended   *ssbridge.CallInfo
}

// String describes the event in one line.
func (e Event) String() string {
	arrow := map[bool]string{false: " > ", true: " < "}[e.Inbound]
	switch {
	case e.Message != nil:
		return e.Gateway.Name + arrow + e.Link + ": " + dissect.Decode(dissect.PSS1, isi.Octets(e.Message)).Summary()
	case e.Home != nil:
		return e.Gateway.Name + arrow + "home: " + jsonOf(e.Home)
	case e.Note != nil:
		return e.Gateway.Name + " note: " + jsonOf(e.Note)
	}
	return e.Gateway.Name + " record: " + jsonOf(e.Ended)
}

func jsonOf[T any](v *T) string {
	text, err := json.Marshal(v)
	if err != nil {
		return err.Error()
	}
	return string(text)
}

// queue holds what is on its way in one direction, in order.
type queue struct {
	parcels []parcel
	held    bool
}

type parcel struct {
	order   uint64
	deliver func()
}

// New returns an empty network at Epoch.
func New() *Network { return &Network{now: Epoch} }

// Now returns the virtual time.
func (n *Network) Now() time.Time { return n.now }

// Gateways returns the gateways in the order added.
func (n *Network) Gateways() []*Gateway { return n.gateways }

// Wires returns the wires in the order joined.
func (n *Network) Wires() []*Wire { return n.wires }

func (n *Network) newQueue() *queue {
	q := new(queue)
	n.queues = append(n.queues, q)
	return q
}

func (n *Network) post(q *queue, deliver func()) {
	n.posted++
	q.parcels = append(q.parcels, parcel{n.posted, deliver})
}

func (n *Network) observe(e Event) {
	if e.At = n.now; n.Observer != nil {
		n.Observer(e)
	}
}

// Step delivers one message or disk write, and reports whether there was any.
// It takes the oldest, or with a source of chance the next of any queue.
func (n *Network) Step(chance *rand.Rand) bool {
	var chosen *queue
	ready := 0
	for _, q := range n.queues {
		if q.held || len(q.parcels) == 0 {
			continue
		}
		if ready++; chosen == nil || chance == nil && q.parcels[0].order < chosen.parcels[0].order || chance != nil && chance.IntN(ready) == 0 {
			chosen = q
		}
	}
	if chosen == nil {
		return false
	}
	next := chosen.parcels[0]
	chosen.parcels = chosen.parcels[1:]
	next.deliver()
	return true
}

// Settle delivers all that is on its way, and runs the timers that are due.
func (n *Network) Settle() {
	for range maxSettleSteps {
		if !n.Step(nil) && !n.tick(n.now) {
			return
		}
	}
	panic("sim: the network does not settle")
}

// Advance lets time pass, settling whenever a timer runs out.
func (n *Network) Advance(d time.Duration) {
	until := n.now.Add(d)
	for n.Settle(); n.tick(until); {
		n.Settle()
	}
	n.now = until
}

// tick runs the first timers that are due by a time, if there are any.
func (n *Network) tick(by time.Time) bool {
	var due *Gateway
	for _, g := range n.gateways {
		if g.Core != nil && !g.deadline.IsZero() && !g.deadline.After(by) && (due == nil || g.deadline.Before(due.deadline)) {
			due = g
		}
	}
	if due == nil {
		return false
	}
	if due.deadline.After(n.now) {
		n.now = due.deadline.UTC()
	}
	due.Apply(due.Core.Tick(n.now))
	return true
}
