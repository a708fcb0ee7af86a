// Package crt is Call Retention (ETS 300 392-12-24): it gives each call the
// value that protects it from pre-emption, as originating, transit, terminating
// and group controlling SwMI, and as the gateway to a PISN.
package crt

import (
	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// Config holds the operator's choices.
type Config struct {
	// ForbidChange keeps a call's value as it was at the answer, as stage 1 would have it.
	ForbidChange bool
	// OnRequest gives a user his default only if he asks for it.
	OnRequest bool
}

// What the home SwMI is told of a request that is not granted as it stands.
const (
	EventAdjusted ssbridge.HomeEvent = "crv-adjusted" // the value was moved into the user's range
	EventRefused  ssbridge.HomeEvent = "crv-refused"  // the call goes on without it
)

// value is a CRV that may be absent.
type value = isi.Opt[anfisiss.CRV]

// Service is Call Retention at one node.
type Service struct {
	config      Config
	node        *ssbridge.Node
	subscribers *subscribers.Registry
	groups      map[isi.ITSI]groupValues
}

// New returns the service.
func New(config Config, registry *subscribers.Registry) *Service {
	return &Service{config: config, subscribers: registry, groups: map[isi.ITSI]groupValues{}}
}

// Configure replaces the configuration.
func (v *Service) Configure(config Config) { v.config = config }

// Attach implements ssbridge.Service.
func (v *Service) Attach(n *ssbridge.Node) { v.node = n }

// Type implements ssbridge.CallService.
func (*Service) Type() anfisiss.SSType { return anfisiss.CRT }

// Pass implements ssbridge.CallService. It keeps the value that a signal brings
// as the latest of its direction, and puts it in the next leg's terms.
func (v *Service) Pass(s *ssbridge.Signal) {
	c := s.Call
	var crv value
	switch {
	case s.Kind == ssbridge.Clear:
		discard(s)
		v.leaveGroup(c)
		return
	case s.From.Is(ssbridge.ISI):
		crv = v.fromISI(s)
	case s.From.PISN():
		crv = v.fromPISN(s)
	case s.From == c.Controller():
		v.fromController(s)
		return
	default:
		crv = v.fromHome(s)
	}
	if s.To.Is(ssbridge.DSS1) && !s.Backward {
		c.Retain(false, anfisiss.CRVNone) // clause 5.5.1
		return
	}
	if crv.Set {
		c.Retain(s.Backward, crv.Value)
	}
	switch {
	case c.Controlled():
		v.fromGroupCaller(s)
	case s.To.Is(ssbridge.QSIG):
		toPISN(s)
	case s.To.Is(ssbridge.ISI) && crv.Set && !s.From.Is(ssbridge.ISI):
		s.Add(isiPDU(c, s.Backward))
	}
}

// Resume implements ssbridge.Resumer: a change may have been lost in the outage.
func (v *Service) Resume(l *ssbridge.Leg) {
	c := l.Call()
	if c == nil || !l.Is(ssbridge.ISI) || !l.Link().Permits(anfisiss.CRT) {
		return
	}
	if backward := c.In == l; c.Retention(backward).Set {
		l.Tell(isiPDU(c, backward))
	}
}

func isiPDU(c *ssbridge.Call, backward bool) isi.PDU {
	pdu := &anfisiss.CRTISIForward{CRV: c.Retention(backward).Value, BasicService: c.BasicService}
	if backward {
		return (*anfisiss.CRTISIBackward)(pdu)
	}
	return pdu
}

// frozen reports whether the operator forbids the change that a signal may bring.
func (v *Service) frozen(s *ssbridge.Signal) bool {
	if !v.config.ForbidChange || !s.Call.Answered() || s.Kind == ssbridge.Connect {
		return false
	}
	_, connects := ssbridge.Find[*isi.GCConnect](s)
	return !connects
}

func discard(s *ssbridge.Signal) {
	ssbridge.Take[*anfisiss.CRTISIForward](s)
	ssbridge.Take[*anfisiss.CRTISIBackward](s)
	if s.From.Is(ssbridge.Home) {
		takeRequests(s)
	}
	s.TakeInvoke(pisn.OpProtectionRequest)
}
