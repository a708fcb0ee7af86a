package demo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"
)

// lookEvery is how often a wait looks at what no message announces, such as a gateway's counts.
const lookEvery = 2 * time.Millisecond

var errInterrupted = errors.New("interrupted")

// stage runs the simulated SwMIs and the PBX on the goroutine that waits, so that they need no locks.
type stage struct {
	patience time.Duration
	cues     chan func()
	readers  sync.WaitGroup
	// fault is the first thing that has gone wrong behind an act's back. It ends the act's next wait.
	fault error

	open  context.Context
	close context.CancelFunc
}

func newStage(patience time.Duration) *stage {
	s := &stage{patience: patience, cues: make(chan func(), 256)}
	s.open, s.close = context.WithCancel(context.Background())
	return s
}

// cue has f run on the stage. Any goroutine may call it.
func (s *stage) cue(f func()) {
	select {
	case s.cues <- f:
	case <-s.open.Done():
	}
}

func (s *stage) fail(err error) { s.fault = cmp.Or(s.fault, err) }

// await runs the stage until something is reached. What completes the phrase "waiting for".
func (s *stage) await(ctx context.Context, what string, reached func() bool) error {
	timeout, look := time.After(s.patience), time.Tick(lookEvery)
	for s.fault == nil && !reached() {
		select {
		case f := <-s.cues:
			f()
		case <-look:
		case <-timeout:
			return fmt.Errorf("gave up after %v of waiting for %s", s.patience, what)
		case <-ctx.Done():
			return errInterrupted
		}
	}
	if s.fault != nil {
		return fmt.Errorf("while waiting for %s: %w", what, s.fault)
	}
	return nil
}

// pass runs the stage for a while, and reports whether ctx has lasted.
func (s *stage) pass(ctx context.Context, while time.Duration) bool {
	for over := time.After(while); ; {
		select {
		case f := <-s.cues:
			f()
		case <-over:
			return true
		case <-ctx.Done():
			return false
		}
	}
}
