package ccbs

import (
	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
	"github.com/isigw/isigw/ssbridge"
)

// arrive sees every set-up at its terminating side (clauses 5.4.4.1.6 and 5.4.5).
func (v *Service) arrive(s *ssbridge.Signal) {
	c := s.Call
	pdu, isCCBS := ssbridge.Take[*anfisiss.CCBSIdentifier](s)
	if !isCCBS {
		if len(v.guards) > 0 && s.To.Is(ssbridge.Home) {
			v.guard(s)
		}
		return
	}
	refuse := func(cause isi.DisconnectCause, reject anfisiss.RejectCause, why string) {
		s.Refuse(cause, "CCBS call: "+why, &anfisiss.CCBSIdentifier{CCBSI: pdu.CCBSI, Reject: isi.Some(reject)})
	}
	switch r := v.find(sideB, id{c.Calling, c.Called, pdu.CCBSI}, c.Origin); {
	case r != nil && r.movedTo != 0: // so that the request stands, and follows him
		refuse(isi.CauseCalledBusy, anfisiss.RejectUserBBusy, "user B has migrated")
	case r == nil || r.service != c.BasicService || !r.awaitsCall():
		refuse(isi.CauseSSSpecific, anfisiss.RejectFailureToMatch, "no request awaits it")
	case !r.proxied() && (v.presence(r.b) == busy || v.ccbsBusy(r.b, nil)): // his own recall comes first (clause 5.6.2)
		v.busyAgain(r)
		refuse(isi.CauseCalledBusy, anfisiss.RejectUserBBusy, "user B is busy again")
	default:
		r.enter(waitAlert, 0)
		r.unsure, v.incoming[c] = false, r
		if r.proxied() {
			v.ringoutToPISN(s, r)
		} else { // no dispatcher need authorize it again (clause 5.6.8)
			s.Add(&anfisiss.CCBSIdentifier{CCBSI: r.ccbsi})
		}
	}
}

// awaitsCall reports whether user A has been, or may have been, told that user B is free.
func (r *request) awaitsCall() bool {
	return r.state == awaitingCall || r.unsure && (r.state == invoked || r.state == arriving)
}

// guard keeps a user or group that has become free for the CCBS call (clauses
// 5.4.4.1.4 and 5.4.5.1.4).
func (v *Service) guard(s *ssbridge.Signal) {
	c := s.Call
	until, guarded := v.guards[c.Called]
	if !guarded || c.Kind != ssbridge.KindIndividual && c.Kind != ssbridge.KindGroup {
		return
	}
	r := v.first(userKey{user: c.Called}, sideB, func(r *request) bool { return r.state == awaitingCall })
	switch {
	case r == nil || c.Priority > r.priority || c.Priority == isi.PriorityEmergency:
	case v.node.Now().Before(until):
		s.Refuse(isi.CauseCalledBusy, "user B is kept for a CCBS call (T6)")
	case c.Calling != r.a || c.BasicService != r.service || r.flags.has(sharedCaller):
	case c.Kind == ssbridge.KindGroup:
		r.enter(awaitingCall, awaitCall)
	default:
		s.Refuse(isi.CauseCongestion, "an identical CCBS call is awaited",
			&anfisiss.CCBSIdentifier{CCBSI: r.ccbsi, Reject: isi.Some(anfisiss.RejectNoTerminatingResources)})
	}
}

func (v *Service) takeIncoming(c *ssbridge.Call) *request {
	if len(v.incoming) == 0 {
		return nil
	}
	r := v.incoming[c]
	if delete(v.incoming, c); r == nil || r.state != waitAlert {
		return nil
	}
	return r
}

// reached ends an entry whose call is alerting user B.
func (v *Service) reached(c *ssbridge.Call) {
	if r := v.takeIncoming(c); r != nil {
		v.succeed(r)
	}
}

// failedAtUserB sees the clearing of an unanswered call at its terminating side
// (clause 5.4.4.2.5).
func (v *Service) failedAtUserB(s *ssbridge.Signal) {
	r := v.takeIncoming(s.Call)
	if r == nil {
		if s.Backward {
			v.explainBusy(s)
		}
		return
	}
	reject := anfisiss.RejectAnyReason
	if answer, ok := s.TakeAnswer(pisn.OpCCRingout); ok && answer.Kind == rose.ReturnError {
		reject = pisn.QSIG.RejectCause(answer.Code)
	} else if s.Backward && s.Cause == isi.CauseCalledBusy {
		reject = anfisiss.RejectUserBBusy
	}
	ssbridge.Take[*anfisiss.CCBSIdentifier](s) // a home SwMI may send back what it was offered
	owed := owesUser
	if s.Backward {
		s.Add(&anfisiss.CCBSIdentifier{CCBSI: r.ccbsi, Reject: isi.Some(reject)})
		owed |= owesPeer
	}
	if reject == anfisiss.RejectUserBBusy {
		v.busyAgain(r)
	} else {
		v.endAfterSignal(r, anfisiss.CancellationBasicCallFailed, owed, "the CCBS call has failed: "+s.Cause.String())
	}
}

func (v *Service) busyAgain(r *request) {
	r.unsure, r.rounds = false, min(r.rounds+1, 2)
	switch {
	case !r.flags.has(retain):
		v.endAfterSignal(r, anfisiss.CancellationBasicCallFailed, owesUser|owesPeer, "user B is busy again, and the request is not retained")
	case r.proxied() && r.external.leg == nil && !r.external.Released:
		v.askPISNAgain(r, invoked)
	case r.proxied() || r.rounds == 1:
		r.enter(invoked, 0)
	case r.a < r.b: // two users who wait for each other would be recalled together for ever
		r.enter(resting, settle)
	default:
		r.enter(resting, 3*settle)
	}
	v.node.Defer(func() { v.askAgain(r.b) })
}
