package ssbridge

import (
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

// Dialogue is a call-independent connection on a PISN link, in the form that a
// service stores.
type Dialogue struct {
	Link string
	Ref  pisn.CallRef
}

// Dial opens a call-independent connection on a PISN link with one Invoke. It
// returns nil if the link cannot take one now. DSS1 has no use for the numbers.
func (n *Node) Dial(linkName string, calling, called pisn.Number, op rose.Code, argument []byte) *Leg {
	links := n.routes.byName[linkName]
	if links == nil || !links[0].admits(nil, true) {
		return nil
	}
	l := &Leg{node: n, independent: true}
	links[0].adopt(l)
	l.enter(pisn.StateCallInitiated)
	var b pisn.Builder
	if l.Is(DSS1) {
		b = l.begin(pisn.MsgRegister)
	} else {
		b = l.begin(pisn.MsgSetup)
		b.SendingComplete()
		l.addBearer(&b, pisn.Bearer{})
		b.CallingNumber(calling)
		b.CalledNumber(called)
	}
	b.Invoke(l.newInvoke(op), op, argument)
	if l.link.emit(&b) != nil {
		l.release()
		return nil
	}
	if l.Is(DSS1) { // REGISTER has no answer of its own
		l.enter(pisn.StateCallIndependent)
	}
	return l
}

// Dialogue returns what [Node.Revive] needs to take the connection up again.
func (l *Leg) Dialogue() Dialogue { return Dialogue{l.link.Name, l.ref} }

// Established reports whether the leg has been answered and is not being cleared.
func (l *Leg) Established() bool { return l.state.Established() }

// InDoubt reports whether the leg has been through an outage, and the peer has not
// yet said that it still has it. What is sent on it meanwhile may be lost.
func (l *Leg) InDoubt() bool { return l.unconfirmed }

// Revive takes up a connection that stood before a restart, as if only its link
// had been lost. It returns nil if there is no such link any more. Call it
// before the link is up.
func (n *Node) Revive(d Dialogue) *Leg {
	links := n.routes.byName[d.Link]
	if links == nil || d.Ref.Value == 0 || links[0].legs[keyOf(d.Ref)] != nil {
		return nil
	}
	l := &Leg{node: n, independent: true, ref: d.Ref, state: pisn.StateActive}
	if links[0].adopt(l); l.Is(DSS1) {
		l.state = pisn.StateCallIndependent
	}
	l.suspend()
	return l
}

// receiveDialogue handles the SETUP or REGISTER of a connection from a PISN.
func (l *Leg) receiveDialogue(s *Signal) {
	if l.Is(DSS1) {
		l.enter(pisn.StateCallIndependent)
	}
	offered := len(s.received)
	for _, service := range l.node.hooks.dialogues {
		service.Dialogue(s)
	}
	taken := len(s.received) < offered
	switch goOn := s.sweepOperations(); {
	case !l.live():
	case !taken || !goOn:
		l.abandon(pisn.CauseFacilityRejected, "the connection brings no operation that is known")
	case l.state == pisn.StateCallPresent:
		l.NewSignal(Proceeding).Send()
	}
}

func (l *Leg) deliverDialogue(s *Signal) {
	for _, service := range l.node.hooks.dialogues {
		service.Dialogue(s)
	}
	if !s.sweepOperations() && l.live() {
		l.abandon(pisn.CauseFacilityRejected, "the PISN asks to clear if its operation is unknown")
	}
}
