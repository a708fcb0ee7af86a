package rose_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/isigw/isigw/rose"
)

var start = time.Unix(1e9, 0)

func TestClass3Rules(t *testing.T) {
	const ours, unknown = 1, 2
	type outcome = rose.Outcome[string]
	failed := outcome{Failed: true, Context: "request"}
	rejected := func(id rose.InvokeID, p rose.Problem) outcome {
		return outcome{Rejected: true, Reject: rose.APDU{Kind: rose.Reject, ID: id, Problem: p}}
	}
	for _, c := range []struct {
		name     string
		received rose.APDU
		want     outcome
	}{
		{"the peer invokes with an id that we use too", rose.APDU{Kind: rose.Invoke, ID: ours}, outcome{}},
		{"result", rose.APDU{Kind: rose.ReturnResult, ID: ours}, rejected(ours, rose.ResultResponseUnexpected)},
		{"result of nothing", rose.APDU{Kind: rose.ReturnResult, ID: unknown}, rejected(unknown, rose.ResultUnrecognisedInvocation)},
		{"error", rose.APDU{Kind: rose.ReturnError, ID: ours}, failed},
		{"error of nothing", rose.APDU{Kind: rose.ReturnError, ID: unknown}, rejected(unknown, rose.ErrorUnrecognisedInvocation)},
		{"error of id 0", rose.APDU{Kind: rose.ReturnError}, rejected(0, rose.ErrorUnrecognisedInvocation)},
		{"error of an id with the same low bits", rose.APDU{Kind: rose.ReturnError, ID: ours - 1<<15}, rejected(ours-1<<15, rose.ErrorUnrecognisedInvocation)},
		{"reject of the invoke", rose.APDU{Kind: rose.Reject, ID: ours, Problem: rose.UnrecognisedOperation}, failed},
		{"general reject", rose.APDU{Kind: rose.Reject, ID: ours, Problem: rose.MistypedAPDU}, failed},
		{"reject of nothing", rose.APDU{Kind: rose.Reject, ID: unknown, Problem: rose.MistypedArgument}, outcome{}},
		{"reject without an id", rose.APDU{Kind: rose.Reject, ID: ours, NoID: true}, outcome{}},
		{"reject of our error", rose.APDU{Kind: rose.Reject, ID: ours, Problem: rose.UnrecognisedError}, outcome{}},
		{"reject of our result", rose.APDU{Kind: rose.Reject, ID: ours, Problem: rose.ResultResponseUnexpected}, outcome{}},
	} {
		t.Run(c.name, func(t *testing.T) {
			var a rose.Association[string]
			a.Invoke(start, "request")
			got := a.Receive(start, &c.received)
			if got.Failed != c.want.Failed || got.Context != c.want.Context || got.Rejected != c.want.Rejected {
				t.Errorf("got %+v, want %+v", got, c.want)
			}
			checkAPDU(t, got.Reject, c.want.Reject)
			if _, remembered := a.Lookup(start, ours); remembered == c.want.Failed {
				t.Errorf("afterwards the invoke is remembered: %v", remembered)
			}
		})
	}
}

func TestAnAnswerBeforeAnyInvoke(t *testing.T) {
	var a rose.Association[int]
	a.Forget(1)
	if got := a.Receive(start, &rose.APDU{Kind: rose.ReturnError, ID: 1}); !got.Rejected {
		t.Errorf("got %+v", got)
	}
}

func TestInvokesExpire(t *testing.T) {
	for set, lifetime := range map[time.Duration]time.Duration{0: rose.DefaultLifetime, time.Second: time.Second} {
		a := rose.Association[int]{Lifetime: set}
		id := a.Invoke(start, 7)
		if got, ok := a.Lookup(start.Add(lifetime-1), id); !ok || got != 7 {
			t.Errorf("forgotten before %v", lifetime)
		}
		if got := a.Receive(start.Add(lifetime), &rose.APDU{Kind: rose.ReturnError, ID: id}); got.Failed || !got.Rejected {
			t.Errorf("after %v: %+v", lifetime, got)
		}
	}
}

func TestIDsWrapAndTheOldestGivesWay(t *testing.T) {
	const invokes = rose.MaxCapacity + 100
	for set, capacity := range map[int]int{0: rose.DefaultCapacity, 1: 16, 100: 128, 1 << 20: rose.MaxCapacity} {
		a := rose.Association[int]{Capacity: set}
		for n := 1; n <= invokes; n++ {
			if id := a.Invoke(start, n); int(id) != n%(1<<15) {
				t.Fatalf("invoke %d has id %d", n, id)
			}
		}
		for n := 1; n <= invokes; n++ {
			got, ok := a.Lookup(start, rose.InvokeID(n%(1<<15)))
			if (ok && got == n) != (n > invokes-capacity) {
				t.Fatalf("capacity %d: invoke %d gives %d, %v", set, n, got, ok)
			}
		}
	}
}

func TestGrowingLosesNoLiveInvoke(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	a := rose.Association[time.Time]{Lifetime: time.Second}
	live := map[rose.InvokeID]time.Time{}
	now := start
	for n := range 3000 {
		now = now.Add(time.Duration(random.IntN(3000-n)) * 100 * time.Microsecond) // ever faster
		id := a.Invoke(now, now)
		live[id] = now
		if id -= rose.InvokeID(random.IntN(20)); random.IntN(4) == 0 {
			a.Forget(id)
			delete(live, id)
		}
		for id, sent := range live {
			got, ok := a.Lookup(now, id)
			if ok != (now.Sub(sent) < time.Second) || ok && !got.Equal(sent) {
				t.Fatalf("invoke %d, %v old: %v, %v", id, now.Sub(sent), got, ok)
			}
			if !ok {
				delete(live, id)
			}
		}
	}
}
