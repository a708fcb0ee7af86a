package ccbs

import (
	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
	"github.com/isigw/isigw/ssbridge"
)

// attempt is a CCBS call at its originating side.
type attempt struct {
	request *request // nil if the call is refused
	// Of a call from a PBX: its Invoke, and the error that refuses it.
	invoke  rose.APDU
	refusal rose.Code
}

// Prepare implements ssbridge.Preparer. It takes RECALL ACCEPTED (clauses
// 5.4.3.1.2.6 and 5.4.3.2.4.3), and gives the call what the first one had (5.6).
func (v *Service) Prepare(s *ssbridge.Signal) {
	if s.From.PISN() {
		v.ringoutFromPISN(s)
		return
	}
	pdu, ok := ssbridge.Find[*anfisiss.CCBSIdentifier](s)
	if !ok || !s.From.Is(ssbridge.Home) {
		return
	}
	c := s.Call
	if ssbridge.Take[*anfisiss.CCBSIdentifier](s); s.Continued != nil { // a CCBS call that is forwarded
		return
	}
	refuse := func(cause anfisiss.RejectCause, why string) {
		v.outgoing[c] = &attempt{}
		s.Refuse(isi.CauseSSSpecific, "CCBS call: "+why, &anfisiss.CCBSIdentifier{CCBSI: pdu.CCBSI, Reject: isi.Some(cause)})
	}
	tooLate := func(r *request) bool { return r.ccbsi == pdu.CCBSI && r.cause == anfisiss.CancellationRecallExpired }
	switch r := v.ofUserA(c.Calling, pdu.CCBSI); {
	case r == nil && v.first(userKey{user: c.Calling}, sideA, tooLate) != nil:
		refuse(anfisiss.RejectNotReady, "the recall has run out (T3)")
	case r == nil:
		refuse(anfisiss.RejectInvalidCCBSI, "user A has no such request")
	case r.state == ringout:
		refuse(anfisiss.RejectAlreadyAccepted, "the recall has been accepted already")
	case r.state != recalled:
		refuse(anfisiss.RejectNotReady, "user A has not been recalled")
	case c.Area != 0 && c.Area != r.area:
		v.endAfterSignal(r, anfisiss.CancellationOutsideArea, owesUser|owesPeer, "the CCBS call selects another area")
		refuse(anfisiss.RejectInteractionNotAllowed, "it selects another area")
	default:
		c.Called, c.CalledDigits, c.Priority, c.BasicService, c.Area = r.b, r.digits(), r.priority, r.service, r.area
		c.Restricted = c.Restricted || r.flags.has(restricted)
		c.Authorized, c.Outsider = r.flags.has(authorized), r.flags.has(outsider)
		if r.crv.Set {
			c.Retain(false, r.crv.Value)
		}
		v.ringOut(s, &attempt{request: r})
	}
}

func (v *Service) ringOut(s *ssbridge.Signal, try *attempt) {
	r := try.request
	r.enter(ringout, 0)
	r.unsure, v.outgoing[s.Call] = false, try
	s.Call.Destination = r.remote.MNI
	s.Add(&anfisiss.CCBSIdentifier{CCBSI: r.ccbsi})
}

func (v *Service) takeAttempt(c *ssbridge.Call) *attempt {
	if len(v.outgoing) == 0 {
		return nil
	}
	try := v.outgoing[c]
	delete(v.outgoing, c)
	return try
}

// completed ends a request whose call has reached user B (clause 5.4.3.1.2.7).
func (v *Service) completed(c *ssbridge.Call) {
	if try := v.takeAttempt(c); try != nil && try.request.state == ringout {
		v.succeed(try.request)
	}
}

// succeed ends either half of a request. The other end sees the same call, and needs no word.
func (v *Service) succeed(r *request) {
	r.fulfil()
	v.endAfterSignal(r, anfisiss.CancellationNormal, owesUser, "the CCBS call has reached user B")
	v.node.Defer(func() { v.askAgain(r.own()) })
}

// failedAtUserA sees the clearing of an unanswered call at its originating side.
func (v *Service) failedAtUserA(s *ssbridge.Signal, available bool) {
	c := s.Call
	if c.In.Is(ssbridge.ISI) {
		return
	}
	try := v.takeAttempt(c)
	if try != nil && try.request == nil {
		answerPBX(s, try, try.refusal)
		return
	}
	o := takeOutcome(s, available)
	if try != nil && try.request.state == ringout && !v.callFailed(s, try, o) {
		return
	}
	switch {
	case !s.Backward:
	case c.In.Is(ssbridge.Home):
		v.retainCall(s, o)
	case c.In.Is(ssbridge.DSS1):
		v.offerToISDN(s, o)
	}
}

// callFailed follows clause 5.4.3.2.4.4, and reports whether the request is over,
// so that the call counts as a first one (5.5).
func (v *Service) callFailed(s *ssbridge.Signal, try *attempt, o outcome) (over bool) {
	r := try.request
	busyAgain := s.Backward && o.identifier != nil &&
		(o.reject() == isi.Some(anfisiss.RejectUserBBusy) || !o.reject().Set && s.Cause == isi.CauseCalledBusy)
	kept := busyAgain && r.flags.has(retain) && (!r.proxied() || r.external.leg != nil || s.To.Is(ssbridge.QSIG))
	switch {
	case !s.Backward:
	case busyAgain && r.proxied():
		answerPBX(s, try, pisn.ErrorRemoteUserBusyAgain)
	case o.reject() == isi.Some(anfisiss.RejectFailureToMatch) && r.proxied():
		answerPBX(s, try, pisn.ErrorFailureToMatch)
	case !r.proxied():
		s.Add(&anfisiss.CCBSFailed{CCBSI: r.ccbsi, Cause: failureCause(s, busyAgain), Maintained: kept})
	}
	if !kept {
		v.endAfterSignal(r, anfisiss.CancellationBasicCallFailed, owesUser|owesPeer, "the CCBS call has failed: "+s.Cause.String())
		return true
	}
	v.note(ssbridge.NoteService, r.id(), "busy-again", "")
	if r.enter(invoked, 0); r.unsure { // FREE NOTIFICATION has overtaken this clearing
		r.unsure = false
		v.monitorAgain(r)
	}
	v.reconsiderLater(r)
	return false
}

func failureCause(s *ssbridge.Signal, busyAgain bool) anfisiss.FailureCause {
	switch {
	case busyAgain || s.Cause == isi.CauseCalledBusy:
		return anfisiss.FailureUserBBusy
	case s.Lost || s.Cause == isi.CauseTimer:
		return anfisiss.FailureSignallingFailed
	case s.Cause == isi.CauseCongestion || s.Cause == isi.CauseNoResources || s.Cause == isi.CausePreempted:
		return anfisiss.FailureCongestion
	case s.Cause == isi.CauseIncompatible:
		return anfisiss.FailureIncompatibleClass
	case s.From.PISN():
		return anfisiss.FailureInterworking
	}
	return anfisiss.FailureAnyReason
}
