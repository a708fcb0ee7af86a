package ccbs

import (
	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
	"github.com/isigw/isigw/ssbridge"
)

// monitorInPISN takes a request for a user B behind a PISN link (ECMA-186 6.5.2,
// and clause 5.5.2). The gateway is his terminating SwMI; the PISN keeps his queue.
func (v *Service) monitorInPISN(r *request, link *ssbridge.LinkConfig, callerDigits isi.Digits) {
	x := r.external
	var numbered, callerNumbered bool
	x.B, numbered = v.node.NumberOf(r.b, x.Digits)
	x.A, callerNumbered = v.node.NumberOf(r.a, callerDigits)
	if !numbered || !x.B.FitsOperation() || callerNumbered && !x.A.FitsOperation() {
		v.deny(r, anfisiss.RejectLongTermDenial, "the parties have no numbers that the PISN can take")
		return
	}
	if r.flags.has(restricted) {
		x.A.Presentation = pisn.PresentationRestricted
	} else if !callerNumbered {
		x.A.Presentation = pisn.PresentationUnavailable
	}
	x.Public, x.Service = link.Protocol == ssbridge.DSS1, pisn.BearerOf(r.service).Append(nil)
	// Without its connection a request is named by number A, which has no presentation there.
	x.Released = link.ReleaseConnection && !x.Public && x.A.Presentation == pisn.PresentationAllowed
	v.add(r)
	r.enter(waitAck, v.config.Timers.T1)
	if !v.askPISN(r) {
		v.deniedByPISN(r, anfisiss.RejectShortTermDenial)
	}
}

// askPISN opens a connection with the request, and reports whether it could.
func (v *Service) askPISN(r *request) bool {
	x := r.external
	var argument []byte
	if x.Public {
		argument = (&pisn.TRequest{CCParties: x.parties(), RetentionSupported: r.flags.has(retain)}).Append(nil)
	} else {
		request := pisn.CCRequest{CCParties: x.parties(), CanRetainService: r.flags.has(retain), Connection: pisn.RetainConnection}
		if x.Released {
			request.Connection = pisn.ReleaseConnection
		}
		argument = request.Append(nil)
	}
	leg := v.node.Dial(x.Link, x.A, x.B, x.operations().request, argument)
	if leg != nil {
		v.attach(r, leg)
		x.Ref, x.unasked = leg.Dialogue().Ref, true
	}
	return leg != nil
}

// askPISNAgain renews a standing request that has lost its connection, and with
// it the PISN's half.
func (v *Service) askPISNAgain(r *request, next state) {
	if r.enter(next, 0); !v.askPISN(r) {
		r.enter(next, retry)
	}
}

func (v *Service) deniedByPISN(r *request, cause anfisiss.RejectCause) {
	v.hangUp(r, nil)
	why := "the PISN has refused: " + cause.String()
	x := r.external
	// A PBX keeps a request whose connection is lost, and denies it as a duplicate.
	duplicate := r.standing() && !x.Public && len(x.A.Digits) > 0 && cause == anfisiss.RejectShortTermDenial
	switch {
	case duplicate && x.Stalled:
		v.end(r, anfisiss.CancellationInterworking, owesUser|owesPeer, "the PISN has lost the connection that could resume it")
	case duplicate:
		if !x.Released {
			x.Released = true
			v.save(r)
		}
		if r.state == invoked || r.state == suspended { // it may have been refused all the same
			r.enter(r.state, awaitCall)
		}
	case r.standing():
		v.end(r, anfisiss.CancellationInterworking, owesPeer, why)
	default:
		v.remove(r)
		v.deny(r, cause, why)
	}
}

// fromCalledPISN takes what comes on the connection for a user B behind a PISN.
func (v *Service) fromCalledPISN(r *request, s *ssbridge.Signal) {
	x := r.external
	answer, answered := s.TakeAnswer(x.operations().request)
	if answered && !v.answeredByPISN(r, s, &answer) {
		return
	}
	if _, ok := s.TakeInvoke(x.operations().free); ok {
		v.freeInPISN(r)
	}
	switch {
	case s.Kind != ssbridge.Clear || answered || r.state == waitAlert:
	case r.state == waitAck:
		v.deniedByPISN(r, anfisiss.RejectShortTermDenial)
	case x.Released && (!s.Lost || !x.Stalled && !x.unasked):
		v.remember(r, x.Stalled && r.state == suspended)
	case !s.Lost || !r.standing():
		v.end(r, anfisiss.CancellationInterworking, owesPeer, "the PISN has released its connection")
	case r.state == invoked || r.state == suspended:
		r.enter(r.state, retry)
	}
}

// answeredByPISN takes the answer to a request, and reports whether it was accepted.
func (v *Service) answeredByPISN(r *request, s *ssbridge.Signal, answer *rose.APDU) bool {
	x := r.external
	var qsig pisn.CCResult
	var public pisn.TResult
	switch {
	case answer.Kind == rose.ReturnError:
		v.deniedByPISN(r, x.dialect().RejectCause(answer.Code))
	case answer.Kind == rose.Reject:
		v.deniedByPISN(r, anfisiss.RejectLongTermDenial)
	case x.Public && (public.Decode(answer) != nil || s.Kind == ssbridge.Clear), !x.Public && qsig.Decode(answer) != nil:
		v.deniedByPISN(r, anfisiss.RejectShortTermDenial)
	default:
		x.Released, x.Stalled, x.unasked = s.Kind == ssbridge.Clear, false, false
		r.flags.set(retain, r.flags.has(retain) && (qsig.RetainService || public.RetentionSupported))
		if r.state == waitAck {
			v.enqueue(r)
		} else {
			v.save(r)
		}
		return true
	}
	return false
}

func (v *Service) freeInPISN(r *request) {
	r.external.unasked = false
	v.remember(r, false)
	switch r.state {
	case storing:
		r.unsure = true
	case invoked, awaitingCall:
		v.announce(r)
	case suspended:
		v.suspendInPISN(r)
	}
}

// suspendInPISN answers the PISN's word that user B is free, if it has given it.
// If there is no connection for that, the resumption will ask anew.
func (v *Service) suspendInPISN(r *request) {
	x := r.external
	if r.state != invoked {
		if x.leg != nil {
			r.invokeOn(x.operations().suspend)
		}
		v.remember(r, true)
	}
	if r.enter(suspended, 0); x.leg == nil && !x.Released {
		r.enter(suspended, retry)
	}
}

func (v *Service) resumeInPISN(r *request) {
	switch x := r.external; {
	case x.leg != nil && x.Stalled:
		r.invokeOn(x.operations().resume)
	case x.leg == nil && (x.Stalled || x.unasked || !x.Released):
		v.askPISNAgain(r, invoked)
	}
}

// ringoutToPISN marks a set-up as the CCBS call.
func (v *Service) ringoutToPISN(s *ssbridge.Signal, r *request) {
	x := r.external
	if x.Released {
		v.hangUp(r, nil)
		v.remember(r, false)
	}
	s.Invoke(x.operations().call, x.operations().argument)
}
