package ccbs

import (
	"runtime"
	"testing"
	"time"

	"github.com/isigw/isigw/isi"
)

// crowd returns a service that has restored one request each for many users.
func crowd(t *testing.T, count int, deadline time.Time) *Service {
	v, r := newService(t), sample()
	for i := range count {
		r.a, r.seq, r.deadline = isi.NewITSI(here, isi.SSI(i+1)), uint64(i+1), deadline.UnixNano()
		if err := v.restore(r.recordKey(), r.recordValue()); err != nil {
			t.Fatal(err)
		}
	}
	v.linkRestored()
	return v
}

func TestHalfARequestTakesUnder250Bytes(t *testing.T) {
	const count = 60_000 // the map of users has just grown, which is its worst
	heap := func() uint64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return stats.HeapAlloc
	}
	before := heap()
	v := crowd(t, count, time.Unix(1<<31, 0))
	each := (heap() - before) / count
	if t.Logf("%d bytes", each); each >= 250 || v.Counts().QueueA != count {
		t.Errorf("each of %d takes %d bytes", v.Counts().QueueA, each)
	}
}

func TestOverdueDeadlinesFireAtTenThousandASecond(t *testing.T) {
	const count, perTick = 5000, 100
	start := time.Unix(1<<31, 0)
	v := crowd(t, count, start.Add(-time.Hour))
	v.node.Open(start)
	now, told := start, 0
	for next := v.node.HomeAttached(now).Deadline; told < count; {
		if next.IsZero() {
			t.Fatalf("only %d users are told", told)
		}
		if next.After(now) {
			now = next
		}
		effects := v.node.Tick(now)
		if next, told = effects.Deadline, told+len(effects.Home); len(effects.Home) > perTick {
			t.Fatalf("one tick has %d messages for the home SwMI", len(effects.Home))
		}
	}
	if took := now.Sub(start); took != 490*time.Millisecond || v.Counts().QueueA != 0 {
		t.Errorf("it takes %v, and leaves %+v", took, v.Counts())
	}
}
