package store_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isigw/isigw/internal/store"
	"github.com/isigw/isigw/internal/store/storetest"
	"github.com/isigw/isigw/isi"
)

var (
	must    = storetest.Must
	put     = storetest.Put
	errDisk = errors.New("disk")
)

// A rig is a Writer on a backend whose commits wait for the test to give their outcome.
type rig struct {
	store.Backend
	t       *testing.T
	w       *store.Writer
	atomic  int
	outcome chan error
	events  chan string
	disk    storetest.Content
	// holdReports, once set, keeps Committed waiting until it is closed.
	holdReports chan struct{}
}

func withRig(t *testing.T, atomic, backlog int, test func(*rig)) {
	synctest.Test(t, func(t *testing.T) {
		r := &rig{t: t, atomic: atomic, outcome: make(chan error), events: make(chan string, 1000), disk: storetest.Content{}}
		r.w = store.NewWriter(r, store.WriterConfig{MaxBacklog: backlog, Committed: func(seq uint64, err error) {
			if r.holdReports != nil {
				<-r.holdReports
			}
			r.events <- fmt.Sprint(seq, " ", err)
		}})
		defer func() {
			ctx, cancel := context.WithCancel(t.Context())
			cancel()
			_ = r.w.Close(ctx)
		}()
		test(r)
	})
}

func (r *rig) AtomicRecords() int { return r.atomic }

