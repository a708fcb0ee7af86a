package ssbridge

import (
	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

// Leg is one side of a call, or a call-independent connection that ends here.
type Leg struct {
	node  *Node
	call  *Call // nil for a connection that ends here
	link  *link // nil towards the home SwMI
	state pisn.State
	// repeated says that the message which the timer guards has been sent twice.
	repeated bool
	timer    Timer // the one that the state calls for

	// On a link.
	serial      legSerial
	ref         pisn.CallRef // as this side writes it
	independent bool
	unconfirmed bool            // it has outlived an outage, and the peer has not yet owned it
	cause       pisn.CauseValue // of our clearing
	tetraCause  isi.DisconnectCause
	conference  conference
	used        bool   // the connection has carried a PDU since its timer began
	hidden      bool   // from the ranking, for the call that is looking for a circuit just now
	digits      []byte // dialled so far, or still to dial
	peer        *peer  // of a connection on the ISI
	opening     *item  // the PDU in its SETUP, until that is answered
	flood       bucket // of octets, while the other leg is congested

	circuit     pisn.Circuit
	lastCircuit pisn.Circuit // for the record, once it is given up
	wanted      pisn.Circuit // by the peer, for a call that must first evict another
	place       int32        // in the ranking
	ranking     *heap[*Leg]  // where it stands among those whose circuit may be taken
	// A leg that waits for the circuit of its victim is that victim's heir.
	victim, heir *Leg

	// Towards the home SwMI.
	handle   string
	airID    isi.CallID
	muted    bool
	reported anfisiss.CRV
	// The legs of one user are a list.
	listedAs     isi.ITSI
	older, newer *Leg
}

// Call returns the leg's call, or nil for a call-independent connection.
func (l *Leg) Call() *Call { return l.call }

// Protocol returns what the leg speaks.
func (l *Leg) Protocol() Protocol {
	if l.link == nil {
		return Home
	}
	return l.link.Protocol
}

// Is reports whether the leg speaks a protocol. A nil leg speaks none.
func (l *Leg) Is(p Protocol) bool { return l != nil && l.Protocol() == p }

// PISN reports whether the leg, which may be nil, leads out of TETRA.
func (l *Leg) PISN() bool { return l != nil && l.Protocol().PISN() }

// Link returns the configuration of the leg's link, which must not be changed,
// or nil towards the home SwMI.
func (l *Leg) Link() *LinkConfig {
	if l.link == nil {
		return nil
	}
	return &l.link.LinkConfig
}

// Other returns the other leg of the call, or nil.
func (l *Leg) Other() *Leg {
	switch {
	case l.call == nil:
		return nil
	case l.call.In == l:
		return l.call.Out
	}
	return l.call.In
}

// NewSignal returns an empty signal from the gateway for this leg.
func (l *Leg) NewSignal(kind SignalKind) *Signal {
	s := l.node.signals.borrow(kind)
	s.Call, s.To, s.Backward = l.call, l, l.call != nil && l.call.In == l
	return s
}

// Send sends a signal made by [Leg.NewSignal], past the services. On a call it
// must be an Info.
func (s *Signal) Send() { s.To.send(s) }

// Tell sends PDUs on the leg alone.
func (l *Leg) Tell(pdus ...isi.PDU) { l.Report("", "", pdus...) }

// Report is Tell with an event and a reason, which only the home SwMI gets.
func (l *Leg) Report(event HomeEvent, reason string, pdus ...isi.PDU) {
	s := l.NewSignal(Info)
	s.Event, s.Reason = event, reason
	s.Add(pdus...)
	l.send(s)
}

// incoming returns an empty signal from this leg for the other.
func (l *Leg) incoming(kind SignalKind) *Signal {
	s := l.node.signals.borrow(kind)
	s.Call, s.From, s.To, s.Backward = l.call, l, l.Other(), l.call != nil && l.call.In != l
	return s
}

// live reports whether the leg, which may be nil, can still be sent to.
func (l *Leg) live() bool {
	return l != nil && (l.victim != nil || l.state != pisn.StateNull && l.state != pisn.StateRestartRequest && !l.state.Clearing())
}

func (l *Leg) send(s *Signal) {
	switch {
	case !l.live():
	case l.link == nil:
		l.sendHome(s)
	case l.victim != nil:
		l.sendWaiting(s)
	case s.Kind == Clear:
		l.clear(s)
	default:
		l.sendMessage(s)
	}
}

// deliver hands a signal from this leg to whoever is at its inner end.
func (l *Leg) deliver(s *Signal) {
	switch {
	case l.call != nil:
		if l.call.In == l || l.call.Out == l { // else the call has been rerouted
			l.call.pass(s)
		}
	case l.Is(ISI):
		l.deliverFromPeer(s)
	default:
		l.deliverDialogue(s)
	}
}

// enter changes the state, and starts the timer that guards the new one.
func (l *Leg) enter(state pisn.State) {
	if state == l.state {
		return
	}
	if l.node.config.Transitions {
		l.note(NoteTransition, state.String(), l.state.String())
	}
	l.state, l.repeated = state, false
	l.guard()
	if state.Clearing() {
		l.rank()
	}
}

// release ends the leg without a word to anyone.
func (l *Leg) release() {
	if l.state == pisn.StateNull {
		return
	}
	if l.link == nil {
		l.node.home.forget(l)
	} else {
		l.link.forget(l)
	}
	l.enter(pisn.StateNull)
	l.vacate()
}

// lose ends the leg because its signalling has failed, and clears what it served.
func (l *Leg) lose(cause pisn.CauseValue, why string) {
	live := l.live()
	l.release()
	if live {
		l.lost(cause, why)
	}
}

// lost tells the inner end that the leg, which is no longer live, has failed.
func (l *Leg) lost(cause pisn.CauseValue, why string) {
	s := l.incoming(Clear)
	s.Cause, s.q850, s.Lost, s.Reason = cause.TETRA(), cause, true, why
	l.note(NoteCleared, s.Cause.String(), why)
	l.deliver(s)
}

// abandon clears a live leg towards its peer, and clears what it served.
func (l *Leg) abandon(cause pisn.CauseValue, why string) {
	s := l.NewSignal(Clear)
	s.Cause, s.q850, s.Reason = cause.TETRA(), cause, why
	l.send(s)
	l.lost(cause, why)
}

func (l *Leg) note(kind NoteKind, code, why string) {
	note := Note{Kind: kind, Code: code, Why: why}
	if l.call != nil {
		note = l.call.note(kind, code, why)
	}
	if l.link != nil {
		note.Link = l.link.Name
	}
	l.node.Note(note)
}
