package sim_test

import (
	"flag"
	"fmt"
	"runtime/debug"
	"slices"
	"testing"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/sim"
	"github.com/isigw/isigw/internal/sim/swmi"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

var (
	runs      = flag.Int("runs", 50, "how many seeds TestRandom tries")
	firstSeed = flag.Uint64("seed", 1, "the first of them")
)

const actionsPerRun = 600

// TestRandom lets users, links, disks and gateways do anything at any step, and
// then checks that all comes right and nothing is left.
func TestRandom(t *testing.T) {
	all := tally{}
	for seed := *firstSeed; seed < *firstSeed+uint64(*runs); seed++ {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) { newWorld(t, seed, all).run(seed%4 != 0) })
	}
	if testing.Verbose() {
		t.Log(all)
	}
	for _, reached := range []string{
		"pre-empted", "ccbs accepted", "ccbs recalled", "ccbs busy-again", "ccbs normal", "ccbs remote-limit", "ccbs short-term-denial",
		"ccbs taken-over", "ccbs handed-over", "second leg", "migrant called",
		"ccbs.user-b-free", "ic included", "ic cancelled", "ic inclusion-limit", "PBX ccbs recalled", "ISDN ccbs recalled",
	} {
		if all[reached] == 0 && *runs >= 50 {
			t.Errorf("no run has reached %q", reached)
		}
	}
}

func TestASeedAlwaysGivesTheSameRun(t *testing.T) {
	transcript := func() (lines []string) {
		w := newWorld(t, 7, tally{})
		w.run(true)
		for _, e := range w.log {
			lines = append(lines, e.String())
		}
		return lines
	}
	if first, second := transcript(), transcript(); len(first) < 1000 || !slices.Equal(first, second) {
		t.Errorf("two runs of %d and %d events differ", len(first), len(second))
	}
}

func (w *world) run(faults bool) {
	defer func() {
		if failure := recover(); failure != nil {
			w.fail("%v\n%s", failure, debug.Stack())
		}
	}()
	for range actionsPerRun {
		if faults && w.chance.IntN(12) == 0 {
			w.disturb()
		} else {
			w.act(pick(w, w.radios))
		}
		for steps := w.chance.IntN(25); steps > 0 && w.Step(w.chance); steps-- {
		}
		if w.chance.IntN(6) == 0 {
			w.Advance(time.Duration(w.chance.IntN(4000)) * time.Millisecond)
		}
		w.checkQueues()
		w.checkGroupLegs()
	}
	w.heal()
	w.checkNothingAcknowledgedIsLost()
	w.checkEveryoneIsRecalled()
	w.checkCallsReachUsersAndOutliveFailedInclusions()
	w.Advance(50 * time.Minute)
	w.checkNothingIsLeft()
}

func (w *world) act(r *radio) {
	priority := pick(w, []isi.Priority{0, 0, 5, 5, 5, 12, 13, 15})
	crv := &anfisiss.CRTForward{CRV: isi.Some(anfisiss.CRV(w.chance.IntN(4)))}
	tetra := slices.Index(w.sites, r.own) < tetraSites
	calls := r.Calls()
	switch n := w.chance.IntN(100); {
	case len(calls) > 0:
		w.actInCall(r, pick(w, calls), crv)
	case n < 50:
		r.Answers = w.chance.IntN(4) > 0
		r.Dial(pick(w, r.at.dials), priority, crv)
	case n < 58 && tetra:
		r.DialGroup(isi.NewITSI(pick(w, w.sites[:tetraSites]).swmi.MNI(), groupSSI), priority)
	case n < 85:
		r.Engage(w.chance.IntN(3) > 0)
	case n < 88:
		r.cancel(w.Now(), anfisiss.CCBSI(w.chance.IntN(8)))
	case n < 90:
		r.Send(r.CCBS.List(w.Now(), anfisiss.ListFormat(w.chance.IntN(3))))
	case n < 94 && tetra:
		w.migrate(r, pick(w, w.sites[:tetraSites]))
	case tetra:
		r.at.group.Invite(pick(w, r.at.group.Members))
	}
}

func (r *radio) cancel(now time.Time, ccbsi anfisiss.CCBSI) {
	for _, request := range r.CCBS.Requests() {
		if request.CCBSI == ccbsi || ccbsi > anfisiss.MaxCCBSI {
			r.cancelling[request.CCBSI] = true
		}
	}
	r.Send(r.CCBS.Cancel(now, ccbsi))
}

