package replay

import (
	"errors"
	"fmt"
	"time"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/fleet/change"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/standard"
)

// The capture says when timers ran and when the store answered. A timer or a commit that it
// has no event for is supplied once it is this much overdue.
const overdue = time.Second

// life is one core, with a virtual clock and a store that keeps nothing.
type life struct {
	*rerun
	comparer
	past
	core    *standard.Gateway
	node    string
	decoder dissect.Decoder
	outputs []*answer

	now, deadline time.Time
	chosen        bool // the filter chooses the input at hand
	diverged      bool // there has been a difference

	saved, stored uint64 // in the core's numbers
	savedAt       time.Time
	storeFailing  bool
}

func newLife(r *rerun, steps []Step) (*life, error) {
	core, err := standard.New(r.Configs[0].Core())
	if err != nil {
		return nil, err
	}
	// The core numbers its calls from its start.
	ignored := append([]string{"event.call", "event.other"}, r.Ignore...)
	l := &life{rerun: r, comparer: comparer{newTranslator(), ignored}, core: core, node: steps[0].Node, now: steps[0].Time}
	l.recall(steps)
	return l, nil
}

// feed gives the core an input m. The recorded outputs tell which call an operator meant.
func (l *life) feed(s *Step, m *dissect.Message, recorded []Step) (Verdict, error) {
	l.now = s.Time
	id, linkKnown := l.core.Link(s.Link)
	switch {
	case s.Link != "" && !linkKnown:
		l.remarkf("%s has no link %s, whose records are skipped", l.Configs[0].File, s.Link)
		return Skipped, nil
	case s.event != nil:
		return l.feedEvent(*s.event, recorded)
	case l.lacks(s) || s.older && (!l.hasStandIn(s.Call) || s.Call.independent && len(m.APDUs) > 0):
		return Skipped, nil
	case s.Kind == capture.Home:
		l.fromHome(l.translate(s, m))
	default:
		l.fromLink(s.Link, id, l.translate(s, m))
	}
	return Played, nil
}

func (l *life) fromLink(name string, id ssbridge.LinkID, data []byte) {
	l.decoder.Decode(l.recordOf(capture.PSS1, name, capture.In, data))
	l.apply(l.core.Receive(l.now, id, data))
}

func (l *life) fromHome(data []byte) {
	if message, err := ssbridge.ParseHomeMessage(data); err != nil {
		l.tell(capture.Home, "", capture.Out, message.Refusal(err))
	} else {
		l.apply(l.core.FromHome(l.now, message))
	}
}

func (l *life) feedEvent(event engine.Event, recorded []Step) (Verdict, error) {
	switch event.Kind {
	case engine.EventStoreFailed:
		l.storeFailing = true
	case engine.EventStored:
		if l.storeFailing = false; !l.exact() {
			l.commit(recorded)
			return Played, nil
		}
		l.stored = event.Seq
	case engine.EventClearCall:
		event.Call = l.callOf(recorded, event.Call)
	case engine.EventReload:
		return l.reload()
	case engine.EventSubscribers:
		return l.changeSubscribers(event), nil
	}
	l.apply(event.Apply(l.core, l.now))
	return Played, nil
}

// exact reports whether the core has so far had the gateway's own history, and so numbers things as that did.
func (l *life) exact() bool { return !l.resumed && !l.diverged }

// commit confirms as many of the core's records as it takes to get the recorded outputs.
func (l *life) commit(recorded []Step) {
	wanted := len(l.outputs)
	for i := range recorded {
		if !recorded[i].older {
			wanted++
		}
	}
	l.apply(l.core.Stored(l.now, l.stored, nil)) // which ends any failure
	for l.stored < l.saved && (len(l.outputs) < wanted || l.core.Census().Waiting == 0) {
		l.stored++
		l.apply(l.core.Stored(l.now, l.stored, nil))
	}
}

func (l *life) reload() (Verdict, error) {
	if !l.nextConfig() {
		l.remarkf("the configuration was reloaded at %s, and %s stays in force; a further -c gives the new one", clock(l.now), l.Configs[0].File)
		return Skipped, nil
	}
	effects, err := l.core.Reconfigure(l.now, l.Configs[0].Core())
	if err != nil {
		return Skipped, fmt.Errorf("%s: %w", l.Configs[0].File, err)
	}
	l.apply(effects)
	return Played, nil
}

func (l *life) changeSubscribers(event engine.Event) Verdict {
	effects, err := event.ApplyChange(l.core, l.now)
	switch l.apply(effects); {
	case err == nil:
		return Played
	case errors.Is(err, change.ErrImport):
		l.remarkf("subscribers were imported at %s; the capture does not hold them, so add them to the configuration", clock(l.now))
	default:
		l.remarkf("the change to %v at %s cannot be made: %v", event.Change.Identity, clock(l.now), err)
	}
	l.diverged = true
	return Skipped
}

func clock(t time.Time) string { return t.Local().Format(time.DateTime) }

// callOf finds the core's number for the call that recorded messages are of.
func (l *life) callOf(recorded []Step, was ssbridge.CallID) ssbridge.CallID {
	if l.exact() {
		return was
	}
	for i := range recorded {
		if recorded[i].Call == nil || l.lacks(&recorded[i]) {
			continue
		}
		name, _ := l.nameOf(recorded[i].Call)
		for call := range l.core.Calls() {
			for side, leg := range []ssbridge.LegInfo{call.In, call.Out} {
				if leg.Link == name.End && leg.Handle == name.Handle && leg.Ref == name.Ref.Value && (leg.Link == "" || name.Ref.Flag == (side == 1)) {
					return call.ID
				}
			}
		}
	}
	return 0
}

// catchUp runs the timers and commits that the capture has no event for.
func (l *life) catchUp(next *Step) {
	for l.chosen = false; ; l.judge(nil, false) {
		commit := l.savedAt.Add(overdue)
		commits := !l.exact() && l.saved > l.stored && !l.storeFailing && commit.Before(next.Time)
		ticks := !l.deadline.IsZero() && l.deadline.Add(overdue).Before(next.Time)
		switch {
		case commits && (!ticks || commit.Before(l.deadline)):
			l.now, l.stored = later(l.now, commit), l.saved
			l.apply(l.core.Stored(l.now, l.saved, nil))
		case ticks:
			l.now = later(l.now, l.deadline)
			l.apply(l.core.Tick(l.now))
		default:
			return
		}
	}
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
