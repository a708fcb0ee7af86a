package ccbs

import (
	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
	"github.com/isigw/isigw/ssbridge"
)

// external holds what only a request with a party outside TETRA needs. Its
// exported fields are stored, as JSON.
type external struct {
	// Digits are user B's number, where his identity is a gateway's.
	Digits isi.Digits `json:"digits,omitempty"`
	// Link is set if the user at this end lives behind a PISN link. The gateway
	// then acts for him, and the rest describes the request in the PISN's terms.
	Link    string      `json:"link,omitempty"`
	Public  bool        `json:"public,omitempty"` // the link is DSS1
	A       pisn.Number `json:"a,omitzero"`
	B       pisn.Number `json:"b,omitzero"`
	Service []byte      `json:"service,omitempty"`
	// Released says that the request needs no connection to stand (ECMA-186 6.5.1).
	Released bool `json:"released,omitempty"`
	// Kept says that it has an established one all the same, as after a suspension.
	Kept bool `json:"kept,omitempty"`
	// Ref is the call reference of the connection that it needs or has kept.
	Ref pisn.CallRef `json:"ref,omitzero"`
	// Stalled, on side B, says that the PISN may wait for ccResume, and say nothing until then.
	Stalled bool `json:"stalled,omitempty"`

	leg     *ssbridge.Leg
	invoke  rose.APDU // side A: the request, until it is answered
	doubted bool      // side A: a suspension may have been lost in an outage, or forgotten in a restart
	unasked bool      // side B: the PISN has yet to say whether it still holds its half
	knows   bool      // the PISN has ended its half by itself
}

func (r *request) extend() *external {
	if r.external == nil {
		r.external = new(external)
	}
	return r.external
}

func (r *request) proxied() bool { return r.external != nil && r.external.Link != "" }

func (r *request) owedToPISN() flags {
	if r.proxied() {
		return owesUser
	}
	return 0
}

func (x *external) dialect() pisn.Dialect {
	if x.Public {
		return pisn.DSS1
	}
	return pisn.QSIG
}

// operations are those of one dialect that do the same job.
type operations struct {
	request, free, suspend, resume, call rose.Code
	argument                             []byte // of all but the request
}

var operationsOf = [...]operations{
	pisn.QSIG: {pisn.OpCCBSRequest, pisn.OpCCExecPossible, pisn.OpCCSuspend, pisn.OpCCResume, pisn.OpCCRingout, pisn.NoExtension()},
	pisn.DSS1: {pisn.OpTRequest, pisn.OpTRemoteUserFree, pisn.OpTSuspend, pisn.OpTResume, pisn.OpTCall, nil},
}

func (x *external) operations() *operations { return &operationsOf[x.dialect()] }

func operationsOn(l *ssbridge.Leg) *operations {
	return (&external{Public: l.Is(ssbridge.DSS1)}).operations()
}

func (x *external) parties() pisn.CCParties {
	return pisn.CCParties{A: x.A, B: x.B, Service: x.Service}
}

// attach gives a request its connection, in place of any other.
func (v *Service) attach(r *request, leg *ssbridge.Leg) {
	if r.external.leg != leg {
		v.hangUp(r, nil)
		r.external.leg, v.dialogues[leg] = leg, r
	}
}

// detach parts a request from its connection, and returns that.
func (v *Service) detach(r *request) *ssbridge.Leg {
	leg := r.external.leg
	delete(v.dialogues, leg)
	r.external.leg = nil
	return leg
}

// remember stores what a restart must know of a request's connection, if that has changed.
func (v *Service) remember(r *request, stalled bool) {
	x := r.external
	kept, ref := x.Released && x.leg != nil && x.leg.Established(), x.Ref
	if kept {
		ref = x.leg.Dialogue().Ref
	}
	changed := x.Kept != kept || x.Ref != ref || x.Stalled != stalled
	if x.Kept, x.Ref, x.Stalled = kept, ref, stalled; changed && r.stored && r.live() {
		v.save(r)
	}
}

// hangUp releases a request's connection, if it has one, with what fill adds.
func (v *Service) hangUp(r *request, fill func(*ssbridge.Signal)) {
	if leg := v.detach(r); leg != nil {
		release(leg, fill)
	}
}

func release(leg *ssbridge.Leg, fill func(*ssbridge.Signal)) {
	s := leg.NewSignal(ssbridge.Clear)
	if s.Cause = isi.CauseUserRequest; fill != nil {
		fill(s)
	}
	s.Send()
}

// invokeOn sends an operation on a request's connection. On one that the PISN
// has opened and that is unanswered, it travels in CONNECT.
func (r *request) invokeOn(op rose.Code) {
	s := r.external.leg.NewSignal(ssbridge.Connect)
	s.Invoke(op, r.external.operations().argument)
	s.Send()
}

// dialAbout opens a connection with an operation that names the request in full,
// in place of any other: a PISN takes one at a time for a request.
func (v *Service) dialAbout(r *request, op rose.Code) *ssbridge.Leg {
	x := r.external
	v.hangUp(r, nil)
	argument := pisn.CCArgument{Full: true, CCParties: x.parties()}
	from, to := x.A, x.B
	if r.side == sideA {
		from, to = to, from
	}
	return v.node.Dial(x.Link, from, to, op, argument.Append(nil))
}

// leavePISN lets go of all that ties a request to a PISN.
func (v *Service) leavePISN(r *request) {
	if r.proxied() {
		v.hangUp(r, nil)
		v.unindex(r)
	}
}

// fulfil notes that a PISN has seen the CCBS call succeed, and needs no word of the end.
func (r *request) fulfil() {
	if r.proxied() {
		r.external.knows = true
	}
}

