package ssbridge

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

// conference is what a PISN party has been told of an included call.
type conference uint8

const (
	conferenceNone conference = iota
	conferenceNewcomer
	conferenceTold
)

// NumberOf returns the PISN number of an identity: its own in the numbering
// plan, or else the external digits that go with it.
func (n *Node) NumberOf(identity isi.ITSI, external isi.Digits) (pisn.Number, bool) {
	return n.numberOf(identity, isi.Number{Digits: external})
}

func (n *Node) numberOf(identity isi.ITSI, external isi.Number) (pisn.Number, bool) {
	if digits, ok := n.config.Numbering.AppendNumber(nil, identity); ok {
		return pisn.Number{Digits: digits, Screening: pisn.ScreeningNetwork}, true
	}
	return pisn.NumberOf(external, pisn.PresentationAllowed), external.Digits != ""
}

// IdentityOf returns the identity of a party behind a PISN link. The link may
// speak only for the numbers that live behind it: any other is an external
// number of its gateway SSI.
func (n *Node) IdentityOf(link *LinkConfig, number pisn.Number) (isi.ITSI, isi.Number) {
	identity, match := n.config.Numbering.Identity(number.Digits)
	if match == pisn.MatchComplete && n.config.Numbering.Link(identity) == link.Name {
		return identity, isi.Number{}
	}
	external, _ := number.TETRA()
	return isi.NewITSI(n.MNI(), link.GatewaySSI), external
}

// readPISNSetup takes all of a call's details from a SETUP, but the called party.
func (c *Call) readPISNSetup(m *pisn.Message, s *Signal, bearer pisn.Bearer) refusal {
	k := c.In.link
	c.Kind = KindIndividual
	calling, _ := m.CallingNumber()
	c.Calling, c.CallingNumber = c.node.IdentityOf(&k.LinkConfig, calling)
	c.Restricted = calling.Presentation != pisn.PresentationAllowed
	if progress, err := m.Progress(); err == nil {
		s.progress = isi.Some(progress)
	}
	if k.Protocol == QSIG {
		if invoke, ok := s.TakeInvoke(pisn.OpInterruptionRequest); ok {
			var request pisn.InterruptionRequest
			if err := request.Decode(&invoke); err != nil {
				s.Mistyped(err)
			} else {
				c.Priority = k.Interruption.Or(pisn.DefaultInterruptionMap).Priority(request.Level)
			}
		}
	}
	var carried bool
	if c.BasicService, carried = bearer.TETRA(); !carried {
		return refusal{cause: pisn.CauseBearerNotImplemented, why: "TETRA cannot carry the bearer"}
	}
	return refusal{}
}

// dialled takes the digits of a SETUP or an INFORMATION, and starts the call
// once they are a whole number of the plan.
func (l *Leg) dialled(m *pisn.Message, s *Signal) {
	c, n := l.call, l.node
	if called, err := m.CalledNumber(); err == nil {
		l.digits = append(l.digits, called.Digits...)
	} else {
		l.digits = append(l.digits, m.Keypad()...)
	}
	identity, match := n.config.Numbering.Identity(l.digits)
	switch {
	case match == pisn.MatchComplete:
		n.signals.free(&c.held)
		c.Called = identity
		s.Add(&isi.ICSetup{
			Hook: true, Duplex: true, Calling: c.Calling, CallingNumber: partyNumber(c.CallingNumber),
		})
		c.start(s)
	case match == pisn.MatchOutside:
		c.refuse(pisn.CauseUnallocatedNumber, fmt.Sprintf("number %.32q is not in the numbering plan", l.digits))
	case m.SendingComplete():
		c.refuse(pisn.CauseInvalidNumberFormat, fmt.Sprintf("number %q is incomplete", l.digits))
	case l.circuit == 0:
		c.refuse(pisn.CauseNoCircuit, "link "+l.link.Name+" is full")
	case l.state == pisn.StateCallPresent:
		c.held, n.calls[c.id] = n.signals.hold(s), c
		b := l.begin(pisn.MsgSetupAcknowledge)
		b.Channel(l.circuit.Channel(true))
		_ = l.link.emit(&b) // it fits
		l.enter(pisn.StateOverlapReceiving)
	default:
		l.guard()
	}
}

// readPISN turns what a PISN's message says into PDUs, and reports whether the
// signal is to be passed on.
func (l *Leg) readPISN(m *pisn.Message, s *Signal) bool {
	c := l.call
	if m.Type == pisn.MsgConnect && (c != nil || l.Is(QSIG)) {
		l.sendBare(pisn.MsgConnectAcknowledge)
	}
	switch {
	case c == nil:
		return true
	case l.state == pisn.StateOverlapReceiving:
		if !s.sweepOperations() {
			c.refuse(pisn.CauseFacilityRejected, "the PISN asks to clear if its operation is unknown")
		} else if m.Type == pisn.MsgInformation {
			l.dialled(m, c.held)
		}
		return false
	case m.Type == pisn.MsgSetupAcknowledge:
		b := l.begin(pisn.MsgInformation)
		b.SendingComplete()
		if len(l.digits) > 0 {
			b.CalledNumber(pisn.Number{Digits: l.digits})
		}
		_ = l.link.emit(&b) // it fits
	case m.Type == pisn.MsgConnect:
		s.Add(l.connectPDU(m))
	}
	switch {
	case m.Notifies(pisn.NotifyInterruptionImpending):
		s.Event = EventWarned
		s.Add(c.noticePDU(isi.NotificationImminentDisconnection))
	case m.Notifies(pisn.NotifyInterruptionTerminated):
		s.Event = EventSpared
		l.deliver(s)
		return false
	case l.link.Permits(anfisiss.IC) && (m.Notifies(pisn.NotifyConferenceEstablished) || m.Notifies(pisn.NotifyOtherPartyAdded)):
		s.Add(c.noticePDU(isi.NotificationIncludeCall))
	}
	return true
}

