package store

import (
	"context"
	"time"
)

// run commits until the Writer is closed, and returns what kept it from committing everything.
func (w *Writer) run(ctx context.Context) error {
	var current, durable *batch
	retry := firstRetry
	for {
		var closed bool
		var result <-chan error
		if current, closed = w.next(current); current != nil {
			result = w.begin(ctx, current)
		}
		if durable != nil { // only now, so that the disk works while the promises are kept
			w.confirm(durable)
			if durable = nil; current == nil {
				continue
			}
		}
		if current == nil {
			if closed {
				return nil
			}
			select {
			case <-w.wake:
			case <-w.closing:
			}
			continue
		}
		err := w.await(ctx, result)
		if err == nil {
			durable, current, retry = current, nil, firstRetry
			continue
		}
		w.fail(err)
		if closed || ctx.Err() != nil {
			return err
		}
		w.pause(retry)
		retry = min(2*retry, lastRetry)
	}
}

// next returns the batch to commit: the failed one, if any, with the next one if they fit together.
func (w *Writer) next(failed *batch) (b *batch, closed bool) {
	w.mu.Lock()
	closed = w.closed
	if len(w.queue) == 0 || failed != nil && len(failed.values)+len(w.queue[0].values) > w.atomic {
		w.mu.Unlock()
		return failed, closed
	}
	b, w.queue[0], w.queue = w.queue[0], nil, w.queue[1:]
	w.mu.Unlock()
	if failed == nil {
		return b, closed
	}
	w.settle(failed.absorb(b))
	return failed, closed
}

// settle takes n records off the backlog and returns the rest.
func (w *Writer) settle(n int) int {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.backlog -= n
	return w.backlog
}

// begin starts a commit.
func (w *Writer) begin(ctx context.Context, b *batch) <-chan error {
	result := make(chan error, 1)
	if len(b.values) == 0 {
		result <- nil
	} else {
		go func() { result <- w.backend.Commit(ctx, b.records()) }()
	}
	return result
}

// await waits for a commit in a way that lets a hung disk be reported.
func (w *Writer) await(ctx context.Context, result <-chan error) error {
	stall := time.NewTimer(w.config.StallAfter)
	defer stall.Stop()
	for {
		select {
		case err := <-result:
			return err
		case <-ctx.Done():
			return ctx.Err()
		case <-stall.C:
			w.fail(ErrStalled)
		case <-w.wake:
			w.noticeWrites()
		}
	}
}

func (w *Writer) pause(d time.Duration) {
	timer := time.NewTimer(d)
	defer timer.Stop()
	for {
		select {
		case <-timer.C:
			return
		case <-w.closing:
			return
		case <-w.wake:
			w.noticeWrites()
		}
	}
}

func (w *Writer) noticeWrites() {
	switch seq, backlog := w.position(); {
	case w.failure != nil && seq != w.answered:
		w.fail(w.failure)
	case w.failure == nil && backlog > w.config.MaxBacklog:
		w.fail(ErrBacklog)
	}
}

func (w *Writer) fail(err error) {
	w.answered = w.setFailure(err)
	w.config.Committed(w.answered, err)
}

// setFailure returns the latest write. Each one after it wakes the goroutine if err is not nil.
func (w *Writer) setFailure(err error) (seq uint64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.failure = err
	return w.seq
}

func (w *Writer) confirm(b *batch) {
	bound := w.config.MaxBacklog
	if w.failure != nil {
		bound /= 2
	}
	if w.settle(len(b.values)) > bound {
		w.fail(ErrBacklog)
		return
	}
	w.setFailure(nil)
	w.config.Committed(b.seq, nil)
}
