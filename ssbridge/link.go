package ssbridge

import (
	"bytes"
	"cmp"
	"maps"
	"slices"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

// LinkID stands for a link's name in events and effects. It is never reused.
type LinkID uint16

// location is that of every cause that the gateway gives.
const location = pisn.LocationPrivateLocal

// link is the signalling state of one link.
type link struct {
	LinkConfig
	node *Node
	id   LinkID

	up, blocked, congested, retired bool

	legs               map[legKey]*Leg
	lastRef            uint16
	lastSerial         legSerial
	calls, connections int
	failures           int // of connections since one was answered
	circuits           circuits
	takeable           [anfisiss.CRVTotal + 1]heap[*Leg] // by CRV, then by priority and age
	releasing          heap[*Leg]                        // legs whose circuit will soon be free
	waiting            []*Leg                            // the heirs, in order of arrival
	restarts           []*Leg                            // the first has been sent
	forgotten          []pisn.CallRef                    // connections that have ended here, and that the peer may still have

	invokes        rose.Association[invocation]
	segments       pisn.Reassembler
	setups, errors bucket
	outage         Timer          // T309
	lostAt         isi.Opt[int64] // when calls were first suspended, if the peer has not spoken since
}

// legSerial tells a leg from those that have had its call reference before.
type legSerial uint64

// legKey is a call reference as this side writes it. Maps are quicker with 32 bits than with 16.
type legKey uint32

func keyOf(ref pisn.CallRef) legKey { return legKey(ref.Value) | legKey(isi.Bit(ref.Flag))<<15 }

// Link returns the id of the link with a name.
func (n *Node) Link(name string) (LinkID, bool) {
	i := slices.IndexFunc(n.links, func(k *link) bool { return k.Name == name && !k.retired })
	return LinkID(i), i >= 0
}

// LinkName returns the name of a link, even of one that has been removed.
func (n *Node) LinkName(id LinkID) string { return n.links[id].Name }

// LinkCongested says whether a link's queue of messages to send is filling up.
// While it is, the link takes no new ordinary calls.
func (n *Node) LinkCongested(id LinkID, congested bool) { n.links[id].congested = congested }

// Block keeps new calls off a link, in both directions, or lets them on again.
func (n *Node) Block(id LinkID, blocked bool) { n.links[id].blocked = blocked }

func (k *link) configure(c LinkConfig) {
	if c.Protocol != k.Protocol || c.Timeslots != k.Timeslots {
		k.loseAll("the link has been reconfigured")
	}
	k.LinkConfig = c
	k.circuits.resize(c.Circuits, c.Timeslots)
}

func (k *link) retire() {
	k.up, k.retired = false, true
	k.loseAll("the link has been removed")
}

// admits reports whether the link's limits leave room for another call or connection.
func (k *link) admits(c *Call, independent bool) bool {
	switch {
	case !k.up || len(k.legs) >= pisn.MaxCallRef:
		return false
	case independent:
		return k.connections < k.Limits.Connections && !k.blocked
	case c.Priority.Preemptive():
		return k.calls < 2*k.Limits.Calls && !k.blocked
	}
	return k.calls < k.Limits.Calls && !k.blocked && !k.congested
}

// adopt enters a leg under its call reference, or under a new one if it has none.
func (k *link) adopt(l *Leg) {
	for l.ref.Dummy() {
		k.lastRef = k.lastRef%pisn.MaxCallRef + 1
		if ref := (pisn.CallRef{Value: k.lastRef, Length: 2}); k.legs[keyOf(ref)] == nil {
			l.ref = ref
		}
	}
	k.lastSerial++
	l.link, l.serial, k.legs[keyOf(l.ref)] = k, k.lastSerial, l
	*k.counter(l)++
}

func (k *link) forget(l *Leg) {
	if k.legs[keyOf(l.ref)] == l {
		delete(k.legs, keyOf(l.ref))
		*k.counter(l)--
	}
}

func (k *link) counter(l *Leg) *int {
	if l.independent {
		return &k.connections
	}
	return &k.calls
}

// sortedLegs keeps what is done to all legs the same from run to run.
func (k *link) sortedLegs() []*Leg {
	return slices.SortedFunc(maps.Values(k.legs), func(a, b *Leg) int { return cmp.Compare(keyOf(a.ref), keyOf(b.ref)) })
}

// emit sends a finished message. One that does not fit is not sent at all.
func (k *link) emit(b *pisn.Builder) error {
	n := k.node
	wire, err := b.Finish()
	message := slices.Clip(wire[len(n.wire):])
	switch {
	case err != nil || !k.up:
	case k.Segmented && len(message) > pisn.MaxFrame:
		err = pisn.Split(nil, message, func(frame []byte) {
			n.effects.Sends = append(n.effects.Sends, Send{k.id, bytes.Clone(frame)})
		})
	default:
		n.wire, n.effects.Sends = wire, append(n.effects.Sends, Send{k.id, message})
	}
	if err != nil {
		k.note("too-long", "not sent: "+err.Error())
	}
	return err
}

func (k *link) sendCause(ref pisn.CallRef, t pisn.MessageType, cause pisn.CauseValue) {
	b := pisn.NewBuilder(k.node.wire, ref, t)
	b.Cause(pisn.Cause{Value: cause, Location: location})
	_ = k.emit(&b) // it fits
}

func (k *link) sendStatus(ref pisn.CallRef, cause pisn.CauseValue, state pisn.State) {
	b := pisn.NewBuilder(k.node.wire, ref, pisn.MsgStatus)
	b.Cause(pisn.Cause{Value: cause, Location: location})
	b.CallState(state)
	_ = k.emit(&b) // it fits
}

func (k *link) answerHeader() pisn.FacilityHeader {
	if k.Protocol == DSS1 {
		return pisn.HeaderDSS1
	}
	return pisn.HeaderISI
}

// mayComplain takes one from the link's allowance of error replies.
func (k *link) mayComplain() bool { return k.errors.take(k.node.nanos, ErrorRate) }

func (k *link) note(code, why string) {
	k.node.Note(Note{Kind: NoteProtocol, Link: k.Name, Code: code, Why: why})
}