func (r *rig) Commit(ctx context.Context, batch []store.Record) error {
	text := "commit"
	for _, record := range batch {
		if text += " " + string(record.Key); record.Value != nil {
			text += "=" + string(record.Value)
		}
	}
	r.events <- text
	select {
	case err := <-r.outcome:
		if err == nil {
			r.disk.Apply(batch...)
		}
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// write takes records as "key=value", or "key" to delete.
func (r *rig) write(seq uint64, records string) {
	var batch []store.Record
	for _, text := range strings.Fields(records) {
		if key, value, ok := strings.Cut(text, "="); ok {
			batch = append(batch, put(key, value))
		} else {
			batch = append(batch, storetest.Delete(key))
		}
	}
	must(r.t, r.w.Write(seq, batch...))
	for _, record := range batch { // The caller may reuse its buffers.
		clear(record.Key)
		clear(record.Value)
	}
	synctest.Wait()
}

func (r *rig) drain() (events []string) {
	for synctest.Wait(); len(r.events) > 0; {
		events = append(events, <-r.events)
	}
	return events
}

// commitsFirst parts the commits from the reports, since one begins while the last is reported.
func commitsFirst(events []string) []string {
	isReport := func(event string) int { return int(isi.Bit(!strings.HasPrefix(event, "commit"))) }
	return slices.SortedStableFunc(slices.Values(events), func(a, b string) int { return isReport(a) - isReport(b) })
}

func (r *rig) expect(want ...string) {
	r.t.Helper()
	if got := r.drain(); !slices.Equal(commitsFirst(got), commitsFirst(want)) {
		r.t.Fatalf("got %q, want %q", got, want)
	}
}

func TestWritesGatherDuringACommit(t *testing.T) {
	withRig(t, 100, 0, func(r *rig) {
		r.write(1, "a=1")
		r.write(2, "c=2 b=2")
		r.write(3, "c=3 a d=")
		r.expect("commit a=1")
		r.outcome <- nil
		r.expect("1 <nil>", "commit a b=2 c=3 d=")
		r.outcome <- nil
		r.expect("3 <nil>")
		r.write(4, "")
		r.expect("4 <nil>")
	})
}

func TestTheNextCommitDoesNotWaitForTheReportOfTheLast(t *testing.T) {
	withRig(t, 100, 0, func(r *rig) {
		r.write(1, "a=1")
		r.write(2, "b=2")
		r.expect("commit a=1")
		r.holdReports = make(chan struct{})
		r.outcome <- nil
		r.expect("commit b=2")
		close(r.holdReports)
		r.expect("1 <nil>")
	})
}

func TestFailedWritesAreCoalescedAndRetriedWithBackoff(t *testing.T) {
	withRig(t, 100, 0, func(r *rig) {
		r.write(1, "a=1 b=1")
		r.outcome <- errDisk
		r.expect("commit a=1 b=1", "1 disk")
		r.write(2, "a")
		r.expect("2 disk")
		for _, ms := range []time.Duration{50, 100, 200, 400, 800, 1600, 2000, 2000} {
			time.Sleep(ms*time.Millisecond - 1)
			r.expect()
			time.Sleep(time.Nanosecond)
			r.outcome <- errDisk
			r.expect("commit a b=1", "2 disk")
		}
		r.outcome <- nil
		r.expect("commit a b=1", "2 <nil>")
		if r.w.Backlog() != 0 {
			r.t.Errorf("backlog %d", r.w.Backlog())
		}
	})
}

func TestAHungCommitIsReported(t *testing.T) {
	withRig(t, 100, 0, func(r *rig) {
		r.write(1, "a=1")
		time.Sleep(store.DefaultStallAfter - 1)
		r.expect("commit a=1")
		time.Sleep(time.Nanosecond)
		r.expect("1 " + store.ErrStalled.Error())
		r.write(2, "b=2")
		r.outcome <- nil
		r.expect("2 "+store.ErrStalled.Error(), "1 <nil>", "commit b=2")
	})
}

func TestBacklogFailsUntilHalfIsLeft(t *testing.T) {
	withRig(t, 2, 5, func(r *rig) {
		r.write(1, "a=1")
		r.write(2, "b=1 c=1")
		r.write(3, "d=1 e=1")
		r.expect("commit a=1")
		r.write(4, "f=1")
		full := "4 " + store.ErrBacklog.Error()
		r.expect(full)
		r.outcome <- nil
		r.outcome <- nil
		r.expect(full, "commit b=1 c=1", full, "commit d=1 e=1")
		r.outcome <- nil
		r.expect("3 <nil>", "commit f=1")
	})
}

func TestBacklogIsBoundedByTheKeys(t *testing.T) {
	withRig(t, 2, 10, func(r *rig) {
		for seq := range uint64(500) {
			r.write(seq+1, fmt.Sprint(seq%7, "=v"))
		}
		if r.w.Backlog() > 10+1+7 {
			r.t.Errorf("backlog %d", r.w.Backlog())
		}
	})
}

// Whatever fails, the disk holds the outcome of the writes up to the one confirmed, each whole.
func TestDiskIsAlwaysAPrefixOfTheWrites(t *testing.T) {
	for seed := range uint64(30) {
		withRig(t, 4, 0, func(r *rig) {
			random, memory := rand.New(rand.NewPCG(seed, 0)), storetest.Content{}
			history, confirmed := []string{""}, 0
			for len(history) <= 60 || r.w.Backlog() > 0 {
				if seq := len(history); seq <= 60 && (r.w.Backlog() == 0 || random.IntN(2) == 0) {
					a, b, c := fmt.Sprint(random.IntN(6)), fmt.Sprint(random.IntN(6)), fmt.Sprint(random.IntN(6))
					history = append(history, fmt.Sprint(memory.Apply(put(a, fmt.Sprint(seq)), put(b, a), storetest.Delete(c))))
					r.write(uint64(seq), fmt.Sprintf("%s=%d %s=%s %s", a, seq, b, a, c))
				} else {
					r.outcome <- []error{nil, errDisk}[random.IntN(2)]
				}
				for _, event := range r.drain() {
					if strings.HasPrefix(event, "commit") && strings.Count(event, " ") > r.atomic {
						r.t.Fatalf("seed %d: too large: %s", seed, event)
					}
					if strings.HasSuffix(event, "<nil>") {
						if _, _ = fmt.Sscan(event, &confirmed); fmt.Sprint(r.disk) != history[confirmed] {
							r.t.Fatalf("seed %d, write %d: disk %v, want %s", seed, confirmed, r.disk, history[confirmed])
						}
					}
				}
			}
			if confirmed != 60 {
				r.t.Fatalf("seed %d: confirmed %d", seed, confirmed)
			}
		})
	}
}

func TestClose(t *testing.T) {
	for _, want := range []error{nil, errDisk, context.Canceled} {
		withRig(t, 100, 0, func(r *rig) {
			if err := r.w.Write(1, put("good", ""), put("", "bad")); !errors.Is(err, store.ErrBadRecord) || r.w.Backlog() != 0 {
				r.t.Errorf("a bad record: %v", err)
			}
			r.write(1, "a=1")
			r.write(2, "b=2")
			go func() {
				time.Sleep(time.Millisecond)
				if r.outcome <- nil; !errors.Is(want, context.Canceled) {
					r.outcome <- want
				}
			}()
			ctx, cancel := context.WithTimeout(r.t.Context(), time.Second)
			defer cancel()
			if err := r.w.Close(ctx); !errors.Is(err, want) || want == nil && len(r.disk) != 2 {
				r.t.Errorf("got %v with %v on disk, want %v", err, r.disk, want)
			}
			if err := r.w.Write(3); !errors.Is(err, store.ErrClosed) {
				r.t.Errorf("after Close: %v", err)
			}
		})
	}
}
