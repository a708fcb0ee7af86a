package ic

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// invoke checks a served user's request (FE21 and FE22, actions 202 and 203).
func (v *Service) invoke(s *ssbridge.Signal, pdu *anfisiss.ICInvoke) {
	c, leg := s.Call, s.From
	target := anfisiss.ICIncluded{Party: pdu.Party, External: pdu.External}
	served := c.Calling
	if joined := v.conferences[leg]; joined != nil {
		served = joined.served
	} else if s.Backward {
		served = c.Called
	}
	served = cmp.Or(s.Home.User, served)
	party, addressed := pdu.Party.ITSI(served.MNI())
	refuse := func(cause anfisiss.ICFailureCause, disconnect isi.DisconnectCause, why string) {
		v.fail(leg, target, cause, disconnect, why)
	}
	switch {
	case v.config.Disabled:
		leg.Report("", "Include Call is switched off", &anfisiss.NotSupported{Of: anfisiss.IC})
	case c.Kind.Group() && served != c.Calling:
		refuse(anfisiss.ICFailureAnyReason, isi.CauseNonOwnerRequest, "only the owner of a group call may include")
	case !v.subscribers.Has(served, anfisiss.IC):
		refuse(anfisiss.ICFailureNotSubscribed, isi.CauseUnknown, served.String()+" has not subscribed to Include Call")
	case !c.Answered() || c.Over():
		refuse(anfisiss.ICFailureAnyReason, isi.CauseUnknown, "the call is not established")
	case !addressed:
		refuse(anfisiss.ICFailureBasicCallFailed, isi.CauseUnknownIdentity, "a short number must be expanded by the home SwMI")
	default:
		setup := v.setupFor(c, served, party, pdu, s.Home.Group || v.subscribers.IsGroup(party))
		v.node.Defer(func() { v.include(leg, served, target, setup) })
	}
}

// setupFor returns the PDU that starts the second call.
func (v *Service) setupFor(c *ssbridge.Call, served, party isi.ITSI, pdu *anfisiss.ICInvoke, group bool) isi.PDU {
	notification := isi.Some(isi.NotificationIncludeCall)
	priority := cmp.Or(pdu.Priority, c.Priority)
	restricted := pdu.CLIR == clirRestricted || pdu.CLIR != clirAllowed && c.Restricted && served == c.Calling
	service := c.BasicService.WithCommunicationType(isi.PointToMultipoint)
	switch {
	case !group:
		return &isi.ICSetup{
			Area: pdu.Area, Hook: true, BasicService: c.BasicService.WithCommunicationType(isi.PointToPoint), Security: c.Security, Priority: priority,
			Called: party, CalledDigits: pdu.External, Calling: served, Presentation: isi.CLIR(isi.Bit(restricted)), Notification: notification,
		}
	case v.node.Locate(party) == v.node.MNI():
		return &isi.GCSetupInitiate{
			Area: pdu.Area, BasicService: service, Security: c.Security, Priority: priority,
			Called: party, Calling: served, CLIR: restricted, Notification: notification,
		}
	}
	return &isi.GCOriginatingSetup{
		Area: pdu.Area, BasicService: service, Security: c.Security, Priority: priority,
		Called: party, Calling: served, CLIR: restricted, NotAttached: true, Notification: notification,
	}
}

// The CLIR controls of the air interface that override the user's default.
const (
	clirAllowed    isi.CLIR = 2
	clirRestricted isi.CLIR = 3
)

// include starts the second call.
func (v *Service) include(leg *ssbridge.Leg, served isi.ITSI, target anfisiss.ICIncluded, setup isi.PDU) {
	if leg.Call().Over() {
		return
	}
	joined := v.conferenceOf(leg)
	if joined == nil {
		joined = &conference{served: served, legs: []*ssbridge.Leg{leg}}
		v.conferences[leg] = joined
	}
	if v.find(joined, &target) != nil {
		return // a repetition
	}
	if limit := cmp.Or(v.config.MaxIncluded, DefaultMaxIncluded); len(joined.legs)-1+len(joined.pending) >= limit {
		v.fail(leg, target, anfisiss.ICFailureInclusionLimit, isi.CauseUnknown, fmt.Sprintf("a call may have %d inclusions", limit))
		return
	}
	v.node.Place(setup, 0, func(c *ssbridge.Call) {
		pending := &inclusion{conference: joined, target: target, call: c}
		joined.pending, v.inclusions[c] = append(joined.pending, pending), pending
		for _, leg := range joined.legs { // it must not pre-empt the call that it is to join
			for _, member := range append(v.siblings(leg), leg) {
				c.Spare(member.Other())
			}
		}
	})
}

func (v *Service) find(joined *conference, target *anfisiss.ICIncluded) *inclusion {
	home := joined.served.MNI()
	party, _ := target.Party.ITSI(home)
	for _, pending := range joined.pending {
		if other, _ := pending.target.Party.ITSI(home); other == party && pending.target.External == target.External {
			return pending
		}
	}
	return nil
}

// cancel ends an inclusion whose party has not answered (action 210). After the
// answer it does nothing, and says nothing (clause 5.5.6).
func (v *Service) cancel(leg *ssbridge.Leg, target *anfisiss.ICIncluded) {
	if joined := v.conferenceOf(leg); joined != nil {
		if pending := v.find(joined, target); pending != nil {
			v.abandon(pending, "the served user has cancelled the inclusion")
		}
	}
}

func (v *Service) abandon(pending *inclusion, why string) {
	v.settle(pending)
	v.note(ssbridge.NoteCancelled, pending.call, "cancelled", why)
	pending.call.Drop(isi.CauseUserRequest, why)
}

func (v *Service) settle(pending *inclusion) {
	joined := pending.conference
	joined.pending = slices.DeleteFunc(joined.pending, func(other *inclusion) bool { return other == pending })
	delete(v.inclusions, pending.call)
}

func (v *Service) fail(leg *ssbridge.Leg, target anfisiss.ICIncluded, cause anfisiss.ICFailureCause, disconnect isi.DisconnectCause, why string) {
	v.note(ssbridge.NoteRefused, leg.Call(), cause.String(), why)
	leg.Report("", why, &anfisiss.ICInvocationFailure{
		Cause: cause, DisconnectCause: disconnect.OnAir(), Party: target.Party, External: target.External,
	})
}
