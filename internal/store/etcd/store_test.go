package etcd

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isigw/isigw/internal/store"
	"github.com/isigw/isigw/internal/store/etcdtest"
	"github.com/isigw/isigw/internal/store/storetest"
	"github.com/isigw/isigw/internal/testenv"
)

// unattended returns a Store with no goroutines, as they are in a process that has just thawed.
func unattended(tenure time.Duration) *Store {
	s := &Store{term: term{asked: time.Now()}}
	s.owning, s.lose = context.WithCancelCause(context.Background())
	s.until.Store(int64(tenure))
	return s
}

func TestOwnedNeedsNoTimerAndNeverComesBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := unattended(Config{}.tenure())
		if time.Sleep(5*time.Second - 1); !s.Owned() {
			t.Fatal("lost early")
		}
		if time.Sleep(time.Nanosecond); s.Owned() {
			t.Fatal("owned after its tenure")
		}
		if s.until.Add(int64(time.Hour)); s.Owned() {
			t.Fatal("a late renewal brought ownership back")
		}
		wantError(t, s.Err(), errExpired)
	})
}

func TestLostClosesByTheClockAlone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := unattended(5 * time.Second)
		go s.watchClock()
		time.Sleep(time.Second)
		s.until.Add(int64(time.Second))
		if <-s.Lost(); time.Since(s.term.asked) != 6*time.Second {
			t.Fatalf("lost after %v", time.Since(s.term.asked))
		}
	})
}

func TestOwnedDoesNotAllocate(t *testing.T) {
	s := unattended(time.Hour)
	if allocs := testing.AllocsPerRun(100, func() { s.Owned() }); allocs != 0 && !testenv.Race {
		t.Errorf("%v allocations", allocs)
	}
}

func BenchmarkOwned(b *testing.B) {
	for s := unattended(time.Hour); b.Loop(); {
		s.Owned()
	}
}

func BenchmarkSize(b *testing.B) {
	cluster, stores := etcdtest.Start(b), 0
	storetest.BenchmarkSize(b, func(b *testing.B) store.Backend {
		config := configFor(b, cluster.Endpoints())
		stores++
		config.Prefix, config.Lease = config.Prefix+string(rune('a'+stores)), time.Minute
		return acquire(b, config)
	})
}
