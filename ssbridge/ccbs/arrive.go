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
	case r == nil || r.service != c.BasicService || r.state != awaitingCall && (r.state != invoked || !r.unsure):
		refuse(isi.CauseSSSpecific, anfisiss.RejectFailureToMatch, "no request awaits it")
	case !r.proxied() && v.presence(r.b) == busy:
		v.busyAgain(r)
		refuse(isi.CauseCalledBusy, anfisiss.RejectUserBBusy, "user B is busy again")
	default:
		r.enter(waitAlert, 0)
		r.unsure, v.incoming[c] = false, r
		if r.proxied() {
			v.ringoutToPISN(s, r)
		}
	}
}

// guard keeps a user who has become free for the CCBS call (clause 5.4.4.1.4).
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
	case c.Calling == r.a && c.BasicService == r.service && !r.flags.has(sharedCaller):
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
		r.fulfil()
		v.end(r, anfisiss.CancellationNormal, owesUser, "the CCBS call has reached user B")
		v.askAgain(r.b)
	}
}

// failedAtUserB sees the clearing of an unanswered call at its terminating side
// (clause 5.4.4.2.5).
func (v *Service) failedAtUserB(s *ssbridge.Signal) {
	if s.Call.In.Is(ssbridge.ISI) {
		s.TakeInvoke(pisn.OpTAvailable) // MONITOR will find out
	}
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
	if s.Backward {
		s.Add(&anfisiss.CCBSIdentifier{CCBSI: r.ccbsi, Reject: isi.Some(reject)})
	}
	if reject == anfisiss.RejectUserBBusy {
		v.busyAgain(r)
	} else {
		v.end(r, anfisiss.CancellationBasicCallFailed, owesUser, "the CCBS call has failed: "+s.Cause.String())
	}
}

func (v *Service) busyAgain(r *request) {
	r.unsure, r.rounds = false, min(r.rounds+1, 2)
	switch {
	case !r.flags.has(retain):
		v.end(r, anfisiss.CancellationBasicCallFailed, owesUser, "user B is busy again, and the request is not retained")
	case r.proxied() && r.external.leg == nil && !r.external.Released:
		v.askPISNAgain(r)
	case r.proxied() || r.rounds == 1:
		r.enter(invoked, 0)
	case r.a < r.b: // two users who wait for each other would be recalled together for ever
		r.enter(resting, settle)
	default:
		r.enter(resting, 3*settle)
	}
	v.askAgain(r.b)
}
