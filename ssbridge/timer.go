package ssbridge

import (
	"math"
	"time"
)

// Timer is a deadline on a node's clock. Its zero value is stopped. It must not
// be copied while it runs.
type Timer struct {
	owner Expirer
	place int32
	paced bool
}

// Expirer is told when one of its timers runs out.
type Expirer interface{ Expire(*Timer) }

// ExpireFunc makes a function an Expirer.
type ExpireFunc func()

// Expire calls f.
func (f ExpireFunc) Expire(*Timer) { f() }

// Running reports whether the timer has been started and has not run out.
func (t *Timer) Running() bool { return t.place != 0 }

// Lifetimes, of which a million may be overdue after a restart, run out at a
// bounded pace. They have a heap of their own, so that they delay no call's
// timer and add nothing to its cost.
const (
	paceInterval = 10 * time.Millisecond
	pacedPerTick = 100
	maxPerTick   = 1000
)

type timers struct {
	prompt, paced heap[*Timer]
	nextPace      int64
}

// Start starts or restarts a timer.
func (n *Node) Start(t *Timer, d time.Duration, owner Expirer) {
	n.Stop(t)
	t.owner, t.paced = owner, false
	n.timers.prompt.push(n.nanos+int64(d), t)
}

// StartLifetime starts or restarts a long timer that may run out a little late:
// at most 10,000 of them do so in a second.
func (n *Node) StartLifetime(t *Timer, deadline time.Time, owner Expirer) {
	n.Stop(t)
	t.owner, t.paced = owner, true
	n.timers.paced.push(deadline.UnixNano(), t)
}

// Stop stops a timer, if it runs.
func (n *Node) Stop(t *Timer) {
	switch {
	case !t.Running():
	case t.paced:
		n.timers.paced.remove(t)
	default:
		n.timers.prompt.remove(t)
	}
}

// Tick runs the timers that are due.
func (n *Node) Tick(now time.Time) *Effects {
	n.begin(now)
	n.expire(&n.timers.prompt, maxPerTick)
	if n.nanos >= n.timers.nextPace && n.expire(&n.timers.paced, pacedPerTick) > 0 {
		n.timers.nextPace = n.nanos + int64(paceInterval)
	}
	return n.finish()
}

func (n *Node) expire(h *heap[*Timer], most int) (count int) {
	for ; count < most; count++ {
		s, ok := h.least()
		if !ok || s.key > n.nanos {
			break
		}
		h.remove(s.item)
		s.item.owner.Expire(s.item)
		n.runDeferred()
	}
	return count
}

func (t *timers) deadline() time.Time {
	next := int64(math.MaxInt64)
	if s, ok := t.prompt.least(); ok {
		next = s.key
	}
	if s, ok := t.paced.least(); ok {
		next = min(next, max(s.key, t.nextPace))
	}
	if next == math.MaxInt64 {
		return time.Time{}
	}
	return time.Unix(0, next)
}

// bucket allows rate events a second, and as many at once.
type bucket struct{ full int64 } // the time at which it will be full again

func (b *bucket) take(now int64, rate int) bool { return b.takeMany(now, rate, 1) }

func (b *bucket) takeMany(now int64, rate, count int) bool {
	next := max(b.full, now) + int64(count)*int64(time.Second)/int64(rate)
	if next-now > int64(time.Second) {
		return false
	}
	b.full = next
	return true
}
