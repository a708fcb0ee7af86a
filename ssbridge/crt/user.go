package crt

import (
	"cmp"
	"fmt"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// request is a CRT-F or CRT-B from a home user.
type request struct {
	made bool
	crv  value // absent asks for the default
}

func takeRequests(s *ssbridge.Signal) (forward, backward request) {
	if pdu, ok := ssbridge.Take[*anfisiss.CRTForward](s); ok {
		forward = request{true, pdu.CRV}
	}
	if pdu, ok := ssbridge.Take[*anfisiss.CRTBackward](s); ok {
		backward = request{true, pdu.CRV}
	}
	return forward, backward
}

// fromHome returns the value of a home user's side (clauses 5.4.2.2 and 5.4.2.4).
func (v *Service) fromHome(s *ssbridge.Signal) value {
	c := s.Call
	forward, backward := takeRequests(s)
	asked := cmp.Or(forward, backward)
	switch {
	case s.Kind == ssbridge.Setup && inherited(s).Set:
		return inherited(s)
	case c.Kind == ssbridge.KindParticipation: // a participating SwMI has no say
		if asked.made {
			v.refuse(s, c.Called, "only the group's controlling SwMI sets its value")
		}
		return value{}
	case s.Backward:
		first := s.Kind == ssbridge.Connect && c.Kind == ssbridge.KindIndividual && !c.Retention(true).Set
		return v.grant(s, c.Called, asked, first)
	}
	// A member's call gets the group's value in place of his own default.
	return v.grant(s, c.Calling, asked, s.Kind == ssbridge.Setup && (!c.Kind.Group() || c.Outsider))
}

// inherited returns the value that a call has from an earlier one: a CCBS call
// (clause 5.6.1), a forwarded call (5.6.3) or a restored one (5.6.7.2).
func inherited(s *ssbridge.Signal) value {
	switch {
	case s.Continued == nil:
		return s.Call.Retention(false)
	case s.Call.Kind == ssbridge.KindRestoration:
		return isi.Some(s.Continued.CRV())
	}
	return s.Continued.Retention(false)
}

// grant holds a request to the subscriber's range. Without a request, the
// default applies if this is the moment for it.
func (v *Service) grant(s *ssbridge.Signal, subscriber isi.ITSI, asked request, byDefault bool) value {
	if !asked.made && (!byDefault || v.config.OnRequest) {
		return value{}
	}
	allowed, provided := v.subscribers.Retention(subscriber, s.Call.BasicService)
	switch {
	case !asked.made:
		return value{Value: allowed.Default, Set: provided && allowed.Default != anfisiss.CRVNone}
	case !provided:
		v.refuse(s, subscriber, "call retention is not provided for this basic service")
		return value{}
	case v.frozen(s):
		v.refuse(s, subscriber, "the value may not change during a call")
		return value{}
	}
	wanted := asked.crv.Or(allowed.Default)
	granted := allowed.Nearest(wanted)
	if granted != wanted {
		why := fmt.Sprintf("%v may have %v to %v, so %v becomes %v", subscriber, allowed.Min, allowed.Max, wanted, granted)
		v.note(s, ssbridge.NoteService, string(EventAdjusted), why)
		v.report(s, EventAdjusted, why)
	}
	return isi.Some(granted)
}

func (v *Service) refuse(s *ssbridge.Signal, subscriber isi.ITSI, why string) {
	why = subscriber.String() + ": " + why
	v.note(s, ssbridge.NoteRefused, string(EventRefused), why)
	v.report(s, EventRefused, why)
}

// report waits until the call has its new value, which the message shows.
func (v *Service) report(s *ssbridge.Signal, event ssbridge.HomeEvent, why string) {
	leg := s.From
	v.node.Defer(func() { leg.Report(event, why) })
}

func (v *Service) note(s *ssbridge.Signal, kind ssbridge.NoteKind, code, why string) {
	c := s.Call
	v.node.Note(ssbridge.Note{Kind: kind, Service: "crt", Call: c.ID(), Calling: c.Calling, Called: c.Called, Code: code, Why: why})
}
