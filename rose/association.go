package rose

import "time"

// Bounds of an [Association].
const (
	// DefaultLifetime is how long an invoke is remembered unless set otherwise.
	DefaultLifetime = 30 * time.Second
	// DefaultCapacity is how many invokes are remembered unless set otherwise.
	DefaultCapacity = 4096
	// MaxCapacity is the number of invoke ids in use, 0 to 32767.
	MaxCapacity = 1 << 15

	firstCapacity = 16
)

// Association is one end of a class 3 association. It hands out invoke ids and
// remembers a context for each recent one, so that an error or a Reject finds
// its request. The peer's ids are a separate space and need no record.
//
// Its memory is a ring that doubles whenever it would overwrite a live invoke,
// up to Capacity; from then on the oldest invoke gives way. The zero value is
// ready for use.
type Association[T any] struct {
	// Lifetime is how long an invoke is remembered; zero means DefaultLifetime.
	Lifetime time.Duration
	// Capacity bounds the ring. It is rounded up to a power of two between 16 and
	// MaxCapacity; zero means DefaultCapacity.
	Capacity int

	last InvokeID
	ring []invocation[T] // indexed by the low bits of the id
}

type invocation[T any] struct {
	expires time.Time
	context T
	id      InvokeID
	used    bool
}

func (v *invocation[T]) live(now time.Time) bool { return v.used && now.Before(v.expires) }

// Invoke returns the id for a new Invoke and remembers its context. Ids count
// up from 1 and wrap from 32767 to 0.
func (a *Association[T]) Invoke(now time.Time, context T) InvokeID {
	a.last = (a.last + 1) & (MaxCapacity - 1)
	if a.ring == nil || a.slot(a.last).live(now) && len(a.ring) < a.capacity() {
		a.grow()
	}
	lifetime := a.Lifetime
	if lifetime <= 0 {
		lifetime = DefaultLifetime
	}
	*a.slot(a.last) = invocation[T]{now.Add(lifetime), context, a.last, true}
	return a.last
}

// Lookup returns the context of an invoke that is still remembered.
func (a *Association[T]) Lookup(now time.Time, id InvokeID) (context T, ok bool) {
	if v := a.find(id); v != nil && v.live(now) {
		return v.context, true
	}
	return context, false
}

// Forget drops an invoke and its context.
func (a *Association[T]) Forget(id InvokeID) {
	if v := a.find(id); v != nil {
		*v = invocation[T]{}
	}
}

// Outcome is what a received answer amounts to.
type Outcome[T any] struct {
	// Failed reports that the invoke with this Context failed. It is now forgotten.
	Failed  bool
	Context T
	// Rejected reports that Reject must be sent to the peer.
	Rejected bool
	Reject   APDU
}

// Receive applies the rules of operation class 3 to a received APDU:
//
//   - A ReturnError fails its invoke, and is rejected if there is none.
//   - A ReturnResult is rejected, since success is never reported.
//   - A Reject is never answered. It fails an invoke unless it concerns a result
//     or an error of ours, whose id is the peer's.
//   - An Invoke has the zero Outcome: performing it is the caller's business.
func (a *Association[T]) Receive(now time.Time, apdu *APDU) Outcome[T] {
	context, known := a.Lookup(now, apdu.ID)
	var problem Problem
	switch {
	case apdu.Kind == ReturnResult && known:
		problem = ResultResponseUnexpected
	case apdu.Kind == ReturnResult:
		problem = ResultUnrecognisedInvocation
	case apdu.Kind == ReturnError && !known:
		problem = ErrorUnrecognisedInvocation
	case apdu.Kind == ReturnError,
		apdu.Kind == Reject && known && !apdu.NoID && apdu.Problem.Concerns() <= Invoke:
		a.Forget(apdu.ID)
		return Outcome[T]{Failed: true, Context: context}
	default:
		return Outcome[T]{}
	}
	return Outcome[T]{Rejected: true, Reject: apdu.Reject(problem)}
}

func (a *Association[T]) capacity() int {
	if a.Capacity <= 0 {
		return DefaultCapacity
	}
	return min(a.Capacity, MaxCapacity)
}

func (a *Association[T]) slot(id InvokeID) *invocation[T] { return &a.ring[int(id)&(len(a.ring)-1)] }

func (a *Association[T]) find(id InvokeID) *invocation[T] {
	if a.ring == nil || a.slot(id).id != id {
		return nil
	}
	return a.slot(id)
}

func (a *Association[T]) grow() {
	old := a.ring
	a.ring = make([]invocation[T], max(2*len(old), firstCapacity))
	for _, v := range old {
		if v.used {
			*a.slot(v.id) = v
		}
	}
}
