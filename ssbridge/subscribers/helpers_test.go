package subscribers_test

import (
	"errors"
	"testing"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/sim"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/standard"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

const none, low, medium, total = anfisiss.CRVNone, anfisiss.CRVLow, anfisiss.CRVMedium, anfisiss.CRVTotal

var (
	home = isi.NewMNI(262, 1001)
	// The dispatcher may do all for the fleet, up to medium; the clerk may only ask.
	dispatcher, clerk, user, stranger, group = id(1000), id(1001), id(1007), id(3000), id(5000)

	lowToMedium = subscribers.Range{Default: low, Min: low, Max: medium}
	anyValue    = subscribers.Range{Max: total}
	crt         = []anfisiss.SSType{anfisiss.CRT}
)

func id(ssi isi.SSI) isi.ITSI { return isi.NewITSI(home, ssi) }

func fleetConfig() subscribers.Config {
	return subscribers.Config{
		Blocks: []subscribers.Block{
			{First: id(1000), Last: id(1999), CRT: isi.Some(lowToMedium), CRTFor: map[subscribers.Basic]isi.Opt[subscribers.Range]{subscribers.Data: {}}, CCBS: true},
			{First: group, Last: group, Group: true},
		},
		Authorized: []subscribers.Authority{
			{User: dispatcher, First: id(1002), Last: stranger, Define: true, Activate: true, MaxCRV: isi.Some(medium)},
			{User: clerk, First: id(1000), Last: id(1999)},
		},
	}
}

// site is one gateway with its disk and home SwMI.
type site struct {
	*sim.Gateway
	net  *sim.Network
	t    testing.TB
	told []*ssbridge.HomeMessage
}

func newSite(t testing.TB, config subscribers.Config) *site {
	s := &site{net: sim.New(), t: t}
	s.net.Observer = func(e sim.Event) {
		if e.Home != nil && !e.Inbound {
			s.told = append(s.told, e.Home)
		}
	}
	var err error
	if s.Gateway, err = s.net.Add("A", standard.Config{Node: ssbridge.Config{MNI: home, Number: "1"}, Subscribers: config}); err != nil {
		t.Fatal(err)
	}
	return s
}

type registry = *subscribers.Registry

// try runs a request as an event, and returns the cause of its refusal, if any.
func (s *site) try(request func(registry) error) (cause subscribers.Cause) {
	s.t.Helper()
	var err error
	s.Apply(s.Core.Do(s.net.Now(), func() { err = request(s.Core.Subscribers) }))
	s.net.Settle()
	if refusal, ok := errors.AsType[*subscribers.Refusal](err); ok {
		return refusal.Cause
	} else if err != nil {
		s.t.Fatalf("%v is no Refusal", err)
	}
	return ""
}

func (s *site) do(request func(registry) error) {
	s.t.Helper()
	if cause := s.try(request); cause != "" {
		s.t.Fatal("refused:", cause)
	}
}

func (s *site) want(identity isi.ITSI, profile string) {
	s.t.Helper()
	if got := s.Core.Subscribers.Profile(identity).String(); got != profile {
		s.t.Errorf("%v has %q, want %q", identity, got, profile)
	}
}

func (s *site) restart() {
	s.t.Helper()
	s.Crash()
	if err := s.Start(); err != nil {
		s.t.Fatal(err)
	}
}
