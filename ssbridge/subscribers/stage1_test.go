package subscribers_test

import (
	"testing"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// The clauses are those of ETS 300 392-10-24.

const asConfigured = "crt low (low to medium), for data no; ccbs"

func TestClause421ProvisionAndWithdrawalPerIdentityAndBasicService(t *testing.T) {
	s := newSite(t, fleetConfig())
	s.do(func(r registry) error {
		return r.Provide(user, subscribers.Provision{CRT: isi.Some(anyValue), Basics: []subscribers.Basic{subscribers.Data}, IC: true})
	})
	s.do(func(r registry) error { return r.Withdraw(user, crt, subscribers.Broadcast) })
	s.do(func(r registry) error { return r.Withdraw(user, []anfisiss.SSType{anfisiss.CCBS}) })
	s.do(func(r registry) error { return r.Provide(group, subscribers.Provision{CRT: isi.Some(anyValue)}) })
	s.restart()
	s.want(user, "crt low (low to medium), for broadcast no, for data none (none to total); ic")
	s.want(user+1, asConfigured)
	s.want(group, "crt none (none to total)")

	// Speech: individual, encrypted, group, broadcast. Then data to a group.
	for service, want := range map[isi.BasicService]subscribers.Range{0x00: lowToMedium, 0x10: lowToMedium, 0x04: lowToMedium, 0x0c: {}, 0x24: anyValue} {
		if got, provided := s.Core.Subscribers.Retention(user, service); got != want || provided != (want != subscribers.Range{}) {
			t.Errorf("basic service %#x has %v, %v", service, got, provided)
		}
	}
	s.do(func(r registry) error { return r.Reset(user) })
	s.do(func(r registry) error { return r.Reset(group) })
	if s.want(user, asConfigured); s.Records() != 0 || !s.Core.Subscribers.IsGroup(group) {
		t.Errorf("%d records are left, or the group is none", s.Records())
	}
}

func TestClause421GenerallyAvailable(t *testing.T) {
	config := fleetConfig()
	config.General = subscribers.General{CRT: isi.Some(anyValue), IC: true}
	s := newSite(t, config)
	s.want(stranger, "crt none (none to total); ic")
	s.want(user, asConfigured+"; ic")
	s.want(isi.NewITSI(isi.NewMNI(244, 9), 1007), "no services")
	s.do(func(r registry) error { return r.Withdraw(stranger, crt) })
	s.want(stranger, "ic")
}

func TestClause42212RemoteActivation(t *testing.T) {
	s := newSite(t, fleetConfig())
	s.do(func(r registry) error { return r.Deactivate(dispatcher, user) })
	s.want(user, "crt low (low to medium) inactive, for data no; ccbs")
	if _, provided := s.Core.Subscribers.Retention(user, 0); provided {
		t.Error("an inactive service protects calls")
	}
	s.do(func(r registry) error { return r.Activate(dispatcher, user, isi.Opt[anfisiss.CRV]{}) })
	s.want(user, asConfigured)
	s.do(func(r registry) error { return r.Activate(dispatcher, user, isi.Some(medium), subscribers.Group) })
	s.want(user, "crt low (low to medium), for group medium (low to medium), for data no; ccbs")
}

func TestClause42213DefinitionProvidesNothingNew(t *testing.T) {
	s := newSite(t, fleetConfig())
	s.do(func(r registry) error { return r.Deactivate(dispatcher, user, subscribers.Group) })
	s.do(func(r registry) error { return r.Define(dispatcher, user, subscribers.Range{Max: low}) })
	s.want(user, "crt none (none to low), for group none (none to low) inactive, for data no; ccbs")
}

func TestClause42215Interrogation(t *testing.T) {
	s := newSite(t, fleetConfig())
	for _, by := range []isi.ITSI{user, clerk, dispatcher, subscribers.Provider} {
		if p, err := s.Core.Subscribers.Interrogate(by, user, subscribers.Group); err != nil || p.String() != asConfigured {
			t.Errorf("%v is told %v, %v", by, p, err)
		}
	}
}

func TestClause4231EachRefusalHasItsCauseAndChangesNothing(t *testing.T) {
	ask := func(by, identity isi.ITSI, basics ...subscribers.Basic) func(registry) error {
		return func(r registry) error {
			_, err := r.Interrogate(by, identity, basics...)
			return err
		}
	}
	visitor := isi.NewITSI(isi.NewMNI(244, 9), 1007)
	s := newSite(t, fleetConfig())
	for cause, requests := range map[subscribers.Cause][]func(registry) error{
		subscribers.OutsideRange: {
			func(r registry) error { return r.Activate(dispatcher, user, isi.Some(none)) },
			func(r registry) error { return r.Activate(subscribers.Provider, user, isi.Some(total)) },
		},
		subscribers.RangeTooLarge: {func(r registry) error { return r.Define(dispatcher, user, anyValue) }},
		subscribers.NotSubscribed: {
			ask(stranger, stranger),
			func(r registry) error { return r.Define(dispatcher, stranger, lowToMedium) },
			func(r registry) error { return r.Inherit(id(6000), stranger) },
		},
		subscribers.BasicNotSubscribed: {
			ask(user, user, subscribers.Data),
			func(r registry) error { return r.Deactivate(dispatcher, user, subscribers.Group, subscribers.Data) },
		},
		subscribers.InsufficientInformation: {
			ask(user, 0),
			func(r registry) error { return r.Provide(user, subscribers.Provision{}) },
			func(r registry) error { return r.Withdraw(user, nil) },
			func(r registry) error { return r.Inherit(id(6000), 0) },
		},
		subscribers.Unauthorized: {
			ask(user, user+1), ask(clerk, stranger),
			func(r registry) error { return r.Define(user, user, lowToMedium) },
			func(r registry) error { return r.Define(clerk, user, lowToMedium) },
			func(r registry) error { return r.Deactivate(clerk, user) },
			func(r registry) error { return r.Activate(dispatcher, clerk, isi.Some(low)) },
		},
		subscribers.Invalid: {
			ask(user, user, subscribers.NumBasics),
			func(r registry) error {
				return r.Define(dispatcher, user, subscribers.Range{Default: medium, Max: low})
			},
			func(r registry) error {
				return r.Provide(user, subscribers.Provision{CRT: isi.Some(subscribers.Range{Max: 7})})
			},
			func(r registry) error { return r.Withdraw(user, []anfisiss.SSType{3}) },
			func(r registry) error { return r.Withdraw(user, []anfisiss.SSType{anfisiss.IC}, subscribers.Data) },
		},
		subscribers.NotAGroup: {func(r registry) error { return r.Inherit(clerk, user) }},
		subscribers.OtherSwMI: {
			func(r registry) error { return r.Provide(visitor, subscribers.Provision{IC: true}) },
			func(r registry) error {
				on := subscribers.Entry{IC: isi.Some(true)}
				_, err := r.Apply([]subscribers.Change{{Identity: user, Parts: subscribers.PartIC, Entry: on}, {Identity: visitor}})
				return err
			},
		},
	} {
		for i, request := range requests {
			if got := s.try(request); got != cause {
				t.Errorf("request %d of %s is answered %q", i, cause, got)
			}
		}
	}
	if s.want(user, asConfigured); s.Records() != 0 || s.told != nil {
		t.Errorf("%d records are stored, and the home SwMI is told %+v", s.Records(), s.told)
	}
}

func TestClause42214AnAuthorizedUserIsHeldToHisOwnLimit(t *testing.T) {
	s := newSite(t, fleetConfig())
	s.do(func(r registry) error { return r.Define(subscribers.Provider, user, anyValue) })
	if cause := s.try(func(r registry) error { return r.Activate(dispatcher, user, isi.Some(total)) }); cause != subscribers.OutsideRange {
		t.Errorf("answered %q", cause)
	}
}

func TestClause4232TheUserIsToldOnceTheChangeIsStored(t *testing.T) {
	s := newSite(t, fleetConfig())
	s.do(func(r registry) error { return r.Provide(user, subscribers.Provision{IC: true}) })
	s.HoldDisk(true)
	s.do(func(r registry) error { return r.Activate(dispatcher, user, isi.Some(medium)) })
	if s.told != nil {
		t.Fatalf("told %+v", s.told[0])
	}
	s.HoldDisk(false)
	s.net.Settle()
	if len(s.told) != 1 || s.told[0].Event != subscribers.EventChanged || s.told[0].User != user || *s.told[0].CRV != medium {
		t.Fatalf("told %+v", s.told)
	}
	s.FromHome(ssbridge.HomeMessage{Call: "a", PDUs: ssbridge.PDUs{&isi.ICSetup{Calling: user, Called: stranger}}})
	s.net.Settle()
	if offer := s.told[1]; offer.Event != ssbridge.EventOffered || *offer.CRV != medium {
		t.Errorf("his next call is %+v", offer)
	}
}

func TestClause4328ADynamicGroupInheritsItsCreatorsValue(t *testing.T) {
	s, dynamic := newSite(t, fleetConfig()), id(6000)
	s.do(func(r registry) error { return r.Inherit(dynamic, user) })
	if m := s.told[0]; m.User != dynamic || !m.Group || *m.CRV != low {
		t.Errorf("its members are told %+v", m)
	}
	s.do(func(r registry) error { return r.Withdraw(user, crt) })
	s.restart()
	if s.want(dynamic, "crt low (low to medium), for data no"); !s.Core.Subscribers.IsGroup(dynamic) {
		t.Error("it is no group")
	}
}

func TestAFailingStoreRefusesFurtherChanges(t *testing.T) {
	s := newSite(t, fleetConfig())
	s.FailDisk(true)
	s.do(func(r registry) error { return r.Withdraw(user, crt) })
	if cause := s.try(func(r registry) error { return r.Withdraw(clerk, crt) }); cause != subscribers.StoreFailing {
		t.Errorf("answered %q", cause)
	}
	s.FailDisk(false)
	s.net.Settle()
	s.restart()
	s.want(user, "ccbs")
	s.want(clerk, asConfigured)
}
