package ssbridge

import (
	"slices"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

var messageOf = [...]pisn.MessageType{
	Info: pisn.MsgFacility, Proceeding: pisn.MsgCallProceeding, Progress: pisn.MsgProgress,
	Alerting: pisn.MsgAlerting, Connect: pisn.MsgConnect,
}

// sendMessage sends any signal but a set-up or a clearing on a link. PDUs whose
// own message has gone already travel in FACILITY.
func (l *Leg) sendMessage(s *Signal) {
	l.bar(s)
	if l.Is(ISI) {
		l.addToSetup(s)
	}
	t := messageOf[s.Kind]
	next, inPlace := l.state.Send(t)
	if !inPlace {
		t = pisn.MsgFacility
	}
	if l.PISN() && l.call != nil {
		defer l.followUp(t, s)
	} else if t != pisn.MsgFacility {
		l.complete(s)
	}
	if t == pisn.MsgFacility && len(s.sending) == 0 && (l.PISN() || len(s.items) == 0) {
		return
	}
	if err := l.emitMessage(t, s); err != nil {
		l.returnUnsent(s, err)
		if t != pisn.MsgFacility { // the call must go on, whatever did not fit
			bare := l.NewSignal(s.Kind)
			l.complete(bare)
			_ = l.emitMessage(t, bare) // it fits
		}
	}
	if next == pisn.StateConnectRequest && (l.Is(ISI) || l.independent) {
		next = pisn.StateActive // CONNECT ACKNOWLEDGE is optional there
	}
	l.enter(next)
}

func (l *Leg) emitMessage(t pisn.MessageType, s *Signal) error {
	b := l.begin(t)
	if t != pisn.MsgFacility && l.circuit != 0 && l.state != pisn.StateIncomingProceeding && l.state != pisn.StateCallReceived {
		b.Channel(l.circuit.Channel(true))
	} else if t != pisn.MsgFacility && l.independent && l.Is(QSIG) && l.state == pisn.StateCallPresent {
		b.Channel(pisn.ChannelCallIndependent) // a PBX wants it in the first response, as for a call
	}
	if s.progress.Set && t != pisn.MsgFacility {
		b.Progress(s.progress.Value)
	} else if t == pisn.MsgProgress {
		b.Progress(pisn.Progress{Description: pisn.ProgressInBand, Location: location})
	}
	if t == pisn.MsgConnect && l.PISN() && l.call != nil {
		l.addConnected(&b, s)
	}
	l.addContents(&b, s, t)
	return l.link.emit(&b)
}

// returnUnsent tells the sender of a signal that it did not fit the leg's link.
func (l *Leg) returnUnsent(s *Signal, err error) {
	sender := l.Other()
	if sender.Is(Home) {
		sender.Report(EventUndelivered, err.Error())
	}
	for _, it := range s.items {
		if it.source == fromLink {
			invoke := rose.APDU{ID: it.id}
			sender.answer(invoke.Reject(rose.ResourceLimitation), it.pdu.Name()+" does not fit link "+l.link.Name)
		}
	}
}

// complete gives a signal the PDU that says what it means, if it has none. What
// only passes from one SwMI to the next stays as it is.
func (l *Leg) complete(s *Signal) {
	if l.call == nil || s.From.Is(ISI) && l.Is(ISI) && !s.Lost || s.said() {
		return
	}
	if pdu := l.call.pduFor(s); pdu != nil {
		s.items = slices.Insert(s.items, 0, item{pdu: pdu})
	}
}

// clear starts to clear the leg, with the message that its state calls for.
func (l *Leg) clear(s *Signal) {
	l.bar(s)
	l.cause, l.tetraCause = s.cause(), s.Cause
	switch {
	case l.independent:
		l.sendRelease(s)
	case l.state == pisn.StateCallPresent:
		l.sendClearing(pisn.MsgReleaseComplete, s)
		l.release()
	default:
		l.sendClearing(pisn.MsgDisconnect, s)
		l.enter(pisn.StateDisconnectRequest)
	}
}

func (l *Leg) sendRelease(s *Signal) {
	l.sendClearing(pisn.MsgRelease, s)
	l.enter(pisn.StateReleaseRequest)
}

// sendClearing sends a clearing message, with the contents of s if that is not nil.
func (l *Leg) sendClearing(t pisn.MessageType, s *Signal) {
	if s != nil && l.Is(ISI) {
		l.complete(s)
	}
	b := l.begin(t)
	if l.cause != 0 {
		b.Cause(pisn.Cause{Value: l.cause, Location: location})
	}
	if s != nil {
		if l.Is(QSIG) && s.Cause == isi.CausePreempted {
			b.Notification(pisn.NotifyInterruptionForcedRelease)
		}
		l.addContents(&b, s, t)
	}
	if l.link.emit(&b) != nil && s != nil {
		l.sendClearing(t, nil) // the call must end, whatever did not fit
	}
}

// sendSetup sends the SETUP of a call, and reports whether it fitted the link.
func (l *Leg) sendSetup(s *Signal) error {
	l.bar(s)
	c := l.call
	b := l.begin(pisn.MsgSetup)
	if l.PISN() {
		l.addPISNSetup(&b, s)
	} else {
		l.addISISetup(&b, c.callingNumber, c.Destination)
	}
	if c.transits > 0 && !l.Is(DSS1) {
		b.TransitCounter(c.transits)
	}
	l.addContents(&b, s, pisn.MsgSetup)
	return l.link.emit(&b)
}

func (l *Leg) addISISetup(b *pisn.Builder, calling string, destination isi.MNI) {
	b.SendingComplete()
	l.addBearer(b, pisn.BearerISI)
	n := l.node
	if calling != "" {
		n.scratch = append(n.scratch[:0], calling...)
		b.CallingNumber(pisn.Number{Plan: pisn.PlanPrivate, Indicators: true, Digits: n.scratch})
	}
	n.scratch = append(n.scratch[:0], n.routes.toSwMI[destination].number...)
	b.CalledNumber(pisn.Number{Plan: pisn.PlanPrivate, Digits: n.scratch})
}

// addBearer adds the bearer and the channel of a call, or those of a connection.
func (l *Leg) addBearer(b *pisn.Builder, ofCall pisn.Bearer) {
	if l.independent {
		b.Bearer(pisn.BearerCallIndependent)
		b.Channel(pisn.ChannelCallIndependent)
	} else {
		b.Bearer(ofCall)
		b.Channel(l.circuit.Channel(true))
	}
}

func (l *Leg) addContents(b *pisn.Builder, s *Signal, t pisn.MessageType) {
	if l.PISN() {
		l.addOperations(b, s)
	} else {
		l.addInvokes(b, s, t)
	}
}

// begin starts a message, with any errors and Rejects that wait for one.
func (l *Leg) begin(t pisn.MessageType) pisn.Builder {
	n := l.node
	b := pisn.NewBuilder(n.wire, l.ref, t)
	if n.answering == l && t != pisn.MsgStatus && t != pisn.MsgConnectAcknowledge {
		for i := range n.answers {
			b.Facility(l.link.answerHeader(), &n.answers[i])
		}
		n.answers = n.answers[:0]
	}
	return b
}

func (l *Leg) sendBare(t pisn.MessageType) {
	b := l.begin(t)
	_ = l.link.emit(&b) // it fits
}
