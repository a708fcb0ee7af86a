package replay

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/peer"
)

// DefaultTimeout is the default of [LiveOptions.Timeout].
const DefaultTimeout = 2 * time.Second

// LiveOptions say how a dialogue is played.
type LiveOptions struct {
	// Speed is 1 for the recorded pace. With 0 nothing waits but for answers.
	Speed float64
	// Timeout is how much later than recorded an answer may come.
	Timeout time.Duration
	// Ignore names fields whose differences do not count.
	Ignore []string
	// Report gets a finding for each step, and one for each unexpected message.
	Report func(Finding)
}

type player struct {
	comparer
	LiveOptions
	bench *peer.Bench

	waiting []*answer // have come, and are not yet paired
	cameAt  map[*answer]time.Time
	ended   map[peer.Call]bool // by the gateway, which will say no more of them
	// The last message played: when that was in the capture, when it was due, and when it left.
	recorded, due, sent time.Time
}

// Live plays a dialogue on a bench that has its links. A message leaves when it is due and
// the answers recorded before it have come, or have had their time. Calls that stand at the
// end are cleared. The error is of the bench; differences go to Report.
func Live(ctx context.Context, bench *peer.Bench, d *Dialogue, o LiveOptions) error {
	o.Timeout = cmp.Or(o.Timeout, DefaultTimeout)
	now := time.Now()
	p := &player{
		comparer: comparer{translator: newTranslator(), ignored: o.Ignore}, LiveOptions: o, bench: bench,
		cameAt: map[*answer]time.Time{}, ended: map[peer.Call]bool{}, recorded: d.Steps[0].Time, due: now, sent: now,
	}
	return cmp.Or(p.run(ctx, d.Steps), bench.Clear(ctx))
}

func (p *player) run(ctx context.Context, steps []Step) error {
	for len(steps) > 0 {
		var err error
		n := slices.IndexFunc(steps, func(s Step) bool { return s.Dir == capture.In })
		switch n {
		case 0:
			n, err = 1, p.play(ctx, &steps[0])
		case -1:
			n = len(steps)
			fallthrough
		default:
			err = p.expect(ctx, steps[:n])
		}
		if steps = steps[n:]; err != nil {
			return err
		}
	}
	if err := p.bench.Settle(ctx); err != nil {
		return err
	}
	if err := p.collect(ctx, time.Now()); err != nil {
		return err
	}
	p.expire(func(*answer) bool { return true })
	return nil
}

func (p *player) play(ctx context.Context, s *Step) error {
	if p.Speed > 0 {
		p.due = p.due.Add(time.Duration(float64(max(s.Time.Sub(p.recorded), 0)) / p.Speed))
	}
	if err := p.collect(ctx, p.due); err != nil {
		return err
	}
	// What has waited this long must not be taken for the answer to something later.
	p.expire(func(a *answer) bool { return s.Time.Sub(p.cameAt[a]) > p.Timeout })
	p.recorded, p.sent = s.Time, time.Now()
	m := s.Message()
	if p.lacks(s) {
		p.Report(Finding{Verdict: Skipped, Recorded: m})
		return nil
	}
	if s.Kind == capture.PSS1 {
		p.renumber(s, m, p.bench.Link(s.Link))
	}
	if s.Call != nil { // even a call that has ended may be answered about
		name, _ := p.nameOf(s.Call)
		delete(p.ended, name)
	}
	if err := p.bench.Send(ctx, s.Link, p.translate(s, m)); err != nil {
		return err
	}
	p.Report(Finding{Verdict: Played, Recorded: m})
	return nil
}

// expect waits for the answers that were recorded one after another.
func (p *player) expect(ctx context.Context, steps []Step) error {
	var absent []*Step
	for i := range steps {
		s := &steps[i]
		found, err := p.await(ctx, s)
		if err != nil {
			return err
		}
		if !found {
			absent = append(absent, s)
		}
	}
	for _, s := range absent {
		want := answerOf(s.Message())
		if i := p.findInstead(s, want, p.waiting); i >= 0 {
			p.Report(p.pair(s, want, p.take(i)))
		} else {
			p.Report(p.absent(s, want))
		}
	}
	if len(absent) > 0 { // the pace goes on from here, and does not hurry to catch up
		p.recorded, p.due = steps[len(steps)-1].Time, time.Now()
	}
	return nil
}

func (p *player) await(ctx context.Context, s *Step) (found bool, err error) {
	want, deadline := answerOf(s.Message()), p.sent.Add(s.Time.Sub(p.recorded)+p.Timeout)
	for from := 0; ; {
		if i := p.find(s, want, p.waiting[from:]); i >= 0 {
			p.Report(p.pair(s, want, p.take(from+i)))
			p.bench.Answered()
			return true, nil
		}
		if s.Call != nil {
			if name, has := p.nameOf(s.Call); has && p.ended[name] || !has && !want.opens {
				return false, nil
			}
		}
		from = len(p.waiting)
		if err := p.receive(ctx, deadline); errors.Is(err, peer.ErrTimeout) {
			return false, nil
		} else if err != nil {
			return false, err
		}
	}
}

// collect takes what comes until a time.
func (p *player) collect(ctx context.Context, until time.Time) error {
	for {
		if err := p.receive(ctx, until); errors.Is(err, peer.ErrTimeout) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

func (p *player) receive(ctx context.Context, deadline time.Time) error {
	m, err := p.bench.Receive(ctx, deadline)
	switch {
	case err != nil || peer.IsListing(m):
		return err
	case len(p.waiting) == peer.MaxUnread:
		return peer.ErrFlooded
	}
	p.note(m)
	return nil
}

func (p *player) note(m *dissect.Message) {
	a := answerOf(m)
	p.waiting, p.cameAt[a] = append(p.waiting, a), p.recorded
	if peer.Closes(m) {
		p.ended[a.call] = true
	} else {
		delete(p.ended, a.call)
	}
}

func (p *player) take(i int) *answer {
	a := p.waiting[i]
	p.waiting = slices.Delete(p.waiting, i, i+1)
	delete(p.cameAt, a)
	return a
}

// expire reports the oldest waiting messages as unexpected, for as long as they are stale.
func (p *player) expire(stale func(*answer) bool) {
	for len(p.waiting) > 0 && stale(p.waiting[0]) {
		p.Report(Finding{Verdict: Unexpected, Replayed: p.take(0).Message})
	}
}
