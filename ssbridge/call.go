package ssbridge

import (
	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

// CallID numbers the calls of a node from 1, in the order of their arrival.
type CallID uint64

// Call joins two legs. A group call has one Call for each SwMI that it reaches.
type Call struct {
	Details
	// Destination is the SwMI that the call is routed to.
	Destination isi.MNI
	// In is the caller's side. Out is nil until the call is routed.
	In, Out *Leg

	node      *Node
	id        CallID
	retention [2]isi.Opt[anfisiss.CRV] // forward and backward

	route         []*link // nil for the home SwMI
	avoid         uint64  // a bit for each link of the route that has failed the call
	refusedOn     *link   // where the peer has last refused a circuit
	refused       pisn.Circuit
	attempts      uint8
	transits      uint8   // the nodes that the set-up has passed, this one included
	callingNumber string  // of the SwMI that sent it
	held          *Signal // the set-up, for as long as it may be sent again
	spared        []*Leg  // whose circuits it must not take

	started  int64
	answered isi.Opt[int64]
	duplex   bool
	joined   bool // the home SwMI has been told to join the two circuits
	over     bool
	legs     [2]Leg
}

func (n *Node) newCall() *Call {
	n.lastID++
	c := &Call{node: n, id: n.lastID, started: n.nanos}
	c.legs[0] = Leg{node: n, call: c, state: pisn.StateCallPresent}
	c.In = &c.legs[0]
	return c
}

// ID returns the call's number.
func (c *Call) ID() CallID { return c.id }

// Answered reports whether the called side has connected.
func (c *Call) Answered() bool { return c.answered.Set }

// Over reports whether the call has been cleared.
func (c *Call) Over() bool { return c.over }

// CRV returns the call's retention value: the higher of its two directions'.
func (c *Call) CRV() anfisiss.CRV { return max(c.retention[0].Value, c.retention[1].Value) }

// Retention returns the latest value of one direction, if it has had any.
func (c *Call) Retention(backward bool) isi.Opt[anfisiss.CRV] { return c.retention[isi.Bit(backward)] }

// Retain sets the value of one direction.
func (c *Call) Retain(backward bool, crv anfisiss.CRV) {
	c.retention[isi.Bit(backward)] = isi.Some(crv)
	c.In.rank()
	c.Out.rank()
}

// Drop clears the call on both sides.
func (c *Call) Drop(cause isi.DisconnectCause, why string) {
	c.drop(NoteCleared, cause, 0, why)
}

// refuse clears a call that is still being set up. Without a TETRA cause of its
// own, a cause of Q.850 gives it.
func (c *Call) refuse(cause pisn.CauseValue, why string) {
	c.drop(NoteRefused, cause.TETRA(), cause, why)
}

func (c *Call) drop(kind NoteKind, cause isi.DisconnectCause, q850 pisn.CauseValue, why string) {
	s := c.In.NewSignal(Clear)
	s.Cause, s.q850, s.Reason = cause, q850, why
	c.dropWith(s, c.note(kind, cause.String(), why))
}

func (c *Call) dropWith(s *Signal, note Note) {
	if !c.over {
		c.node.Note(note)
		c.pass(s)
	}
}

// pass takes any signal but the set-up through the services to the other leg.
func (c *Call) pass(s *Signal) {
	if c.over {
		return
	}
	switch {
	case s.Kind == Clear:
		c.over = true
	case c.Answered() && s.Kind != Progress:
		s.Kind = Info
	case s.Kind == Connect:
		c.answered = isi.Some(c.node.nanos)
		c.node.Stop(&c.Out.timer)
	}
	c.consult(s)
	goOn := s.sweep()
	if s.Kind == Clear {
		c.end(s)
		return
	}
	s.To.send(s)
	c.reportTo(s.From)
	if s.Kind >= Progress {
		c.join()
	}
	if !goOn {
		c.drop(NoteCleared, isi.CauseSSSpecific, 0, "the PISN asks to clear if its operation is unknown")
	}
}

// consult shows the signal to each service, until one refuses it.
func (c *Call) consult(s *Signal) {
	for _, service := range c.node.hooks.calls {
		if c.Kind == kindConnection || s.refused && s.Kind == Setup {
			return
		}
		service.Pass(s)
	}
}

// end sends a Clear on, clears the other leg if that is not its sender, and
// forgets the call.
func (c *Call) end(s *Signal) {
	n := c.node
	if c.Kind != kindConnection {
		n.effects.Ended = append(n.effects.Ended, c.info(s))
	}
	c.part()
	n.signals.free(&c.held)
	delete(n.calls, c.id)
	n.leaveGroup(c)
	for _, l := range [...]*Leg{c.In, c.Out} {
		if l == s.To {
			l.send(s)
		} else if l.live() {
			also := l.NewSignal(Clear)
			also.Cause, also.q850, also.Reason = s.Cause, s.q850, s.Reason
			l.send(also)
		}
	}
}
