package scenario

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/isigw/isigw/internal/peer"
)

// expect takes a message for each of the steps, in any order. Each message is the next of its
// end, so one that no step is left for fails, unless it is to be ignored.
func (r *runner) expect(ctx context.Context, steps []*step, timeout time.Duration) error {
	timeout = cmp.Or(timeout, r.timeout, r.Timeout, DefaultTimeout)
	deadline := time.Now().Add(timeout)
	patterns := make([]*value, len(steps))
	for i, s := range steps {
		patterns[i] = r.withHandles(s)
	}
	var got []*arrival
	learnt, met := r.scope, make([]bool, len(steps))
	awaited := func(end string) bool {
		for i, s := range steps {
			if !met[i] && s.end == end {
				return true
			}
		}
		return false
	}
	for len(got) < len(steps) {
		a, err := r.next(ctx, deadline, awaited)
		if err != nil {
			return err
		}
		if a == nil {
			return r.unmet(steps, patterns, met, nil, learnt, timeout)
		}
		// All are placed anew, for an earlier message may have taken the only step that this one fits.
		tried := append(got, a)
		next, taken, ok := assign(len(tried), len(steps), r.scope, func(i, j int, s scope) (scope, bool) {
			return steps[j].accepts(patterns[j], tried[i], s)
		})
		if ok {
			got, learnt, met = tried, next, taken
		} else if !r.ignores(a) {
			return r.unmet(steps, patterns, met, a, learnt, timeout)
		}
	}
	learnt.settle()
	r.bench.Answered()
	return nil
}

// unmet describes the steps that are left, and what came in their place, which may be nil.
func (r *runner) unmet(steps []*step, patterns []*value, met []bool, a *arrival, learnt scope, timeout time.Duration) *Failure {
	f := new(Failure)
	var nearest []string
	for i, s := range steps {
		if met[i] || a != nil && a.Link != s.end {
			continue
		}
		want := object("")
		if s.call != "" {
			want = want.with(bare("call", s.call))
		}
		f.Details = append(f.Details, fmt.Sprintf("want  %s: %s", endName(s.end), want.with(patterns[i].items...)))
		var lines []string
		if a != nil {
			lines = explain("", patterns[i], a.view, learnt)
			if _, ok := s.acceptsCall(a, learnt); !ok {
				lines = append(lines, "call: want "+cmp.Or(s.call, "the unnamed one")+", got "+r.labelOf(a))
			}
		}
		if f.Line == 0 || len(lines) < len(nearest) {
			f.Line, f.Problem, nearest = s.line, fmt.Sprintf("nothing came on %s within %v", endName(s.end), timeout), lines
		}
	}
	if a != nil {
		f.Problem, f.Details = "another message came on "+endName(a.Link), append(f.Details, r.describe("got", a))
		for _, line := range nearest {
			f.Details = append(f.Details, "      "+line)
		}
	}
	f.Details = r.withQueue(f.Details...)
	return f
}

func (r *runner) labelOf(a *arrival) string {
	var names []string
	for l, call := range r.scope.settled.calls {
		if a.inCall && call == a.call {
			names = append(names, cmp.Or(l.name, "the unnamed one"))
		}
	}
	switch {
	case len(names) > 0:
		return bare("", slices.Min(names)).String()
	case a.inCall:
		return "another"
	}
	return "none"
}

func (r *runner) describe(word string, a *arrival) string {
	summary := a.Summary()
	if a.Link == peer.Home {
		summary = summary[min(len(homeName)+1, len(summary)):]
	}
	return fmt.Sprintf("%-4s  %s: %s", word, endName(a.Link), summary)
}

// withQueue adds the messages that no step has reached, which often say why.
func (r *runner) withQueue(details ...string) []string {
	const most = 8
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	_ = r.bench.Settle(ctx) // the failure at hand matters more
	_, _ = r.next(ctx, time.Now(), func(string) bool { return false })
	for i, a := range r.queue {
		if i == most {
			return append(details, fmt.Sprintf("and %d more", len(r.queue)-most))
		}
		details = append(details, r.describe("also", a))
	}
	return details
}
