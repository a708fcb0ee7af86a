package load

import (
	"context"
	"sync"
	"time"

	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

const (
	// sweepEvery is how often overdue attempts, the context and the links are looked at.
	sweepEvery = 50 * time.Millisecond
	// shortestSleep keeps a high rate from costing a wake-up for every attempt.
	shortestSleep = 100 * time.Microsecond
	probePause    = 100 * time.Millisecond
)

// run is the calling side. Its link's reader and its pacer take turns under one lock.
type run struct {
	Config
	answerer *answerer
	home     *Home
	ends     []*end

	mu       sync.Mutex
	caller   *end
	began    time.Time     // zero before and after the run
	now      time.Duration // since then
	hurried  bool
	calls    calls
	requests requests
	alarm    *alarm
	wakeAt   time.Duration
}

func newRun(config Config) *run {
	r := &run{Config: config}
	r.calls.init(r)
	r.requests.init(r)
	return r
}

func (r *run) meet(ctx context.Context) (err error) {
	ctx, cancel := context.WithTimeout(ctx, r.Patience)
	defer cancel()
	if r.alarm, err = newAlarm(); err != nil {
		return err
	}
	if r.Answerer != nil {
		r.answerer = newAnswerer(&r.Config)
		if err := r.startEnd(r.answerer.end, *r.Answerer); err != nil {
			return err
		}
	}
	r.caller = newEnd(&r.mu, r.receive)
	if err := r.startEnd(r.caller, r.Caller); err != nil {
		return err
	}
	for _, e := range r.ends {
		if err := e.link.WaitUp(ctx); err != nil {
			return err
		}
	}
	for _, e := range r.ends {
		if r.NoProbe {
			time.Sleep(probePause)
		} else if err := e.probe(ctx); err != nil {
			return err
		}
	}
	if r.Home != nil {
		r.home, err = AttachHome(ctx, r.Home, r.CRV)
	}
	return err
}

func (r *run) startEnd(e *end, config link.Config) error {
	if err := e.start(config); err != nil {
		return err
	}
	if r.ends = append(r.ends, e); config.Listen != "" && r.Listening != nil {
		r.Listening(config.Name, e.link.URL())
	}
	return nil
}

func (r *run) close() {
	for _, e := range r.ends {
		e.link.Close()
	}
	if r.home != nil {
		r.home.Close()
	}
	if r.alarm != nil {
		r.alarm.close()
	}
}

// failure returns why the run cannot go on.
func (r *run) failure() error {
	for _, e := range r.ends {
		if err := e.link.Err(); err != nil {
			return err
		}
	}
	if r.home != nil {
		return r.home.Err()
	}
	return nil
}

func (r *run) drive(ctx context.Context) (_ Report, err error) {
	r.mu.Lock()
	r.began = time.Now()
	for sweepAt := sweepEvery; ; {
		if r.now = time.Since(r.began); r.now >= sweepAt {
			sweepAt = r.now + sweepEvery
			err = r.sweep(ctx)
		}
		if r.advance(); r.over() {
			break
		}
		r.setAlarm(min(sweepAt, r.calls.next(), r.requests.next()))
		r.mu.Unlock()
		r.alarm.wait()
		r.mu.Lock()
	}
	r.requests.hangUp()
	r.mu.Unlock()
	if r.answerer != nil && err == nil {
		r.answerer.awaitIdle(r.Timeout)
	}
	return r.report(), err
}

func (r *run) setAlarm(at time.Duration) {
	r.wakeAt = at
	r.alarm.set(max(at-time.Since(r.began), shortestSleep))
}

func (r *run) sweep(ctx context.Context) error {
	err := r.failure()
	if r.hurried = err != nil || ctx.Err() != nil; r.hurried {
		r.calls.stop()
		r.requests.stop()
	}
	if err != nil {
		r.calls.expire(never, "link lost")
		r.requests.expire(never, "link lost")
	} else {
		r.calls.expire(r.now, "timeout")
		r.requests.expire(r.now, "timeout")
	}
	if r.Progress != nil {
		r.Progress(r.calls.ended() + r.requests.ended())
	}
	return err
}

func (r *run) advance() {
	r.calls.advance()
	r.requests.advance()
	r.calls.clock(r.now)
	r.requests.clock(r.now)
}

func (r *run) over() bool { return r.calls.over() && r.requests.over() }

func (r *run) receive(m *pisn.Message) {
	if r.began.IsZero() || !m.Ref.Flag {
		r.caller.refuse(m)
		return
	}
	if r.now = time.Since(r.began); !r.calls.receive(m) && !r.requests.receive(m) {
		r.caller.refuse(m)
	}
	r.advance()
	if next := min(r.calls.next(), r.requests.next()); r.over() {
		r.setAlarm(r.now)
	} else if next < r.wakeAt {
		r.setAlarm(next)
	}
}

// newRef returns a call reference that is not in use.
func (r *run) newRef() pisn.CallRef {
	for {
		if ref := r.caller.link.NewRef(); r.calls.byRef[ref.Value] == nil && ref != r.requests.ref {
			return ref
		}
	}
}

// users returns the parties of the nth attempt. They are scattered, since users in order
// would flatter a cache or a store, and each round through them pairs them anew.
func (r *run) users(n int) (a, b isi.ITSI) {
	const prime = 2654435761 // above any number of users, so that none is left out
	users := uint64(r.Users)
	i := uint64(n) % users * prime % users
	return r.From.First + isi.ITSI(i), r.To.First + isi.ITSI((i+uint64(n)/users)%users)
}

func (r *run) report() Report {
	r.mu.Lock()
	report := Report{Seconds: time.Since(r.began).Seconds(), Calls: r.calls.tally(), Requests: r.requests.tally()}
	r.began = time.Time{}
	r.mu.Unlock()
	for _, e := range r.ends {
		report.Messages += e.count()
	}
	return report
}
