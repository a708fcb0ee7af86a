package replay

import (
	"slices"
	"time"

	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/internal/peer"
	"github.com/isigw/isigw/ssbridge"
)

// past is what stands for the part of a gateway's life that a capture lacks.
type past struct {
	resumed bool // the capture begins after the gateway's start
	// standIns tells of each whether it is a call-independent connection.
	standIns map[peer.Call]bool
	usedRefs map[peer.Call]bool
	fillers  int
	// lastStandIn is the highest of their numbers in the core, which come before all others.
	lastStandIn ssbridge.CallID
}

// recall brings the core as near as it can to where the gateway was before the first step.
func (l *life) recall(steps []Step) {
	first := &steps[0]
	l.standIns, l.usedRefs = map[peer.Call]bool{}, map[peer.Call]bool{}
	if l.resumed = !first.is(engine.EventStart); !l.resumed {
		if n := first.event.Restored; n > 0 {
			l.remarkf("the gateway started at %s with %d stored records, which a capture does not hold: "+
				"earlier CCBS requests are skipped, and subscribers are as configured", clock(first.Time), n)
			markOlder(steps, false)
		}
		return
	}
	l.now = first.Time.Add(-time.Second)
	l.post(engine.EventStart, "")
	l.post(engine.EventHomeAttached, "")
	for _, link := range l.Configs[0].Links {
		l.post(engine.EventLinkUp, link.Name)
	}
	markOlder(steps, true)
	calls := l.standInForCalls(steps)
	l.enterFirstState(steps)
	l.outputs = nil
	l.remarkf("the capture begins at %s, after the gateway's start: what had begun earlier is skipped, "+
		"and subscribers are as configured", clock(first.Time))
	if calls > 0 {
		l.remarkf("circuits that are kept busy for earlier calls: %d", calls)
	}
}

func (l *life) post(kind engine.EventKind, link string) {
	l.apply(engine.Event{Kind: kind, Link: link}.Apply(l.core, l.now))
}

// enterFirstState takes each condition from the first record that tells: a change means
// that it was the other way before. A link or a home SwMI that nothing tells of is up.
func (l *life) enterFirstState(steps []Step) {
	n := lengthUntil(steps, func(s *Step) bool { return s.is(engine.EventState) && s.event.State != nil })
	state := &engine.State{Home: true}
	if n < len(steps) {
		state = steps[n].event.State
	}
	enter := func(link string, on, off engine.EventKind, was bool) {
		if i := slices.IndexFunc(steps[:n], func(s Step) bool { return s.Link == link && (s.is(on) || s.is(off)) }); i >= 0 {
			was = steps[i].is(off)
		}
		if was {
			l.post(on, link)
		}
	}
	for _, link := range l.Configs[0].Links {
		enter(link.Name, engine.EventLinkDown, engine.EventLinkUp, n < len(steps) && !slices.Contains(state.Up, link.Name))
		enter(link.Name, engine.EventBlock, engine.EventUnblock, slices.Contains(state.Blocked, link.Name))
		enter(link.Name, engine.EventLinkCongested, engine.EventLinkRelieved, slices.Contains(state.Congested, link.Name))
	}
	enter("", engine.EventHomeDetached, engine.EventHomeAttached, !state.Home)
	enter("", engine.EventHomeCongested, engine.EventHomeRelieved, state.HomeCongested)
	enter("", engine.EventDrain, "", state.Draining)
	if state.StoreFailing && !slices.ContainsFunc(steps[:n], func(s Step) bool { return s.is(engine.EventStoreFailed) }) {
		l.storeFailing = true
		l.post(engine.EventStoreFailed, "")
	}
}
