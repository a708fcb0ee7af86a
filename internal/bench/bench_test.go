package main

import (
	"io"
	"os"
	"reflect"
	"testing"
	"time"
)

func TestMain(m *testing.M) {
	playRole()
	os.Exit(m.Run())
}

func small(t *testing.T) *bench {
	return &bench{folder: t.TempDir(), rounds: 1, turn: 200 * time.Millisecond, requests: 1000, calls: 800, soaked: 1, log: io.Discard}
}

// Each part checks its own work: the messages of a call, what stands, the records that were read.
func TestPartsDoTheWorkThatTheyTime(t *testing.T) {
	t.Parallel()
	for name, want := range map[string]int{"transit": 5, "durable": 2, "scale": 5, "restart": 1} {
		chosen, err := choose([]string{name})
		if err != nil {
			t.Fatal(err)
		}
		if rows, err := small(t).inFolder(chosen[0]); err != nil || len(rows) != want {
			t.Errorf("%s: %v, with rows %+v", name, err, rows)
		}
	}
}

func TestNothingIsLeftAfterEveryKindOfFault(t *testing.T) {
	t.Parallel()
	s := &soak{bench: small(t)}
	defer s.close()
	if err := s.open(); err != nil {
		t.Fatal(err)
	}
	before, err := s.rest()
	if err != nil {
		t.Fatal(err)
	}
	after, err := s.runUntil(1)
	if err != nil || s.lost == 0 {
		t.Fatalf("%v, and %d faults lost %d calls", err, s.faults, s.lost)
	}
	for i, is := range after {
		if was := before[i]; is.Goroutines > was.Goroutines || is.Descriptors > was.Descriptors || is.LinkUps == was.LinkUps {
			t.Errorf("from %#v to %#v", was, is)
		}
	}
}

func TestARequestTakesAtMost500Bytes(t *testing.T) {
	p, err := small(t).spawn("core", "", 1)
	if err != nil {
		t.Fatal(err)
	}
	defer p.stop()
	if heap, err := ask[footprint](p, population{30_000, 800}); err != nil || heap.Request > 500 {
		t.Errorf("%v, %+v", err, heap)
	}
}

func TestBenchmarkOutputIsRead(t *testing.T) {
	f := figures{}
	f.read("BenchmarkA/x\nBenchmarkA/x-2 \t 100\t 12.5 ns/op\t 0 allocs/op\nBenchmarkB/1000 \t 1\t 3 calls/op\nPASS\n")
	if want := (figures{"A/x ns/op": {12.5}, "A/x allocs/op": {0}, "B/1000 calls/op": {3}}); !reflect.DeepEqual(f, want) {
		t.Error(f)
	}
}

func TestARatioIsTheMedianOfItsRounds(t *testing.T) {
	c := compare("work", "%.0f", series{1, 6, 9}, "other", series{2, 3, 12})
	if r := c.atLeast(0.8); r.met || r.ratio != "0.75 (0.50 to 2.00)" || r.ours != "6" || r.baseline != "other: 3" || !c.atMost(0.75).met {
		t.Errorf("%+v", r)
	}
}
