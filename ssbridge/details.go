package ssbridge

import (
	"cmp"

	"github.com/isigw/isigw/isi"
)

// CallKind tells calls apart by the PDU that starts them.
type CallKind uint8

// The kinds of call.
const (
	KindOther         CallKind = iota // only passes through, and starts with no PDU known here
	KindIndividual                    // ISIIC SETUP
	KindGroup                         // ORIGINATING SETUP: from a caller to the group's controlling SwMI
	KindParticipation                 // SETUP INITIATE: from the controlling SwMI to another
	KindRestoration                   // CALL RESTORE PREPARE
	kindConnection                    // a call-independent connection that passes through
)

var callKindNames = names[CallKind]{"other", "individual", "group", "participation", "restoration", "connection"}

// String returns a name such as "individual".
func (k CallKind) String() string { return callKindNames.of(k) }

// MarshalText implements encoding.TextMarshaler.
func (k CallKind) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (k *CallKind) UnmarshalText(text []byte) error { return callKindNames.parse(k, text) }

// Group reports whether the call is one leg of a group call.
func (k CallKind) Group() bool { return k == KindGroup || k == KindParticipation }

// Details are the facts of a call that its set-up PDU gives.
type Details struct {
	Kind            CallKind
	Calling, Called isi.ITSI
	// Origin is the SwMI that started the call: for a participation, the controlling one.
	Origin       isi.MNI
	Priority     isi.Priority
	BasicService isi.BasicService
	Security     isi.Security
	Area         isi.Area
	Restricted   bool // the caller's identity is not to be presented
	Authorized   bool // by a dispatcher
	Outsider     bool // the caller is no member of the group
	ListSearch   bool
	// CalledDigits and CallingNumber stand for parties outside TETRA.
	CalledDigits  isi.Digits
	CallingNumber isi.Number
}

// Any other presentation indicator of an ISI party restricts.
const presentationAllowed isi.CLIR = 0

// detailsOf reads a set-up PDU, and reports false for any other.
func detailsOf(pdu isi.PDU) (Details, bool) {
	switch p := pdu.(type) {
	case *isi.ICSetup:
		return Details{
			Kind: KindIndividual, Calling: p.Calling, Called: p.Called, Origin: p.Originating,
			Priority: p.Priority, BasicService: p.BasicService, Security: p.Security, Area: p.Area,
			Restricted: p.Presentation != presentationAllowed, Authorized: p.OverrideCAD,
			CalledDigits: p.CalledDigits, CallingNumber: externalNumber(p.CallingNumber),
		}, true
	case *isi.GCOriginatingSetup:
		return Details{
			Kind: KindGroup, Calling: p.Calling, Called: p.Called, Origin: p.Originating,
			Priority: p.Priority, BasicService: p.BasicService, Security: p.Security, Area: p.Area,
			Restricted: p.CLIR, Outsider: p.NotAttached, CallingNumber: p.CallingNumber,
		}, true
	case *isi.GCSetupInitiate:
		return Details{
			Kind: KindParticipation, Calling: p.Calling, Called: p.Called, Origin: p.Controlling,
			Priority: p.Priority, BasicService: p.BasicService, Security: p.Security, Area: p.Area,
			Restricted: p.CLIR, CallingNumber: p.CallingNumber,
		}, true
	case *isi.ICPathCallRestorePrepare:
		return detailsOf((*isi.ICCallRestorePrepare)(p))
	case *isi.ICCallRestorePrepare:
		return Details{
			Kind: KindRestoration, Calling: p.Other, Called: p.Restoring,
			Priority: p.Priority, BasicService: p.BasicService, Security: p.Security, Restricted: p.CLIR,
		}, true
	}
	return Details{}, false
}

// applyTo returns a copy of a set-up PDU that agrees with the details.
func (d *Details) applyTo(pdu isi.PDU) isi.PDU {
	switch p := pdu.(type) {
	case *isi.ICSetup:
		q := *p
		q.Called, q.CalledDigits, q.Originating = d.Called, d.CalledDigits, d.Origin
		q.Priority, q.BasicService, q.Security, q.Area, q.OverrideCAD = d.Priority, d.BasicService, d.Security, d.Area, d.Authorized
		if d.Restricted != (q.Presentation != presentationAllowed) {
			q.Presentation = isi.CLIR(isi.Bit(d.Restricted))
		}
		return &q
	case *isi.GCOriginatingSetup:
		q := *p
		q.Called, q.Originating, q.CLIR, q.NotAttached = d.Called, d.Origin, d.Restricted, d.Outsider
		q.Priority, q.BasicService, q.Security, q.Area = d.Priority, d.BasicService, d.Security, d.Area
		return &q
	case *isi.GCSetupInitiate:
		q := *p
		q.Controlling, q.Originating = d.Origin, cmp.Or(q.Originating, d.Origin)
		return &q
	}
	return pdu
}

