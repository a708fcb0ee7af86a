// Package engine drives the core in real time. It joins one core to its links, the home
// SwMI, the store and a timer.
//
// One mutex guards the core. Whoever has an event takes it, runs the event and applies
// the effects, all of which only append to bounded queues. Nothing blocks under it.
package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/store"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/standard"
)

var (
	// ErrStopped is the answer of an engine that has stopped, or no longer owns its store.
	ErrStopped = errors.New("the gateway has stopped")
	// ErrUnread marks a start that has failed at the store.
	ErrUnread = errors.New("the store cannot be read")
)

// Config is what can change while an engine runs.
type Config struct {
	Core standard.Config
	// Links has the transport of each of the core's links.
	Links []LinkConfig
}

// Options is what an engine is joined to. Only Store is needed.
type Options struct {
	Store store.Backend
	// Owned is asked before each event, which is dropped if the answer is no.
	Owned func() bool

	// Node names the gateway in captures.
	Node      string
	Recorder  *capture.Recorder
	Observers []Observer
	// Latency is told, of one message in LatencySample, how long it took from its
	// arrival until all that it caused was queued.
	Latency func(time.Duration)
	Log     zerolog.Logger

	// HomeQueue bounds the octets that wait for the home SwMI. Zero is DefaultHomeQueue.
	HomeQueue int
}

// LatencySample spares most messages a second reading of the clock.
const LatencySample = 16

// Observer is told of the core's decisions. It is called under the engine's lock,
// so it must not block, and it must copy what it keeps.
type Observer interface {
	Noted(*ssbridge.Note)
	Ended(*ssbridge.CallInfo)
}

// Engine is a running core. Its methods may be called from any goroutine.
type Engine struct {
	options Options
	origin  time.Time
	writer  *store.Writer
	timer   *time.Timer
	lossLog zerolog.Logger

	running context.Context // ends when the engine stops
	halt    context.CancelFunc
	// lifecycle is held while links are opened and closed, which can block.
	lifecycle sync.Mutex

	mu      sync.Mutex
	core    *standard.Gateway
	ports   []*port // by LinkID; nil for a link that was removed
	home    homeSide
	storage storage
	journal journal
	counted uint64 // messages, for sampling their latency

	stopped, draining bool
	// Times in Unix nanoseconds.
	arrived  int64 // of whoever holds the lock
	last     int64 // given to the core
	deadline int64 // of the core
	armed    int64 // when the timer fires
}

const never = math.MaxInt64

// Start restores the core from the store, opens it, and then starts the links.
func Start(ctx context.Context, config Config, options Options) (*Engine, error) {
	core, err := standard.New(config.Core)
	if err != nil {
		return nil, err
	}
	e := &Engine{options: options, core: core, deadline: never, armed: never}
	e.lossLog = options.Log.Sample(&zerolog.BurstSampler{Burst: 10, Period: 10 * time.Second})
	if err := e.restore(ctx); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrUnread, err)
	}
	e.running, e.halt = context.WithCancel(context.Background())
	e.writer = store.NewWriter(options.Store, store.WriterConfig{Committed: e.committed})
	e.timer = time.AfterFunc(never, e.expire)
	e.origin = time.Now()
	e.post(Event{Kind: EventStart, Restored: e.storage.Restored})
	if _, err := e.relink(config, func() error { return nil }); err != nil {
		return nil, errors.Join(err, e.Stop())
	}
	return e, nil
}

// Now returns the engine's time: the wall clock at its start, plus the time since.
// It does not step when the wall clock does.
func (e *Engine) Now() time.Time { return time.Unix(0, e.nanos()) }

func (e *Engine) nanos() int64 { return e.origin.UnixNano() + int64(time.Since(e.origin)) }

// enter takes the lock for one or more events. It reports false, without the lock,
// if the engine may not act.
func (e *Engine) enter() bool {
	arrived := e.nanos()
	e.mu.Lock()
	if e.stopped || e.options.Owned != nil && !e.options.Owned() {
		e.mu.Unlock()
		return false
	}
	e.arrived = arrived
	return true
}

