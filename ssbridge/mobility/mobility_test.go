package mobility_test

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/sim"
	"github.com/isigw/isigw/internal/sim/swmi"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/mobility"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

func TestMovingOnAndReturningMayBeSaidAtEitherGateway(t *testing.T) {
	for name, says := range map[string]func(own, left *sim.Gateway) []*sim.Gateway{
		"own":        func(own, _ *sim.Gateway) []*sim.Gateway { return []*sim.Gateway{own} },
		"visited":    func(_, left *sim.Gateway) []*sim.Gateway { return []*sim.Gateway{left} },
		"both":       func(own, left *sim.Gateway) []*sim.Gateway { return []*sim.Gateway{own, left} },
		"both again": func(own, left *sim.Gateway) []*sim.Gateway { return []*sim.Gateway{left, own} },
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			move := func(left *sim.Gateway, to isi.MNI) {
				for _, g := range says(w.h, left) {
					g.FromHome(ssbridge.HomeMessage{User: user, MigratedTo: to})
				}
				w.Settle()
				w.wantAt(to)
			}
			w.say(w.h, user, mniV)
			move(w.v, mniW)
			if from, ok := w.h.Core.Subscribers.CameFrom(user); ok {
				t.Errorf("he is away, yet has come from %v", from)
			}
			move(w.w, mniH)
			w.h.Crash()
			w.must(w.h.Start())
			if from, _ := w.h.Core.Subscribers.CameFrom(user); from != mniW {
				t.Errorf("he has come from %v, want %v", from, mniW)
			}
			w.wantNothingLeft()
		})
	}
}

// Clause 5.6.12 step 2: the old SwMI learns of the new one from the user's own.
func TestCCBS5612RequestsFollowWhenOnlyHisOwnSwMISaysSo(t *testing.T) {
	w := newWorld(t)
	var homes []*swmi.SwMI
	for _, g := range w.Gateways() {
		homes = append(homes, swmi.New(g.Core.MNI(), g.FromHome))
		g.Home = homes[len(homes)-1]
	}
	a, b := homes[0].AddRadio(user.SSI()), homes[1].AddRadio(200)
	a.Migrate(homes[1], homes[0])
	b.Engage(true)
	w.Settle()
	call := a.Dial(b.ITSI, 0)
	w.Settle()
	a.Send(&anfisiss.CCBSRequest{CallID: call.ID})
	w.Settle()
	for _, step := range []struct{ from, to *sim.Gateway }{{w.v, w.w}, {w.w, w.h}} {
		if step.from.Core.CCBS.Counts().QueueA != 1 {
			t.Fatalf("%s has %+v before he leaves", step.from.Name, step.from.Core.CCBS.Counts())
		}
		w.say(w.h, user, step.to.Core.MNI())
		w.Advance(10 * time.Second)
		if old, now := step.from.Core.CCBS.Counts(), step.to.Core.CCBS.Counts(); old.QueueA != 0 || now.QueueA != 1 {
			t.Fatalf("the old gateway has %+v, and the new one %+v", old, now)
		}
	}
}

func TestStage1Clause44AChangedSubscriptionReachesTheVisitor(t *testing.T) {
	w := newWorld(t)
	w.say(w.h, user, mniV)
	total := subscribers.Range{Default: anfisiss.CRVTotal, Min: anfisiss.CRVMedium, Max: anfisiss.CRVTotal}
	w.manage(func(r *subscribers.Registry) error {
		return r.Define(subscribers.Provider, user, total, subscribers.Individual)
	})
	w.manage(func(r *subscribers.Registry) error {
		return r.Withdraw(user, []anfisiss.SSType{anfisiss.CRT}, subscribers.Data)
	})
	w.wantAt(mniV)
	if told := w.told(w.v, mobility.EventVisitor); len(told) != 3 || *told[0].CRV != anfisiss.CRVLow || *told[2].CRV != anfisiss.CRVTotal {
		t.Errorf("the visited SwMI was told %+v", told)
	}
	w.manage(func(r *subscribers.Registry) error {
		_, err := r.Apply([]subscribers.Change{{Identity: user, Parts: subscribers.PartIC, Entry: subscribers.Entry{IC: isi.Some(false)}}})
		return err
	})
	w.manage(func(r *subscribers.Registry) error { return r.Deactivate(subscribers.Provider, user) })
	if got := w.v.Core.Subscribers.Profile(user); got != (subscribers.Profile{CCBS: true}) {
		t.Errorf("he is left with %v, want only ccbs", got)
	}
}

func (w *world) updatesSent() (count int) {
	for _, e := range w.events {
		if e.Gateway == w.h && e.Message != nil && !e.Inbound && strings.Contains(e.String(), "isimm.profile-update ") {
			count++
		}
	}
	return count
}

func TestRetriesAreBoundedAndBeginAgainWithALink(t *testing.T) {
	w := newWorld(t)
	w.say(w.h, user+1, mniV) // so that a connection stands
	w.events = nil
	w.v.HoldDisk(true)
	w.say(w.h, user, mniV)
	w.Advance(48 * time.Hour)
	if sent, failed := w.updatesSent(), w.told(w.h, mobility.EventFailed); sent != 5 || len(failed) != 1 {
		t.Fatalf("%d updates were sent, and the home SwMI told %+v", sent, failed)
	}
	w.v.Crash()
	w.v.HoldDisk(false)
	w.must(w.v.Start())
	w.say(w.h, user+1, mniH)
	w.wantAt(mniV)
}

