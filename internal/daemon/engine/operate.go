package engine

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/ccbs"
	"github.com/isigw/isigw/ssbridge/standard"
)

// Errors of an operator's commands.
var (
	ErrNoLink     = errors.New("there is no such link")
	ErrLinkDown   = errors.New("the link is down")
	ErrNoCall     = errors.New("there is no such call")
	ErrNotDurable = errors.New("the change is made, but not yet stored")
)

// operate runs f under the lock, on a goroutine of its own. A panic that has left the core
// half changed must end the process, and net/http would recover from it.
func (e *Engine) operate(f func() error) error {
	result := make(chan error, 1)
	go func() {
		err := ErrStopped
		if e.enter() {
			err = f()
			e.mu.Unlock()
		}
		result <- err
	}()
	return <-result
}

// Change runs f within the core's Do, and waits until all that it saved is durable. f must
// be quick, and change nothing if it fails. The event stands for the change in captures.
func (e *Engine) Change(ctx context.Context, event Event, f func(*standard.Gateway) error) error {
	stored := make(chan error, 1)
	err := e.operate(func() (err error) {
		now := e.stamp()
		effects := e.core.Do(now, func() {
			if err = f(e.core); err == nil {
				e.core.WhenStored(func(err error) { stored <- err })
			}
		})
		if err == nil {
			e.recordJSON(now, event.Link, event)
		}
		e.apply(now, effects)
		return err
	})
	if err != nil {
		return err
	}
	select {
	case err = <-stored:
	case <-ctx.Done():
		err = ctx.Err()
	case <-e.running.Done():
		err = ErrStopped
	}
	if err != nil {
		return fmt.Errorf("%w: %w", ErrNotDurable, err)
	}
	return nil
}

// Block keeps new calls off a link, or lets them on again.
func (e *Engine) Block(name string, blocked bool) error {
	event := Event{Kind: EventUnblock, Link: name}
	if blocked {
		event.Kind = EventBlock
	}
	return e.onLink(name, func(*port) error {
		e.step(event)
		return nil
	})
}

// RestartLink clears every call on a link, and sends the peer a RESTART.
func (e *Engine) RestartLink(name string) error {
	return e.onLink(name, func(p *port) error {
		if !p.up {
			return ErrLinkDown
		}
		e.step(Event{Kind: EventRestart, Link: name})
		return nil
	})
}

func (e *Engine) onLink(name string, f func(*port) error) error {
	return e.operate(func() error {
		id, known := e.core.Link(name)
		if !known {
			return fmt.Errorf("%w: %.64q", ErrNoLink, name)
		}
		return f(e.ports[id])
	})
}

// ClearCall clears a call, and returns its record.
func (e *Engine) ClearCall(id ssbridge.CallID) (ended ssbridge.CallInfo, err error) {
	err = e.operate(func() error {
		now := e.stamp()
		effects, stood := e.core.ClearCall(now, id)
		if !stood {
			return fmt.Errorf("%w: %d", ErrNoCall, id)
		}
		ended.ID = id
		for _, info := range effects.Ended {
			if info.ID == id {
				ended = info
			}
		}
		e.recordJSON(now, "", Event{Kind: EventClearCall, Call: id})
		e.apply(now, effects)
		return nil
	})
	return ended, err
}

// CancelCCBS cancels requests, and returns them once that is durable.
func (e *Engine) CancelCCBS(ctx context.Context, which Requests) (cancelled []ccbs.Info, err error) {
	err = e.Change(ctx, Event{Kind: EventCancelCCBS, Requests: which}, func(core *standard.Gateway) error {
		cancelled = core.CCBS.Cancel(which.User, which.Match)
		return nil
	})
	return cancelled, err
}

const (
	drainPoll = 10 * time.Millisecond
	// clearingGrace is how long peers get to answer the last clearing.
	clearingGrace = 500 * time.Millisecond
)

// Drain refuses new ordinary calls, and waits until no call is left or ctx ends.
// Then it clears those that remain.
func (e *Engine) Drain(ctx context.Context) {
	if e.enter() {
		e.draining = true
		e.step(Event{Kind: EventDrain})
		e.mu.Unlock()
	}
	e.awaitIdle(ctx)
	e.post(Event{Kind: EventClearAll})
	grace, cancel := context.WithTimeout(context.Background(), clearingGrace)
	defer cancel()
	e.awaitIdle(grace)
}

// awaitIdle does not wait for call-independent connections, which stand as long as any CCBS request.
func (e *Engine) awaitIdle(ctx context.Context) {
	for {
		legs := 0
		_ = e.View(func(core *standard.Gateway) { // a stopped engine is idle
			legs = core.Census().Legs
			for _, info := range core.Links() {
				legs -= info.Connections
			}
		})
		if legs == 0 {
			return
		}
		select {
		case <-time.After(drainPoll):
		case <-ctx.Done():
			return
		}
	}
}
