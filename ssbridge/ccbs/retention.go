package ccbs

import (
	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// maxRetained bounds the failed calls that are remembered at once (clause 5.4.3.1.1.1).
const maxRetained = 200_000

type callKey struct {
	a      isi.ITSI
	callID isi.CallID
}

// retention is a failed call of a home user, remembered for T4. One that allows
// no request is remembered too, so that a request gets the right cause.
type retention struct {
	v *Service
	callKey
	b      isi.ITSI
	digits isi.Digits
	remote isi.MNI
	basics
	refusal isi.Opt[anfisiss.RejectCause]
	offered bool // user A has been told
	timer   ssbridge.Timer
}

// outcome is what the clearing of a call says about completing it.
type outcome struct {
	// identifier is the CCBSI PDU, if there is one.
	identifier *anfisiss.CCBSIdentifier
	// reached is the user that a forwarded call ended at.
	reached isi.ITSI
	// barred says that a public ISDN has not offered CCBS.
	barred bool
}

func (o outcome) reject() isi.Opt[anfisiss.RejectCause] {
	if o.identifier == nil {
		return isi.Opt[anfisiss.RejectCause]{}
	}
	return o.identifier.Reject
}

func takeOutcome(s *ssbridge.Signal, available bool) (o outcome) {
	o.barred = s.From.Is(ssbridge.DSS1) && !available
	o.identifier, _ = ssbridge.Take[*anfisiss.CCBSIdentifier](s)
	if forwarded, ok := ssbridge.Take[*anfisiss.CCBSCallInformationRetention](s); ok {
		o.reached = forwarded.Called
	}
	return o
}

// explainBusy passes back what only user B's SwMI knows of a busy call: whom it
// was forwarded to (clauses 5.6.4 and 5.6.5), and that it was a list search (5.6.7).
func (v *Service) explainBusy(s *ssbridge.Signal) {
	if link := s.To.Link(); s.Home == nil || s.Cause != isi.CauseCalledBusy || link != nil && !link.Permits(anfisiss.CCBS) {
		return
	}
	if s.Home.ListSearch {
		s.Add(&anfisiss.CCBSIdentifier{Reject: isi.Some(anfisiss.RejectInteractionNotAllowed)})
	} else if s.Home.ForwardedTo != 0 {
		s.Add(&anfisiss.CCBSCallInformationRetention{Called: s.Home.ForwardedTo, BasicService: s.Call.BasicService})
	}
}

// retainCall remembers a home user's failed call, and offers him CCBS if he can have it.
func (v *Service) retainCall(s *ssbridge.Signal, o outcome) {
	c := s.Call
	if c.Kind != ssbridge.KindIndividual && c.Kind != ssbridge.KindGroup || c.In.Placed() ||
		!v.subscribers.Has(c.Calling, anfisiss.CCBS) || len(v.retained) >= maxRetained {
		return
	}
	k := &retention{
		v: v, callKey: callKey{c.Calling, c.In.AirID()}, b: c.Called, digits: c.CalledDigits, remote: c.Destination,
		basics: basics{priority: c.Priority, service: c.BasicService, area: c.Area, crv: c.Retention(false)},
	}
	k.flags.set(restricted, c.Restricted)
	k.flags.set(authorized, c.Authorized)
	k.flags.set(outsider, c.Outsider)
	if o.reached != 0 {
		k.b, k.digits, k.remote = o.reached, "", v.node.Locate(o.reached)
	}
	switch {
	case s.Cause != isi.CauseCalledBusy:
		k.refusal = isi.Some(anfisiss.RejectFailureNotBusy)
	case c.ListSearch || k.b == k.a || o.reject() == isi.Some(anfisiss.RejectInteractionNotAllowed):
		k.refusal = isi.Some(anfisiss.RejectInteractionNotAllowed)
	case !v.reachable(k.remote, k.b) || o.barred:
		k.refusal = isi.Some(anfisiss.RejectNotProvidedRemotely)
	case v.queueLength(userKey{user: k.a}, sideA) < MaxQueue || v.identical(k) != nil:
		k.offered = true
		s.Add(k.pdu())
	}
	if old := v.retained[k.callKey]; old != nil {
		old.forget()
	}
	v.retained[k.callKey] = k
	v.node.Start(&k.timer, v.config.Timers.T4, k)
}

// reachable reports whether policy lets CCBS through to user B, as far as this node can see.
func (v *Service) reachable(remote isi.MNI, b isi.ITSI) bool {
	link := v.node.PISNLink(b)
	return v.node.Permits(remote, anfisiss.CCBS) && (link == nil || link.Permits(anfisiss.CCBS))
}

func (k *retention) pdu() isi.PDU {
	const clirRestricted isi.CLIR = 3
	pdu := &anfisiss.CCBSCallInformationRetention{
		CallID: k.callID, Area: k.shortArea(), Priority: k.priority, BasicService: k.service, Called: k.b,
	}
	if k.flags.has(restricted) {
		pdu.CLIR = clirRestricted
	}
	return pdu
}

func (k *retention) forget() {
	k.v.node.Stop(&k.timer)
	delete(k.v.retained, k.callKey)
}

// Expire is T4.
func (k *retention) Expire(*ssbridge.Timer) {
	if k.forget(); k.offered {
		k.v.node.TellUser(k.a, &anfisiss.CCBSCallInformationRelease{CallID: k.callID})
	}
}