func (w *world) actInCall(r *radio, c *swmi.Call, crv isi.PDU) {
	party := pick(w, r.at.dials).Address()
	switch n := w.chance.IntN(10); {
	case c.Ringing() && n < 7:
		c.Answer()
	case n < 5:
		c.Clear(isi.CauseUserRequest)
	case n < 6:
		c.Send(crv)
	case n < 7:
		c.Send(&anfisiss.ICInvoke{Party: party}, &anfisiss.ICInvoke{Party: isi.NewITSI(mniB, groupSSI).Address()})
	case n < 9:
		c.Send(&anfisiss.ICInvoke{Party: party})
	default:
		c.Send(&anfisiss.ICInvoke{Party: party})
		w.Step(w.chance)
		c.Send(&anfisiss.ICCancel{Party: party})
	}
}

// migrate moves a radio. That a SwMI's news reaches its gateway's disk is the
// SwMI's to ensure, so no fault strikes until it has.
func (w *world) migrate(r *radio, to *site) {
	for _, s := range []*site{r.at, r.own} {
		if s.Core == nil || !s.Core.HomeIsAttached() || to == r.at {
			return
		}
		s.FailDisk(false)
	}
	w.Settle()
	if len(r.Calls()) == 0 {
		r.Migrate(to.swmi, r.own.swmi)
		r.at = to
		w.Settle()
	}
}

// heard is a user's answer to what his radio shows him.
func (w *world) heard(r *radio, pdu isi.PDU) {
	w.tally[pdu.Name()]++
	switch p := pdu.(type) {
	case *anfisiss.CCBSCallInformationRetention:
		if request, err := r.CCBS.Request(w.Now(), p.CallID); err == nil && !w.calm {
			r.Send(request)
		}
	case *anfisiss.CCBSRequestAck:
		if r.CCBS.Tick(w.Now()); r.CCBS.Deadline().IsZero() { // no cancellation is on its way
			delete(r.cancelling, p.CCBSI)
		}
	case *anfisiss.ICInvocationFailure:
		r.notIncluded++
	case *anfisiss.CCBSRecall:
		delete(r.awaited, p.CCBSI)
		if w.calm || w.chance.IntN(8) > 0 {
			if c, err := r.AcceptRecall(p.CCBSI); err == nil && c.Over {
				w.fail("the CCBS call is over before it has begun")
			}
		}
	}
}

func (w *world) disturb() {
	s := pick(w, w.sites)
	switch n := w.chance.IntN(20); {
	case n < 3:
		pick(w, w.wires).Cut(true)
	case n < 5:
		s.Crash()
		w.must(s.Start())
	case n < 6:
		s.Crash()
	case n < 7:
		s.Detach()
	case n < 8:
		s.FailDisk(true)
	case n < 9 && s.Core != nil:
		id, _ := s.Core.Link(pick(w, s.Config.Node.Links).Name)
		s.Apply(s.Core.Restart(w.Now(), id))
	case n < 10:
		w.Advance(40 * time.Second)
	default:
		w.mend()
	}
}

func (w *world) mend() {
	for _, wire := range w.wires {
		wire.Cut(false)
	}
	for _, s := range w.sites {
		if s.FailDisk(false); s.Core == nil {
			w.must(s.Start())
		}
		s.Attach()
	}
}

// heal ends all faults, and keeps everyone busy while the gateways converge.
func (w *world) heal() {
	w.calm = true
	for _, r := range w.radios {
		r.Engage(true)
	}
	w.mend()
	w.Advance(2 * time.Minute)
	w.hangUp()
}

func (w *world) hangUp() {
	for _, s := range w.sites {
		for _, c := range s.swmi.Calls() {
			c.Clear(isi.CauseUserRequest)
		}
	}
	w.Settle()
}

func (w *world) observe(e sim.Event) {
	w.log = append(w.log, e)
	switch note := e.Note; {
	case e.Home != nil && e.Home.Error != "" && e.Home.Field != "call":
		w.fail("the gateway has refused a message: %v", e)
	case note == nil:
	case note.Kind == ssbridge.NotePreempted && note.Code == anfisiss.CRVTotal.String():
		w.fail("a totally protected call was taken: %v", e)
	case note.Kind == ssbridge.NoteProtocol:
		w.fail("one gateway finds fault with another: %v", e)
	case note.Kind == ssbridge.NoteRefused && note.Code == isi.CauseNotAllowed.String() && note.Called.SSI() == groupSSI:
		w.tally["second leg"]++
	case note.Service == "":
		w.tally[note.Kind.String()]++
	default:
		w.tally[note.Service+" "+note.Code]++
		w.tally[e.Gateway.Name+" "+note.Service+" "+note.Code]++
	}
}