func (l *Leg) connectPDU(m *pisn.Message) isi.PDU {
	c := l.call
	connect := &isi.ICConnect{
		Terminating: l.node.MNI(), Connected: c.Called, Hook: true, Duplex: c.duplex,
		ConnectedNumber: isi.PartyNumber{Digits: c.CalledDigits},
	}
	if number, err := m.ConnectedNumber(); err == nil {
		connect.Presentation = number.Presentation.TETRA()
		if identity, external := l.node.IdentityOf(l.Link(), number); len(number.Digits) > 0 && identity.SSI() != 0 {
			connect.Connected, connect.ConnectedNumber = identity, partyNumber(external)
		}
	}
	return connect
}

func (l *Leg) addPISNSetup(b *pisn.Builder, s *Signal) {
	c, k := l.call, l.link
	l.addBearer(b, pisn.BearerOf(c.BasicService))
	if s.progress.Set {
		b.Progress(s.progress.Value)
	}
	// A public network gives a caller without a number the access's own.
	if calling := l.node.presented(c.Calling, c.CallingNumber, c.Restricted); l.Is(QSIG) || calling.Presentation != pisn.PresentationUnavailable {
		b.CallingNumber(calling)
	}
	called, _ := l.node.NumberOf(c.Called, c.CalledDigits)
	if k.Overlap && len(called.Digits) > 0 && !slices.ContainsFunc(s.sending, marksCompletion) {
		called.Digits, l.digits = called.Digits[:1], called.Digits[1:]
	} else {
		b.SendingComplete()
	}
	b.CalledNumber(called)
	if level := k.Interruption.Or(pisn.DefaultInterruptionMap).Level(c.Priority); level != pisn.InterruptionNone && l.Is(QSIG) {
		b.InterruptionRequest(l.newInvoke(pisn.OpInterruptionRequest), level)
	}
	if setup, ok := Find[*isi.ICSetup](s); ok && setup.Notification == isi.Some(isi.NotificationIncludeCall) {
		l.conference = conferenceNewcomer
	}
}

// marksCompletion reports the operation of a CCBS call, which is matched with its
// request by the numbers in its SETUP.
func marksCompletion(apdu rose.APDU) bool {
	return apdu.Code == pisn.OpCCRingout || apdu.Code == pisn.OpTCall
}

func (n *Node) presented(identity isi.ITSI, external isi.Number, restricted bool) pisn.Number {
	number, known := n.numberOf(identity, external)
	if restricted {
		number.Presentation = pisn.PresentationRestricted
	} else if !known {
		number.Presentation = pisn.PresentationUnavailable
	}
	return number
}

func (l *Leg) addConnected(b *pisn.Builder, s *Signal) {
	if connect, ok := Find[*isi.ICConnect](s); ok {
		b.ConnectedNumber(l.node.presented(cmp.Or(connect.Connected, l.call.Called),
			externalNumber(connect.ConnectedNumber), connect.Presentation != presentationAllowed))
	}
}

// followUp does for a PISN party what the message just sent to it leaves to do.
func (l *Leg) followUp(sent pisn.MessageType, s *Signal) {
	if other := l.Other(); sent == pisn.MsgConnect && !other.PISN() {
		other.Tell(&isi.ICConnectAck{})
	}
	var notification isi.Notification
	if info, ok := Find[*isi.ICInfoDemand](s); ok {
		notification = info.Notification.Value
	}
	switch {
	case notification == isi.NotificationImminentDisconnection && l.Is(QSIG):
		l.notify(pisn.NotifyInterruptionImpending)
	case s.Event == EventSpared && l.Is(QSIG):
		l.notify(pisn.NotifyInterruptionTerminated)
	case notification == isi.NotificationIncludeCall && l.link.Permits(anfisiss.IC):
		if l.conference != conferenceTold {
			l.notify(pisn.NotifyConferenceEstablished)
		}
		if l.conference != conferenceNewcomer {
			l.notify(pisn.NotifyOtherPartyAdded)
		}
		l.conference = conferenceTold
	}
}

func (l *Leg) notify(notification pisn.Notification) {
	b := pisn.NewBuilder(l.node.wire, l.ref, pisn.MsgNotify)
	b.Notification(notification)
	_ = l.link.emit(&b) // it fits
}