func TestAnUnreachablePeerIsCaughtUpWith(t *testing.T) {
	w := newWorld(t)
	w.hv.Cut(true)
	w.say(w.h, user, mniV)
	w.Advance(25 * time.Hour)
	if census := w.h.Core.Census(); census.Timers != 0 {
		t.Errorf("after a day it is still trying: %+v", census)
	}
	w.hv.Cut(false)
	w.Settle()
	w.wantAt(mniV)

	w.hv.Cut(true)
	w.say(w.h, user, mniH)
	w.Advance(2 * time.Hour)
	w.h.Crash()
	w.must(w.h.Start())
	w.hv.Cut(false)
	w.Settle()
	w.wantAt(mniH)
	w.wantNothingLeft()
}

func TestAReleaseThatCannotBeStoredIsNotForgotten(t *testing.T) {
	w := newWorld(t)
	w.say(w.h, user, mniV)
	w.v.FailDisk(true)
	w.say(w.h, user, mniW)
	w.Advance(time.Hour)
	w.v.Crash()
	w.v.FailDisk(false)
	w.must(w.v.Start())
	w.Settle()
	w.wantAt(mniW)
}

func TestALostConnectionBringsTheProfileAgain(t *testing.T) {
	w := newWorld(t)
	w.say(w.h, user, mniV)
	w.hv.Cut(true)
	w.hv.Cut(false)
	w.Advance(time.Minute)
	if sent, accepted := w.updatesSent(), w.told(w.h, mobility.EventAccepted); sent != 2 || len(accepted) != 1 {
		t.Errorf("%d updates were sent and %d reported, want 2 and 1", sent, len(accepted))
	}
}

func TestLateNewsOfALeavingDoesNotEndTheNextStay(t *testing.T) {
	w := newWorld(t)
	w.say(w.h, user, mniV)
	w.hv.Hold(true)
	w.say(w.v, user, mniH)
	w.say(w.h, user, mniH)
	w.say(w.h, user, mniV)
	w.hv.Hold(false)
	w.Advance(time.Minute)
	w.wantAt(mniV)
}

func TestAMassMigrationIsPacedAndStopsAtTheLimit(t *testing.T) {
	const users, limit = 1200, 1100
	w := newWorld(t)
	config := w.v.Config
	config.Subscribers.Visitors.PerPeer = limit
	w.must(w.v.Reconfigure(config))
	w.say(w.h, user, mniV)
	w.hv.Hold(true)
	for i := range isi.ITSI(users) {
		w.h.FromHome(ssbridge.HomeMessage{User: user + i, MigratedTo: mniV})
	}
	w.Settle()
	if sent := w.updatesSent(); sent != 1+32 {
		t.Errorf("%d updates are unanswered, want a window of 32", sent-1)
	}
	w.hv.Hold(false)
	w.Advance(10 * time.Minute)
	if got, failed := w.v.Records(), w.told(w.h, mobility.EventFailed); got != limit || len(failed) != users-limit {
		t.Errorf("%d visitors are stored and %d have failed", got, len(failed))
	}
	w.events = nil
	w.v.Detach()
	w.v.Attach()
	w.Settle()
	atOnce := len(w.told(w.v, mobility.EventVisitor))
	w.Advance(time.Second)
	if all := len(w.told(w.v, mobility.EventVisitor)); atOnce != 50 || all != limit {
		t.Errorf("a SwMI that attaches hears of %d visitors at once and %d in all", atOnce, all)
	}
}

// TestAnyOrderOfFaultsConverges lets links, disks and gateways fail at any step of the exchanges.
func TestAnyOrderOfFaultsConverges(t *testing.T) {
	for seed := range uint64(60) {
		w, chance := newWorld(t), rand.New(rand.NewPCG(seed, 0))
		w.Observer = nil
		at := w.h
		for range 60 {
			g, wire := w.Gateways()[chance.IntN(3)], w.Wires()[chance.IntN(3)]
			switch chance.IntN(8) {
			case 0, 1:
				wire.Cut(chance.IntN(2) == 0)
			case 2:
				if g != w.h { // whose SwMI would have to repeat what was not stored
					g.Crash()
					w.must(g.Start())
				}
			case 3:
				g.FailDisk(chance.IntN(2) == 0)
			case 4:
				w.Advance(time.Duration(chance.IntN(20)) * time.Second)
			default:
				if news := (ssbridge.HomeMessage{User: user, MigratedTo: g.Core.MNI()}); g != at {
					if chance.IntN(2) == 0 {
						at.Apply(at.Core.FromHome(w.Now(), news))
					}
					w.h.Apply(w.h.Core.FromHome(w.Now(), news))
					at = g
				}
			}
			for steps := chance.IntN(6); steps > 0 && w.Step(chance); steps-- {
			}
		}
		for i, g := range w.Gateways() {
			g.FailDisk(false)
			w.Wires()[i].Cut(true)
			w.Wires()[i].Cut(false)
		}
		w.Advance(5 * time.Minute)
		w.wantAt(at.Core.MNI())
		w.say(w.h, user, mniH)
		if w.wantNothingLeft(); t.Failed() {
			t.Fatal("with seed", seed)
		}
	}
}

func TestLookupsAllocateNothing(t *testing.T) {
	w := newWorld(t)
	w.say(w.h, user, mniV)
	allocations := testing.AllocsPerRun(100, func() {
		if got, _ := w.v.Core.Subscribers.Retention(user, 0); got != lowToMedium || w.h.Core.Locate(user) != mniV || w.v.Core.Locate(user) != mniV {
			t.Fatal("wrong answer")
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}
