package load

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

func TestPercentilesAreWithinOnePercentAndNeverLow(t *testing.T) {
	var h histogram
	var all []time.Duration
	for random := rand.New(rand.NewPCG(1, 2)); len(all) < 10000; {
		all = append(all, time.Duration(random.Int64()>>random.IntN(63)))
		h.add(all[len(all)-1])
	}
	slices.Sort(all)
	for _, share := range []float64{0.001, 0.1, 0.5, 0.9, 0.99, 0.999, 1} {
		if got, want := h.quantile(share), all[int(math.Ceil(share*10000))-1]; got < want || got-want > want/100 {
			t.Errorf("%v: got %d, want %d", share, got, want)
		}
	}
}

func TestAStallDoesNotMoveTheIntendedTimes(t *testing.T) {
	const ms = time.Millisecond
	s := newSchedule(Plan{Count: Unlimited, Rate: 100, InFlight: 1}, &Config{Duration: 50 * ms, Timeout: 100 * ms})
	begin := func(now, want time.Duration, due bool) {
		t.Helper()
		if got, ok := s.begin(now, true); got != want || ok != due {
			t.Fatalf("at %v: %v, %v", now, got, ok)
		}
	}
	begin(0, 0, true)
	begin(60*ms, 0, false) // there is no room
	s.completed++
	begin(60*ms, 10*ms, true)
	s.completed++
	begin(135*ms, 40*ms, true) // two have waited for longer than the timeout
	s.completed++
	s.clock(150 * ms)
	if tally := s.tally(); tally.Rate != 20 || tally.Attempted != 5 || tally.Causes["not sent in time"] != 2 || tally.Lag.Max != 95 {
		t.Errorf("%+v", tally)
	}
}

func TestFiveRoundsOfUsersMakeDistinctRequests(t *testing.T) {
	r, seen := newRun(Config{Users: 12}), map[[2]isi.ITSI]bool{}
	for n := range 5 * 12 {
		id := r.requests.id(n)
		if seen[[2]isi.ITSI{id.a, id.b}] = true; id.a >= 12 || id.b >= 12 || int(id.ccbsi) != n/12+1 || len(seen) != n+1 {
			t.Fatalf("request %d is %+v", n, id)
		}
	}
}

func FuzzAnswers(f *testing.F) {
	var w Writer
	f.Add(slices.Clone(w.Open(probeRef, "1", "2", &anfisiss.CCBSMonitor{CCBSI: 1, Calling: 1, Called: 2, Retain: anfisiss.Retain})))
	f.Add(slices.Clone(w.Clearing(probeRef, pisn.MsgDisconnect, pisn.CauseNormalClearing, hangUp)))
	f.Fuzz(func(t *testing.T, message []byte) {
		var m, answer pisn.Message
		if m.Decode(message) != nil {
			return
		}
		channel, _ := m.Channel()
		if causeOf(&m) == "" || answer.Decode(w.Proceeding(probeRef, channel)) != nil ||
			answer.Decode(w.Message(probeRef, pisn.MsgConnect, anfisiss.CallIndependent, grant(&m)...)) != nil {
			t.Error("it cannot be answered")
		}
	})
}