// cancelInPISN tells the PISN that a request has ended, and reports whether it could.
// At the T reference point clearing says so.
func (v *Service) cancelInPISN(r *request) bool {
	x := r.external
	switch {
	case x.Public || x.knows:
	case x.leg != nil && x.leg.InDoubt():
		return false
	case x.leg != nil && (!x.Released || x.leg.Established() || x.leg.Dialogue().Ref.Flag): // else the PISN may be releasing it
		v.hangUp(r, func(s *ssbridge.Signal) { s.Invoke(pisn.OpCCCancel, pisn.NoExtension()) })
	case len(x.A.Digits) > 0 && v.named(x.Link, x.parties(), r.side) == nil: // else it would cancel a newer one
		leg := v.dialAbout(r, pisn.OpCCCancel)
		if leg == nil {
			return false
		}
		v.dialogues[leg] = nil
	}
	v.leavePISN(r)
	return true
}

// Dialogue implements ssbridge.DialogueService.
func (v *Service) Dialogue(s *ssbridge.Signal) {
	if s.Kind == ssbridge.Setup {
		v.openedByPISN(s)
		return
	}
	r, ours := v.dialogues[s.From]
	if s.Kind == ssbridge.Clear {
		delete(v.dialogues, s.From)
	}
	switch {
	case !ours:
	case r == nil:
		if s.Kind == ssbridge.Connect {
			delete(v.dialogues, s.From)
			release(s.From, nil)
		}
	default:
		if s.Kind == ssbridge.Clear {
			r.external.leg = nil
		}
		if _, cancelled := s.TakeInvoke(pisn.OpCCCancel); cancelled && !r.external.Public {
			v.cancelledByPISN(r)
		} else if r.side == sideA {
			v.fromCallersPISN(r, s)
		} else {
			v.fromCalledPISN(r, s)
		}
		if v.remember(r, r.external.Stalled); r.state == ended && s.Kind == ssbridge.Clear {
			v.tellUser(r)
		}
	}
}

// openedByPISN takes the operation in the first message of a connection.
func (v *Service) openedByPISN(s *ssbridge.Signal) {
	if invoke, ok := s.TakeInvoke(operationsOn(s.From).request); ok {
		v.requestFromPISN(s, invoke)
		return
	}
	if !s.From.Is(ssbridge.QSIG) {
		return
	}
	if invoke, ok := s.TakeInvoke(pisn.OpCCNRRequest); ok {
		release(s.From, func(s *ssbridge.Signal) { s.Answer(invoke.ReturnError(pisn.ErrorLongTermRejection)) })
	} else if about, ok := takeArgument(s, pisn.OpCCCancel); ok {
		release(s.From, nil)
		for _, side := range [...]side{sideA, sideB} {
			if r := v.named(s.From.Link().Name, about.CCParties, side); r != nil {
				v.cancelledByPISN(r)
			}
		}
	} else if about, ok := takeArgument(s, pisn.OpCCExecPossible); ok {
		switch r := v.named(s.From.Link().Name, about.CCParties, sideB); {
		case r == nil:
			release(s.From, func(s *ssbridge.Signal) { s.Invoke(pisn.OpCCCancel, pisn.NoExtension()) })
		case r.external.leg != nil && !r.external.Released && !r.external.leg.Established(): // it has crossed the request's renewal
			release(s.From, nil)
		default:
			v.attach(r, s.From)        // kept open: only the originating SwMI knows whether user A is busy
			r.external.Released = true // the PISN has done without the one that it was asked to keep
			v.freeInPISN(r)
		}
	}
}

func takeArgument(s *ssbridge.Signal, op rose.Code) (argument pisn.CCArgument, found bool) {
	invoke, found := s.TakeInvoke(op)
	if found {
		if err := argument.Decode(&invoke); err != nil {
			s.Mistyped(err)
		}
	}
	return argument, found
}

func (v *Service) cancelledByPISN(r *request) {
	v.hangUp(r, nil)
	switch {
	case !r.live():
		r.external.knows = true
	case r.side == sideB && r.state == waitAck:
		v.deniedByPISN(r, anfisiss.RejectShortTermDenial)
	case r.state != ringout && r.state != waitAlert: // else the CCBS call decides
		v.end(r, anfisiss.CancellationInterworking, owesPeer, "the PISN has cancelled it")
	default:
		r.flags.set(retain, false)
		r.external.knows = true
	}
}

// revive takes up a stored request's connection after a restart. Without one,
// only asking again shows whether the PISN still holds its half.
func (v *Service) revive(r *request) {
	x := r.external
	if x.doubted = true; !x.Released || x.Kept {
		if leg := v.node.Revive(ssbridge.Dialogue{Link: x.Link, Ref: x.Ref}); leg != nil {
			v.attach(r, leg)
		}
	}
	if r.state == ended {
		v.tellUser(r)
	} else if r.side == sideB && x.leg == nil {
		x.unasked = true // should it be suspended first
		r.enter(invoked, retry)
	}
}

// Resume implements ssbridge.Resumer: what either side may have lost in an outage
// is made good.
func (v *Service) Resume(l *ssbridge.Leg) {
	r := v.dialogues[l]
	if r == nil {
		return
	}
	switch x := r.external; {
	case r.state == ended:
		v.tellUser(r)
	case r.side == sideA:
		if x.doubted = true; r.state == recalled {
			r.invokeOn(x.operations().free)
		} else if r.state == suspended { // a PISN whose user A is still busy ignores the recall
			v.resume(r)
		}
	case r.state == invoked: // only so does a PISN say once more that user B is free
		r.invokeOn(x.operations().suspend)
		r.invokeOn(x.operations().resume)
		v.remember(r, false)
	case r.state == suspended:
		v.suspendInPISN(r)
	}
}
