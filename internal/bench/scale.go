package main

import (
	"fmt"
	"runtime"
	"runtime/metrics"
	"time"
)

// population is what stands at a core while it is measured.
type population struct{ Requests, Calls int }

// footprint is the heap, in bytes, of one of each.
type footprint struct{ Request, Call float64 }

// trial asks for the cost of one of the operations.
type trial struct {
	Operation int
	Turn      time.Duration
}

var operations = []struct {
	name string
	do   func(*core)
}{
	{"Clear a call and set one up", (*core).replaceCall},
	{"Pre-empt a call", (*core).preempt},
	{"CCBS request, free and cancel", (*core).replaceRequest},
}

// scale measures the core alone, where no transport hides what a large state costs.
func (b *bench) scale() (rows []row, err error) {
	var cores [2]*process
	var heap footprint
	for i, p := range []population{{b.requests / 100, b.calls / 100}, {b.requests, b.calls}} {
		// On one core the collector's work is part of the time.
		if cores[i], err = b.spawn("core", fmt.Sprint("core-", p.Requests), 1); err != nil {
			return nil, err
		}
		defer cores[i].stop()
		if heap, err = ask[footprint](cores[i], p); err != nil {
			return nil, err
		}
	}
	for n, operation := range operations {
		var costs [2]series
		for range (b.rounds + 1) / 2 {
			for i, p := range cores {
				cost, err := ask[float64](p, trial{n, b.turn / 2})
				if err != nil {
					return nil, err
				}
				costs[i].add(cost)
			}
		}
		work := fmt.Sprintf("%s, among %d requests and %d calls", operation.name, b.requests, b.calls)
		rows = append(rows, compare(work, "%.2f µs", costs[1], "A hundredth of each", costs[0]).atMost(1.5))
	}
	const most = 500
	return append(rows,
		row{work: "Heap for a standing request", ours: fmt.Sprintf("%.0f bytes", heap.Request), target: fmt.Sprint("≤ ", most), met: heap.Request <= most},
		row{work: "Heap for a standing call", ours: fmt.Sprintf("%.0f bytes", heap.Call)},
	), nil
}

func playCore(parent pipe) error {
	var p population
	if err := parent.Decode(&p); err != nil {
		return err
	}
	c, err := newCore(p)
	if err != nil {
		return err
	}
	empty := liveHeap()
	c.fillRequests()
	requested := liveHeap()
	c.fillCalls()
	err = parent.Encode(footprint{float64(requested-empty) / float64(p.Requests), float64(liveHeap()-requested) / float64(len(c.calls))})
	for err == nil {
		var t trial
		if err := parent.Decode(&t); err != nil {
			return err
		}
		cost := costOf(func() { operations[t.Operation].do(c) }, t.Turn)
		if err = c.check(); err == nil {
			err = parent.Encode(cost)
		}
	}
	return err
}

// costOf returns the mean CPU microseconds of an operation over whole cycles of the collector.
// With a large heap these are rare and long, and a fixed time could miss them all.
func costOf(operation func(), atLeast time.Duration) float64 {
	const batch = 200
	sample := []metrics.Sample{{Name: "/gc/cycles/total:gc-cycles"}}
	cycles := func() uint64 {
		metrics.Read(sample)
		return sample[0].Value.Uint64()
	}
	runtime.GC()
	began, count := cpuTime(), 0
	for last := cycles(); ; {
		for range batch {
			operation()
		}
		count += batch
		if now := cycles(); now != last {
			if took := cpuTime() - began; took >= atLeast {
				return took.Seconds() * 1e6 / float64(count)
			}
			last = now
		}
	}
}
