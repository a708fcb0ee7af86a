package scenario

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/peer"
	"github.com/isigw/isigw/rose"
)

// DefaultTimeout is how long an expectation waits, unless something says otherwise.
const DefaultTimeout = 5 * time.Second

// Options are what a scenario leaves open.
type Options struct {
	// Timeout replaces DefaultTimeout.
	Timeout time.Duration
	// Stepped is called after each step that passes.
	Stepped func()
}

// Failure says where a gateway has left the script.
type Failure struct {
	File    string
	Line    int
	Problem string
	// Details are printable lines that show what came instead.
	Details []string
}

// Error returns "file:line: problem", and the details on further lines.
func (f *Failure) Error() string {
	return strings.Join(append([]string{fmt.Sprintf("%s:%d: %s", dissect.Printable(f.File), f.Line, f.Problem)}, f.Details...), "\n  ")
}

type runner struct {
	*Scenario
	Options
	bench *peer.Bench
	scope scope
	queue []*arrival // have come, and await a step for their end
}

// Run plays the scenario on a bench that has its ends, and then clears the calls that it
// has left. The error is a *Failure if the gateway has done other than the script says.
func (s *Scenario) Run(ctx context.Context, bench *peer.Bench, o Options) error {
	r := &runner{Scenario: s, Options: o, bench: bench, scope: newScope()}
	return cmp.Or(r.run(ctx), bench.Clear(ctx))
}

func (r *runner) run(ctx context.Context) error {
	for _, s := range r.steps {
		if err := r.take(ctx, s); err != nil {
			return r.located(s, err)
		}
		if r.Stepped != nil {
			r.Stepped()
		}
	}
	last := r.steps[len(r.steps)-1]
	if err := r.bench.Settle(ctx); err != nil {
		return r.located(last, err)
	}
	return r.located(last, r.hearNothing(ctx, &step{}, "after the last step"))
}

func (r *runner) located(s *step, err error) error {
	failure, failed := errors.AsType[*Failure](err)
	switch {
	case failed:
		failure.File, failure.Line = r.File, cmp.Or(failure.Line, s.line)
	case err != nil:
		return fmt.Errorf("%s:%d: %w", dissect.Printable(r.File), s.line, err)
	}
	return err
}

func (r *runner) take(ctx context.Context, s *step) error {
	switch s.verb {
	case send:
		data, err := r.encode(s)
		if err != nil {
			return &Failure{Problem: "a saved value does not fit: " + dissect.Printable(err.Error())}
		}
		return r.bench.Send(ctx, s.end, data)
	case expect:
		return r.expect(ctx, []*step{s}, s.duration)
	case anyOrder:
		return r.expect(ctx, s.group, s.duration)
	case silence:
		return r.hearNothing(ctx, s, "within "+s.duration.String())
	}
	_, err := r.next(ctx, time.Now().Add(s.duration), func(string) bool { return false })
	return err
}

func (r *runner) encode(s *step) ([]byte, error) {
	body, l := r.withHandles(s), label{s.end, s.call}
	call, tied := r.scope.callOf(l)
	if s.end == peer.Home {
		if raw := body.get(rawHomeKey); raw != nil {
			return []byte(raw.text), nil
		}
		if !tied {
			call.Handle = s.call
		}
		if s.labelled {
			r.scope.settled.calls[l], body = call, object("", str("call", call.Handle)).with(body.items...)
		}
		return body.json(), nil
	}
	link := r.bench.Link(s.end)
	if s.labelled {
		if !tied || call.Ref.Flag && opens(body) {
			call = peer.Call{End: s.end, Ref: link.NewRef()}
			r.scope.settled.calls[l] = call
		}
		body = body.with(number("call_ref", int(call.Ref.Value)), bare("call_ref_flag", strconv.FormatBool(call.Ref.Flag)),
			number("call_ref_length", int(call.Ref.Length)))
	}
	b, err := dissect.Encode(dissect.PSS1, body.json())
	if err != nil || body.anywhere(choosesInvokeID) {
		return b.Bytes, err
	}
	m := dissect.Decode(dissect.PSS1, b)
	renumbered, err := m.Remap(m.PSS1.Ref, func(id rose.InvokeID, own bool) rose.InvokeID {
		if own {
			return link.NewInvokeID()
		}
		return id
	})
	if err != nil { // only the shortest ids fit
		return b.Bytes, nil
	}
	return renumbered, nil
}

// choosesInvokeID reports whether a part of a message is an Invoke with an id, or may hide one.
func choosesInvokeID(v *value) bool {
	return v.has("wire") && !v.has("entity") && (!v.has("ie") || v.word("ie") == "facility") ||
		v.has("id") && !v.has("bits") && cmp.Or(v.word("apdu"), "invoke") == "invoke"
}

// withHandles returns a step's body with its variables, and the handles of the other calls that it names.
func (r *runner) withHandles(s *step) *value {
	body := r.scope.expand(s.body)
	for _, key := range handleKeys {
		if call, tied := r.scope.callOf(label{peer.Home, body.word(key)}); tied && s.end == peer.Home {
			body = body.with(str(key, call.Handle))
		}
	}
	return body
}

// next returns the oldest message of the ends that are wanted, or nil at the deadline.
func (r *runner) next(ctx context.Context, deadline time.Time, wanted func(end string) bool) (*arrival, error) {
	if i := slices.IndexFunc(r.queue, func(a *arrival) bool { return wanted(a.Link) }); i >= 0 {
		a := r.queue[i]
		r.queue = slices.Delete(r.queue, i, i+1)
		return a, nil
	}
	for {
		switch m, err := r.bench.Receive(ctx, deadline); {
		case errors.Is(err, peer.ErrTimeout):
			return nil, nil
		case err != nil:
			return nil, err
		case wanted(m.Link):
			return arrivalOf(m), nil
		case len(r.queue) == peer.MaxUnread:
			return nil, peer.ErrFlooded
		case r.uses(m.Link):
			r.queue = append(r.queue, arrivalOf(m))
		}
	}
}

func (r *runner) ignores(a *arrival) bool {
	return slices.ContainsFunc(r.ignored, func(s *step) bool { _, ok := s.accepts(s.body, a, r.scope); return ok })
}

func (r *runner) hearNothing(ctx context.Context, s *step, when string) error {
	for deadline := time.Now().Add(s.duration); ; {
		a, err := r.next(ctx, deadline, func(end string) bool { return r.uses(end) && (!s.onEnd || end == s.end) })
		if a == nil {
			return err
		}
		if !r.ignores(a) {
			return &Failure{Problem: "expected nothing " + when, Details: r.withQueue(r.describe("got", a))}
		}
	}
}
