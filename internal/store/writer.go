package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"
)

// Defaults of WriterConfig.
const (
	DefaultMaxBacklog = 100_000
	DefaultStallAfter = 2 * time.Second
)

// A failed commit is retried after a pause that doubles between these bounds.
const (
	firstRetry = 50 * time.Millisecond
	lastRetry  = 2 * time.Second
)

// Failures of the Writer itself.
var (
	ErrBacklog = errors.New("store: too many records wait to be committed")
	ErrStalled = errors.New("store: a commit does not finish")
	ErrClosed  = errors.New("store: closed")
)

// WriterConfig configures a Writer.
type WriterConfig struct {
	// Committed is called from the Writer's goroutine, with no lock held; it may call Write.
	//
	// With a nil error, every write up to seq is durable and the store works.
	// Otherwise the store is failing, and seq is the latest write: those not yet confirmed
	// stay pending and are retried. While that lasts each new write is answered with the
	// error at once. The next nil error marks the recovery; its seq may be lower than that
	// of a failure, and then the rest is confirmed later.
	Committed func(seq uint64, err error)
	// MaxBacklog is the number of pending records past which the store counts as failing,
	// until half of them are left.
	MaxBacklog int
	// StallAfter is the duration of one commit past which the store counts as failing.
	StallAfter time.Duration
}

// A Writer commits writes to a Backend in order, as many at once as have gathered
// during the commit before.
type Writer struct {
	backend Backend
	config  WriterConfig
	atomic  int
	wake    chan struct{}
	closing chan struct{}
	done    chan struct{}
	abandon context.CancelFunc

	mu      sync.Mutex
	queue   []*batch // not yet handed to the goroutine
	backlog int      // records queued or being committed
	seq     uint64
	closed  bool
	failure error // only the goroutine changes it, and so may read it without the lock

	// These belong to the goroutine.
	answered uint64 // the last seq reported as failed
	result   error  // for Close
}

// NewWriter starts a Writer, which must be the only one to commit to the backend.
func NewWriter(backend Backend, config WriterConfig) *Writer {
	config.MaxBacklog = cmp.Or(config.MaxBacklog, DefaultMaxBacklog)
	config.StallAfter = cmp.Or(config.StallAfter, DefaultStallAfter)
	ctx, abandon := context.WithCancel(context.Background())
	w := &Writer{
		backend: backend,
		config:  config,
		atomic:  backend.AtomicRecords(),
		wake:    make(chan struct{}, 1),
		closing: make(chan struct{}),
		done:    make(chan struct{}),
		abandon: abandon,
	}
	go func() {
		defer close(w.done)
		w.result = w.run(ctx)
	}()
	return w
}

// Write copies the records and returns without waiting; seq must not decrease.
// They are stored together or not at all, unless they are more than the backend's
// AtomicRecords or the backlog is past its bound.
// It fails only for ErrBadRecord and ErrClosed, and then takes none of them.
func (w *Writer) Write(seq uint64, records ...Record) error {
	if err := Check(records...); err != nil {
		return err
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.closed {
		return ErrClosed
	}
	first := len(w.queue) == 0
	w.backlog += w.batchFor(len(records)).add(seq, records)
	w.seq = seq
	if !first && w.failure == nil && w.backlog <= w.config.MaxBacklog {
		return nil // the goroutine has been woken for this batch, and has nothing to answer
	}
	select {
	case w.wake <- struct{}{}:
	default:
	}
	return nil
}

// batchFor returns the batch that takes a write of n records. Past the bound on the backlog
// the last batch takes everything, so that memory is bounded by the number of keys.
func (w *Writer) batchFor(n int) *batch {
	if len(w.queue) > 0 {
		last := w.queue[len(w.queue)-1]
		if len(last.values)+n <= w.atomic || w.backlog > w.config.MaxBacklog {
			return last
		}
	}
	b := newBatch()
	w.queue = append(w.queue, b)
	return b
}

// Backlog returns the number of records that are not yet durable.
func (w *Writer) Backlog() int {
	_, backlog := w.position()
	return backlog
}

func (w *Writer) position() (seq uint64, backlog int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.seq, w.backlog
}

// Close commits what is pending, giving up at the first failure or when ctx ends.
// It waits for Committed to return, so do not hold a lock that Committed takes.
// The backend stays open.
func (w *Writer) Close(ctx context.Context) error {
	w.mu.Lock()
	if !w.closed {
		w.closed = true
		close(w.closing)
	}
	w.mu.Unlock()
	defer w.abandon()
	defer context.AfterFunc(ctx, w.abandon)()
	<-w.done
	if w.result != nil {
		return fmt.Errorf("store: closed with %d records not committed: %w", w.Backlog(), w.result)
	}
	return nil
}
