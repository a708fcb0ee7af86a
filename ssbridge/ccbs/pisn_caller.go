package ccbs

import (
	"bytes"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
	"github.com/isigw/isigw/ssbridge"
)

// requestFromPISN takes a request of a user A behind a PISN link (ECMA-186
// 6.5.3, and clause 5.5.1). The gateway is his originating SwMI.
func (v *Service) requestFromPISN(s *ssbridge.Signal, invoke rose.APDU) {
	link := s.From.Link()
	x := &external{Link: link.Name, Public: s.From.Is(ssbridge.DSS1), Ref: s.From.Dialogue().Ref}
	r := &request{v: v, external: x}
	if err := r.readPISNRequest(&invoke); err != nil {
		s.Mistyped(err)
		release(s.From, nil)
		return
	}
	x.invoke = rose.APDU{ID: invoke.ID, Code: invoke.Code}
	v.attach(r, s.From)
	var match pisn.Match
	r.a, _ = v.node.IdentityOf(link, x.A)
	r.b, match = v.node.Numbering().Identity(x.B.Digits)
	r.remote.MNI = v.node.Locate(r.b)
	r.flags.set(sharedCaller, r.a.SSI() == link.GatewaySSI)
	var carried bool
	r.service, carried = serviceOf(x.Service)
	switch old := v.named(x.Link, x.parties(), sideA); {
	case !link.Permits(anfisiss.CCBS) || match != pisn.MatchComplete:
		v.refuseRequest(r, anfisiss.RejectLongTermDenial, "CCBS is not provided on the link, or towards that number")
	case !carried:
		v.refuseRequest(r, anfisiss.RejectIncompatibleBasicService, "TETRA cannot carry the bearer")
	case old != nil && (!old.standing() || v.node.StoreFailing()):
		v.refuseRequest(r, anfisiss.RejectShortTermDenial, "the same request cannot be renewed just now")
	case old != nil:
		v.detach(r)
		v.attach(old, s.From)
		old.external.Released, old.external.Ref, old.external.invoke = x.Released, x.Ref, x.invoke
		if old.state != ringout { // it asks because it awaits the word that user B is free
			old.enter(invoked, 0)
		}
		v.renew(old, r)
	default:
		v.open(r)
	}
}

func (r *request) readPISNRequest(invoke *rose.APDU) error {
	x := r.external
	var parties pisn.CCParties
	if x.Public {
		var request pisn.TRequest
		if err := request.Decode(invoke); err != nil {
			return err
		}
		parties = request.CCParties
		r.flags.set(retain, request.RetentionSupported)
	} else {
		var request pisn.CCRequest
		if err := request.Decode(invoke); err != nil {
			return err
		}
		parties = request.CCParties
		r.flags.set(retain, request.CanRetainService)
		x.Released = request.Connection == pisn.ReleaseConnection && len(parties.A.Digits) > 0
	}
	x.A, x.B, x.Service = parties.A, parties.B, bytes.Clone(parties.Service)
	x.A.Digits, x.B.Digits = bytes.Clone(x.A.Digits), bytes.Clone(x.B.Digits)
	r.flags.set(restricted, x.A.Presentation == pisn.PresentationRestricted)
	return nil
}

// grantToPISN answers with a result. TETRA reserves no path.
func (v *Service) grantToPISN(r *request) {
	x := r.external
	if x.leg == nil {
		return
	}
	result := rose.APDU{Kind: rose.ReturnResult, ID: x.invoke.ID, Code: x.invoke.Code}
	if x.Public {
		result.Value = (&pisn.TResult{RetentionSupported: r.flags.has(retain)}).Append(nil)
	} else {
		result.Value = (&pisn.CCResult{NoPathReservation: true, RetainService: r.flags.has(retain)}).Append(nil)
	}
	if x.Released {
		v.hangUp(r, func(s *ssbridge.Signal) { s.Answer(result) })
		return
	}
	s := x.leg.NewSignal(ssbridge.Connect)
	s.Answer(result)
	s.Send()
}

func (v *Service) refuseToPISN(r *request, cause anfisiss.RejectCause) {
	x := r.external
	v.hangUp(r, func(s *ssbridge.Signal) { s.Answer(x.invoke.ReturnError(x.dialect().CompletionError(cause))) })
}

