package ssbridge

import (
	"time"

	"github.com/isigw/isigw/pisn"
)

// Receive takes one message from a link. The bytes are not kept.
func (n *Node) Receive(now time.Time, id LinkID, message []byte) *Effects {
	n.begin(now)
	if k := n.links[id]; k.up {
		k.lostAt.Set = false
		k.receive(message)
		n.flushAnswers()
	}
	return n.finish()
}

func (k *link) receive(frame []byte) {
	message, err := k.segments.Add(k.node.now, frame)
	if err != nil && k.mayComplain() {
		k.note("segment", err.Error())
	}
	if message == nil {
		return
	}
	m := &k.node.message
	fault := m.Decode(message)
	if fault != nil && pisn.CauseFor(fault) == 0 {
		if k.mayComplain() {
			k.note("header", fault.Error())
		}
		return
	}
	l := k.legs[keyOf(m.Ref.Reply())]
	starts := !m.Ref.Flag && (m.Type == pisn.MsgSetup || m.Type == pisn.MsgRegister && k.Protocol == DSS1)
	switch {
	case m.Ref.Dummy():
	case m.Ref.Global():
		k.receiveGlobal(m)
	case starts && (l == nil || l.unconfirmed):
		if l != nil {
			l.lose(pisn.CauseTemporaryFailure, "the peer has reused the call reference")
		}
		k.receiveSetup(m, fault)
	case l == nil:
		k.receiveStray(m)
	case l.floods(m.Type, len(message)):
		l.abandon(pisn.CauseCongestion, "the call floods a queue that is filling up")
	default:
		k.node.answering = l
		l.receive(m) // as far as it decodes (Q.931 5.8.7.2)
		if fault != nil && l.live() && m.Type != pisn.MsgStatus {
			l.complain(pisn.CauseFor(fault), fault.Error())
		}
	}
}

// receiveStray answers a message with an unknown call reference (Q.931 5.8.3.2).
// No answer here is ever answered, so two gateways cannot keep each other busy.
func (k *link) receiveStray(m *pisn.Message) {
	ref := m.Ref.Reply()
	switch m.Type {
	case pisn.MsgReleaseComplete, pisn.MsgSetup:
	case pisn.MsgStatusEnquiry:
		k.sendStatus(ref, pisn.CauseStatusEnquiryResponse, pisn.StateNull)
	case pisn.MsgRelease, pisn.MsgDisconnect:
		k.sendCause(ref, pisn.MsgReleaseComplete, pisn.CauseInvalidCallReference)
	case pisn.MsgStatus:
		if state, err := m.CallState(); err == nil && state != pisn.StateNull && k.mayComplain() {
			k.sendCause(ref, pisn.MsgReleaseComplete, pisn.CauseWrongState)
		}
	default:
		if k.mayComplain() {
			k.sendCause(ref, pisn.MsgReleaseComplete, pisn.CauseInvalidCallReference)
		}
	}
}
