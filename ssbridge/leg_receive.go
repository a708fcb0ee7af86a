package ssbridge

import (
	"slices"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

// receive handles a message for a leg that exists.
func (l *Leg) receive(m *pisn.Message) {
	switch m.Type {
	case pisn.MsgDisconnect, pisn.MsgRelease, pisn.MsgReleaseComplete:
		l.receiveClearing(m)
	case pisn.MsgStatusEnquiry:
		l.link.sendStatus(l.ref, pisn.CauseStatusEnquiryResponse, l.state)
	case pisn.MsgStatus:
		l.receiveStatus(m)
	case pisn.MsgSetup, pisn.MsgRegister: // repeated at T303
	case pisn.MsgSetupAcknowledge, pisn.MsgCallProceeding, pisn.MsgAlerting, pisn.MsgProgress, pisn.MsgConnect,
		pisn.MsgConnectAcknowledge, pisn.MsgFacility, pisn.MsgNotify, pisn.MsgInformation:
		if l.live() {
			l.receiveProgress(m)
		}
	default:
		l.complain(pisn.CauseMessageTypeUnknown, "message "+m.Type.String())
	}
}

// floods reports whether a message is more than the leg may bring. Otherwise one call
// could overflow the queue on its other side, and so end an association that others use.
func (l *Leg) floods(t pisn.MessageType, octets int) bool {
	other := l.Other()
	exempt := t.Clearing() || l.independent // a connection serves many users
	return !exempt && l.live() && other.live() && other.congested() && !l.flood.takeMany(l.node.nanos, FloodRate, octets)
}

func (l *Leg) congested() bool {
	if l.link == nil {
		return l.node.home.congested
	}
	return l.link.congested
}

func kindOf(t pisn.MessageType) SignalKind {
	return SignalKind(max(slices.Index(messageOf[:], t), 0))
}

// receiveProgress handles the messages between SETUP and clearing.
func (l *Leg) receiveProgress(m *pisn.Message) {
	next, inPlace := l.state.Receive(m.Type)
	if !inPlace {
		l.complain(pisn.CauseWrongState, m.Type.String()+" in state "+l.state.String())
		return
	}
	if l.state == pisn.StateCallInitiated && !l.firstResponse(m, &next) {
		return
	}
	l.enter(next)
	s := l.incoming(kindOf(m.Type))
	if progress, err := m.Progress(); err == nil {
		s.progress = isi.Some(progress)
	}
	l.readFacilities(m, s)
	if l.call != nil {
		s.classify()
	}
	if l.state == pisn.StateCallInitiated && s.Kind == Connect { // a PDU in FACILITY is the first response
		if !l.settleCircuit(m) {
			return
		}
		l.enter(pisn.StateOutgoingProceeding)
	}
	if l.state == pisn.StateOutgoingProceeding && l.timer.Running() && (s.Kind == Progress || s.Kind == Alerting) {
		l.node.Start(&l.timer, l.node.config.Timers.T301, (*legTimer)(l))
	}
	if l.PISN() && !l.readPISN(m, s) {
		return
	}
	if s.Kind != Info || len(s.items)+len(s.received) > 0 {
		l.deliver(s)
	}
}

// firstResponse takes a message for a leg whose SETUP is unanswered, and reports
// whether the leg goes on.
func (l *Leg) firstResponse(m *pisn.Message, next *pisn.State) bool {
	switch {
	case l.call == nil && l.Is(DSS1):
		*next = pisn.StateCallIndependent
		return true
	case l.call == nil || *next == l.state:
		return true
	}
	return l.settleCircuit(m)
}

// settleCircuit takes the circuit that an answer names, and reports whether the
// leg has one.
func (l *Leg) settleCircuit(m *pisn.Message) bool {
	channel, _ := m.Channel()
	circuit, named := channel.Circuit()
	if named && !l.independent && circuit != l.circuit && l.link.circuits.open(circuit) {
		l.vacate()
		if l.link.circuits.open(circuit) && !l.link.circuits.full() {
			l.occupy(circuit)
		}
	}
	if !l.independent && (l.circuit == 0 || named && circuit != l.circuit) {
		l.abandon(pisn.CauseChannelUnacceptable, "the peer chose a circuit that is in use")
		return false
	}
	l.node.signals.free(&l.call.held)
	return true
}

// receiveClearing follows Q.931 5.3.3 to 5.3.5.
func (l *Leg) receiveClearing(m *pisn.Message) {
	was, live := l.state, l.live()
	cause := pisn.CauseNormalUnspecified
	if given, err := m.Cause(); err == nil {
		cause = given.Value
	} else if live {
		l.cause = pisn.CauseFor(err) // for the answer (5.8.6)
	}
	if m.Type == pisn.MsgDisconnect && was == pisn.StateReleaseRequest {
		return
	}
	if m.Type == pisn.MsgReleaseComplete && was == pisn.StateCallInitiated && l.reroute(cause) {
		return
	}
	s := l.incoming(Clear)
	s.Cause, s.q850 = cause.TETRA(), cause
	s.Lost = cause == pisn.CauseInvalidCallReference
	if m.Notifies(pisn.NotifyInterruptionForcedRelease) {
		s.Cause = isi.CausePreempted
	}
	if live {
		l.enter(pisn.StateDisconnectIndication)
		l.readFacilities(m, s)
		s.classify()
		l.deliver(s)
	}
	switch {
	case l.state == pisn.StateNull:
	case m.Type == pisn.MsgDisconnect:
		l.sendRelease(nil)
	case m.Type == pisn.MsgRelease && was != pisn.StateReleaseRequest:
		l.sendClearing(pisn.MsgReleaseComplete, nil)
		l.release()
	default:
		l.release()
	}
}

// receiveStatus follows Q.931 5.8.11.
func (l *Leg) receiveStatus(m *pisn.Message) {
	state, err := m.CallState()
	switch {
	case err != nil:
		l.note(NoteProtocol, "status", err.Error())
	case state == pisn.StateNull:
		l.lose(pisn.CauseTemporaryFailure, "the peer no longer has the call")
	case !l.live():
	case l.call != nil && !l.state.Compatible(state, !l.ref.Flag):
		l.abandon(pisn.CauseWrongState, "the peer is in state "+state.String())
	case l.unconfirmed:
		l.confirm()
	}
}

// complain answers a message that cannot be used with STATUS, and leaves the call alone.
func (l *Leg) complain(cause pisn.CauseValue, why string) {
	if l.link.mayComplain() {
		l.note(NoteProtocol, cause.String(), why)
		l.link.sendStatus(l.ref, cause, l.state)
	}
}