// fromCallersPISN takes what comes on the connection of a user A behind a PISN.
func (v *Service) fromCallersPISN(r *request, s *ssbridge.Signal) {
	x := r.external
	if _, ok := s.TakeInvoke(x.operations().suspend); ok && (r.state == recalled || r.state == invoked) {
		v.suspend(r)
	}
	if _, ok := s.TakeInvoke(x.operations().resume); ok && r.state == suspended {
		x.doubted = false
		v.resume(r)
	} else if ok && r.state == recalled && x.leg != nil { // it has missed the word that user B is free
		v.recallInPISN(r)
	}
	switch {
	case s.Kind != ssbridge.Clear || r.state == ringout:
	case !r.standing() || x.Public || !x.Released && !s.Lost || len(x.A.Digits) == 0:
		v.end(r, anfisiss.CancellationInterworking, owesPeer, "the PISN has released its connection")
	case r.state == recalled && s.Lost:
		v.unreachablePISN(r)
	case r.state == suspended: // without the connection it cannot resume
		r.enter(suspended, retry)
	}
	if s.Kind == ssbridge.Clear && r.standing() && !x.Released && !x.Public {
		x.Released = true // the next word opens a connection of its own
		v.save(r)
	}
}

// recallInPISN tells the PISN that user B is free. Recalling is its own business.
func (v *Service) recallInPISN(r *request) {
	x := r.external
	if x.leg != nil && x.leg.InDoubt() {
		v.suspend(r) // until the connection is confirmed, or lost
		return
	} else if x.leg != nil && x.leg.Established() {
		r.invokeOn(x.operations().free)
	} else if x.Public {
		v.end(r, anfisiss.CancellationInterworking, owesPeer, "the connection to the ISDN is gone")
		return
	} else if leg := v.dialAbout(r, pisn.OpCCExecPossible); leg != nil {
		v.attach(r, leg)
	} else {
		v.unreachablePISN(r)
		return
	}
	r.enter(recalled, pisnRecall)
	v.note(ssbridge.NoteService, r.id(), "recalled", "")
}

// mayBeSuspended reports whether a PISN that ignores a recall may have a reason.
func (r *request) mayBeSuspended() bool {
	x := r.external
	return r.proxied() && x.leg != nil && x.leg.Established() && (x.doubted || x.leg.InDoubt())
}

func (v *Service) unreachablePISN(r *request) {
	v.suspend(r)
	r.enter(suspended, retry)
}

// ringoutFromPISN takes a CCBS call from a PISN.
func (v *Service) ringoutFromPISN(s *ssbridge.Signal) {
	c := s.Call
	if invoke, ok := s.TakeInvoke(pisn.OpCCPathReserve); ok && s.From.Is(ssbridge.QSIG) {
		v.outgoing[c] = &attempt{invoke: invoke, refusal: pisn.ErrorInterworking}
		s.Refuse(isi.CauseSSSpecific, "CCBS call: TETRA reserves no path")
		return
	}
	invoke, ok := s.TakeInvoke(operationsOn(s.From).call)
	if !ok {
		return
	}
	a, _ := v.node.NumberOf(c.Calling, c.CallingNumber.Digits)
	b, _ := v.node.NumberOf(c.Called, "")
	r := v.ringingOut(s.From.Link().Name, a, b, c.BasicService)
	if r == nil {
		v.outgoing[c] = &attempt{invoke: invoke, refusal: pisn.ErrorFailureToMatch}
		s.Refuse(isi.CauseSSSpecific, "CCBS call: no request awaits it")
		return
	}
	if setup, ok := ssbridge.Find[*isi.ICSetup](s); ok && c.Calling != r.a { // user B's SwMI matches by identity
		setup.Calling, c.Calling = r.a, r.a
		c.CallingNumber, _ = a.TETRA()
		setup.CallingNumber.Digits = c.CallingNumber.Digits
	}
	c.Restricted = c.Restricted || r.flags.has(restricted)
	v.ringOut(s, &attempt{request: r, invoke: invoke})
}

// answerPBX puts an error for ccRingout or ccPathReserve into a clearing.
func answerPBX(s *ssbridge.Signal, try *attempt, code rose.Code) {
	if s.To.Is(ssbridge.QSIG) {
		s.Answer(try.invoke.ReturnError(code))
	}
}

// offerToISDN says that CCBS is available, unless it is known not to be (clause 5.5.1).
func (v *Service) offerToISDN(s *ssbridge.Signal, o outcome) {
	c := s.Call
	if s.Cause == isi.CauseCalledBusy && s.To.Link().Permits(anfisiss.CCBS) && v.reachable(c.Destination, c.Called) &&
		o.reject() != isi.Some(anfisiss.RejectInteractionNotAllowed) && o.reached == 0 &&
		(!c.Out.Is(ssbridge.Home) || v.subscribers.Has(c.Called, anfisiss.CCBS)) {
		s.Invoke(pisn.OpTAvailable, nil)
	}
}
