package ssbridge

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

// occupy gives the leg a free circuit of its link.
func (l *Leg) occupy(circuit pisn.Circuit) {
	l.circuit, l.lastCircuit = circuit, circuit
	l.link.circuits.take(circuit, l)
	l.rank()
}

// rank files the leg, which may be nil, where a pre-emptive call looks for a
// circuit: lowest CRV first, then lowest priority, then oldest.
func (l *Leg) rank() {
	if l == nil || l.link == nil {
		return
	}
	var ranking *heap[*Leg]
	switch {
	case l.circuit == 0 || l.heir != nil || l.hidden || l.state == pisn.StateRestartRequest:
	case l.state.Clearing():
		ranking = &l.link.releasing
	default:
		ranking = &l.link.takeable[l.call.CRV()]
	}
	if ranking == l.ranking {
		return
	}
	if l.ranking != nil {
		l.ranking.remove(l)
	}
	if l.ranking = ranking; ranking != nil {
		ranking.push(l.call.age(), l)
	}
}

// age orders calls by priority and then by arrival.
func (c *Call) age() int64 { return int64(c.Priority)<<56 | int64(c.id) }

// quit gives up the leg's circuit, and returns it.
func (l *Leg) quit() pisn.Circuit {
	circuit := l.circuit
	if circuit != 0 {
		l.link.circuits.release(circuit)
		l.circuit = 0
		l.rank()
	}
	return circuit
}

// vacate gives up the leg's circuit, to a call that waits for one if there is any.
func (l *Leg) vacate() {
	circuit := l.quit()
	if circuit == 0 || len(l.link.waiting) == 0 {
		return
	}
	heir := l.heir
	if heir == nil {
		heir = slices.MaxFunc(l.link.waiting, func(a, b *Leg) int { return cmp.Compare(a.call.Priority, b.call.Priority) })
	}
	heir.renounce()
	heir.dial(l.link, circuit)
}

// victim returns the leg whose circuit a call of this priority would get: one
// that is being cleared anyway, or else the least protected that the rule allows.
func (k *link) victim(priority isi.Priority) *Leg {
	if !priority.Preemptive() {
		return nil
	}
	if s, ok := k.releasing.least(); ok {
		return s.item
	}
	for crv := range k.takeable {
		if s, ok := k.takeable[crv].least(); ok && k.node.config.Preemption.MayTake(priority, s.item.call.Priority, anfisiss.CRV(crv)) {
			return s.item
		}
	}
	return nil
}

// Spare keeps the call from taking the circuit of a leg, which may be nil.
func (c *Call) Spare(l *Leg) {
	if l != nil && c.Priority.Preemptive() {
		c.spared = append(c.spared, l)
	}
}

// hideSpared takes the legs that the call spares out of the ranking, or puts them back.
func (c *Call) hideSpared(hidden bool) {
	for _, l := range c.spared {
		l.hidden = hidden
		l.rank()
	}
}

// victim returns the best victim on any link of the call's route.
func (c *Call) victim() (best *Leg) {
	c.hideSpared(true)
	defer c.hideSpared(false)
	for k := range c.usable() {
		l := k.victim(c.Priority)
		if l != nil && (best == nil || cmp.Or(
			cmp.Compare(isi.Bit(l.live()), isi.Bit(best.live())),
			cmp.Compare(l.call.CRV(), best.call.CRV()),
			cmp.Compare(l.call.age(), best.call.age())) < 0) {
			best = l
		}
	}
	return best
}

// rival returns a waiting call whose claim this one may take over.
func (c *Call) rival() *Call {
	for k := range c.usable() {
		for _, heir := range k.waiting {
			if c.node.config.Preemption.MayTake(c.Priority, heir.call.Priority, heir.call.CRV()) {
				return heir.call
			}
		}
	}
	return nil
}

// preempt makes the call the heir of a victim, and reports whether there is one.
func (c *Call) preempt() bool {
	victim := c.victim()
	if rival := c.rival(); victim == nil && rival != nil {
		rival.takenBy(c, rival.Out.link)
		victim = c.victim()
	}
	if victim == nil {
		return false
	}
	l, k := c.Out, victim.link
	l.link, l.victim, victim.heir = k, victim, l
	victim.rank()
	k.waiting = append(k.waiting, l)
	if warning := c.node.config.Preemption.Warning; warning > 0 && victim.live() {
		c.node.Start(&l.timer, warning, (*legTimer)(l))
		victim.call.warn(true)
	} else {
		l.takeVictim()
	}
	return true
}

// takeVictim clears the victim's call, and gives the peer T308 to release the circuit.
func (l *Leg) takeVictim() {
	l.node.Start(&l.timer, l.node.config.Timers.T308, (*legTimer)(l))
	if victim := l.victim; victim.live() {
		victim.call.takenBy(l.call, l.link)
	}
}

// stopWaiting ends the warning, or the wait for a peer that does not release.
func (l *Leg) stopWaiting() {
	switch victim := l.victim; {
	case !victim.live():
		victim.vacate()
	case l.node.config.Preemption.MayTake(l.call.Priority, victim.call.Priority, victim.call.CRV()):
		l.takeVictim()
	default: // its value has risen since the warning
		l.renounce()
		l.call.seizeOrRefuse()
	}
}

// renounce ends the wait. A victim that has only been warned is spared.
func (l *Leg) renounce() {
	victim := l.victim
	l.victim, victim.heir = nil, nil
	l.node.Stop(&l.timer)
	l.link.waiting = slices.DeleteFunc(l.link.waiting, func(other *Leg) bool { return other == l })
	victim.rank()
	if victim.live() && !victim.call.over {
		victim.call.warn(false)
	}
}

// sendWaiting takes a signal for a leg whose SETUP has not left yet.
func (l *Leg) sendWaiting(s *Signal) {
	if s.Kind == Clear {
		l.renounce()
	} else {
		l.addToSetup(s)
	}
}

// addToSetup lets a signal travel in a SETUP that the leg has yet to send, or
// may send again. A late set-up PDU may not: the border policy has not seen it.
func (l *Leg) addToSetup(s *Signal) {
	if c := l.call; c != nil && c.Out == l && c.held != nil && s.setups() == 0 && len(c.held.items)+len(s.items) <= MaxPDUs {
		c.held.absorb(s)
	}
}

// evict takes a circuit for a pre-emptive call that has come in on a full link.
// The peer is waiting for an answer, so there is no warning.
func (l *Leg) evict() bool {
	victim := l.link.victim(l.call.Priority)
	if victim == nil {
		return false
	}
	l.occupy(cmp.Or(l.wanted, victim.quit()))
	if victim.live() {
		victim.call.takenBy(l.call, l.link)
	}
	return true
}

func (c *Call) takenBy(taker *Call, k *link) {
	why := fmt.Sprintf("pre-empted on link %s by a call of priority %d; its own was %d, with CRV %v", k.Name, taker.Priority, c.Priority, c.CRV())
	note := c.note(NotePreempted, c.CRV().String(), why)
	note.Link, note.Other = k.Name, taker.id
	s := c.In.NewSignal(Clear)
	s.Cause, s.Reason = isi.CausePreempted, why
	c.dropWith(s, note)
}

// warn tells both sides that the call is about to be taken, or that it is not after all.
func (c *Call) warn(impending bool) {
	for _, l := range [...]*Leg{c.In, c.Out} {
		switch {
		case !l.live():
		case impending:
			l.Report(EventWarned, "a pre-emptive call needs the circuit", c.noticePDU(isi.NotificationImminentDisconnection))
		default:
			l.Report(EventSpared, "")
		}
	}
}