// withPriority returns a copy of a set-up PDU with another priority.
func withPriority(pdu isi.PDU, priority isi.Priority) isi.PDU {
	switch p := pdu.(type) {
	case *isi.ICSetup:
		q := *p
		q.Priority, pdu = priority, &q
	case *isi.GCOriginatingSetup:
		q := *p
		q.Priority, pdu = priority, &q
	case *isi.GCSetupInitiate:
		q := *p
		q.Priority, pdu = priority, &q
	case *isi.ICPathCallRestorePrepare:
		q := *p
		q.Priority, pdu = priority, &q
	case *isi.ICCallRestorePrepare:
		q := *p
		q.Priority, pdu = priority, &q
	}
	return pdu
}

func externalNumber(p isi.PartyNumber) isi.Number {
	return isi.Number{Digits: p.Digits, Plan: p.Plan, Type: p.Type, Screening: p.Screening}
}

func partyNumber(n isi.Number) isi.PartyNumber {
	return isi.PartyNumber{Digits: n.Digits, Plan: n.Plan, Type: n.Type, Screening: n.Screening}
}

// meaning returns what a PDU of the signal does to a call in progress, and for a
// clearing its cause.
func (s *Signal) meaning(pdu isi.PDU) (SignalKind, isi.DisconnectCause) {
	switch p := pdu.(type) {
	case *isi.ICDisconnect:
		return Clear, p.Cause
	case *isi.GCReject:
		return Clear, p.Cause
	case *isi.GCDisconnect:
		if !p.Owner || s.Kind == Clear { // by itself an owner only asks: the controlling SwMI answers with RELEASE
			return Clear, p.Cause
		}
	case *isi.GCRelease:
		if p.Kind != isi.ReleaseDelay {
			return Clear, p.Cause.Value
		}
	}
	if s.Backward {
		switch pdu.(type) {
		case *isi.ICCallProceeding, *isi.GCDelay:
			return Proceeding, 0
		case *isi.ICAlerting:
			return Alerting, 0
		case *isi.ICConnect, *isi.ICCallRestorePrepared, *isi.GCSetupInitiate, *isi.GCSetupAcknowledge, *isi.GCConnect:
			return Connect, 0
		}
	}
	return Info, 0
}

// pduFor returns the PDU that says what a signal without one means, or nil.
func (c *Call) pduFor(s *Signal) isi.PDU {
	switch {
	case c.Kind == KindOther || c.Kind == kindConnection:
	case s.Kind == Clear:
		return c.clearingPDU(s.Cause, s.Backward)
	case c.Kind != KindIndividual:
	case s.Kind == Alerting:
		return &isi.ICAlerting{Duplex: c.duplex}
	case s.Kind == Connect:
		return &isi.ICConnect{Terminating: c.Destination, Connected: c.Called, Duplex: c.duplex, Hook: true}
	}
	return nil
}

func (c *Call) clearingPDU(cause isi.DisconnectCause, backward bool) isi.PDU {
	switch {
	case !c.Kind.Group():
		return &isi.ICDisconnect{Cause: cause}
	case backward && !c.Answered():
		return &isi.GCReject{Cause: cause}
	case backward == (c.Kind == KindGroup): // from the controlling SwMI
		return &isi.GCRelease{Kind: isi.ReleaseFull, Cause: isi.Some(cause)}
	}
	return &isi.GCDisconnect{Cause: cause}
}

// noticePDU returns the PDU that brings a notification to one side of the call.
func (c *Call) noticePDU(notification isi.Notification) isi.PDU {
	if c.Kind.Group() {
		return &isi.GCInfo{Kind: isi.InfoNotification, Notification: isi.Some(notification)}
	}
	return &isi.ICInfoDemand{Notification: isi.Some(notification)}
}