// stamp returns the time of the next event, which is later than that of any before it.
func (e *Engine) stamp() time.Time {
	e.last = max(e.arrived, e.last+1)
	now := time.Unix(0, e.last)
	if e.last >= e.journal.stateDue {
		e.recordState(now)
	}
	return now
}

// post runs one event.
func (e *Engine) post(event Event) {
	if e.enter() {
		e.step(event)
		e.mu.Unlock()
	}
}

// step runs an event under the lock.
func (e *Engine) step(event Event) {
	now := e.stamp()
	e.recordJSON(now, event.Link, event)
	e.apply(now, event.Apply(e.core, now))
}

// apply carries out the effects of the event at hand. There may be none.
func (e *Engine) apply(now time.Time, effects *ssbridge.Effects) {
	if effects == nil {
		return
	}
	for i := range effects.Notes {
		e.recordNote(now, &effects.Notes[i])
		for _, o := range e.options.Observers {
			o.Noted(&effects.Notes[i])
		}
	}
	for _, send := range effects.Sends {
		e.ports[send.Link].send(now, send.Message)
	}
	for i := range effects.Ended {
		for _, o := range e.options.Observers {
			o.Ended(&effects.Ended[i])
		}
	}
	if e.deadline = never; !effects.Deadline.IsZero() {
		e.deadline = effects.Deadline.UnixNano()
	}
	e.arm()
	told := len(effects.Home) > 0
	if told {
		e.tellHome(now, effects.Home)
	}
	// From here on further events may run, and reuse the effects.
	if len(effects.Records) > 0 {
		e.save(effects.Seq, effects.Records)
	}
	if told {
		e.checkHomeQueue()
	}
}

// arm touches the timer only if the deadline has moved earlier, which on a busy
// gateway is rare. A timer that fires too early finds nothing to do.
func (e *Engine) arm() {
	if e.deadline < e.armed {
		e.armed = e.deadline
		e.timer.Reset(time.Duration(e.deadline - e.nanos()))
	}
}

func (e *Engine) expire() {
	if !e.enter() {
		return
	}
	if e.armed = never; e.deadline <= e.arrived {
		e.step(Event{Kind: EventTick})
	} else {
		e.arm()
	}
	e.mu.Unlock()
}

// leaveMessage ends the event of a message from a link or the home SwMI.
func (e *Engine) leaveMessage() {
	e.counted++
	arrived, sampled := e.arrived, e.counted%LatencySample == 1
	e.mu.Unlock()
	if sampled && e.options.Latency != nil {
		e.options.Latency(time.Duration(e.nanos() - arrived))
	}
}

// storeGrace is how long a stopping engine waits for a store that does not answer.
const storeGrace = 5 * time.Second

// Stop closes the links and the home interface, and commits what is pending. It tells no
// peer of its calls: see [Engine.Drain]. The store stays open.
func (e *Engine) Stop() error {
	e.post(Event{Kind: EventStop})
	e.lifecycle.Lock()
	defer e.lifecycle.Unlock()
	e.mu.Lock()
	e.stopped = true
	e.timer.Stop()
	if h := e.home.attached; h != nil {
		h.end(ErrStopped)
	}
	ports := e.livePorts()
	e.mu.Unlock()
	e.halt()
	closePorts(ports)
	ctx, cancel := context.WithTimeout(context.Background(), storeGrace)
	defer cancel()
	return e.writer.Close(ctx)
}

// restoring is held by the one engine of a process that has slowed its collector.
var restoring sync.Mutex

func (e *Engine) restore(ctx context.Context) error {
	if restoring.TryLock() { // nearly all that is allocated now stays, so collecting it is wasted
		defer restoring.Unlock()
		defer debug.SetGCPercent(debug.SetGCPercent(800))
	}
	return e.options.Store.Load(ctx, func(r store.Record) error {
		e.storage.Restored++
		if err := e.core.Restore(ssbridge.Record(r)); err != nil {
			return fmt.Errorf("%w, or not of this version: %w", store.ErrDamaged, err)
		}
		return nil
	})
}
