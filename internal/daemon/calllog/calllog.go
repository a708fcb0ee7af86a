// Package calllog keeps a record of each call that has ended: the latest in memory,
// and all in a file of JSON lines if there is one.
package calllog

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// DefaultSize is how many records a gateway keeps in memory.
const DefaultSize = 1 << 14

const (
	// batchSize bounds what a reader copies at once, and so how long a call can wait for it.
	batchSize = 128
	// gather lets records pile up, so that a busy gateway does not wake a reader for each.
	gather = 10 * time.Millisecond
)

// Filter selects calls. A field that is zero selects all.
type Filter struct {
	User isi.ITSI // as either party
	Link string   // on either side
	// A call is selected if it stood at any time from Since to just before Until.
	Since, Until time.Time
}

// Match reports whether a call is selected.
func (f *Filter) Match(c *ssbridge.CallInfo) bool {
	return (f.User == 0 || c.Calling == f.User || c.Called == f.User) &&
		(f.Link == "" || c.In.Link == f.Link || c.Out.Link == f.Link) &&
		(c.Ended.IsZero() || !c.Ended.Before(f.Since)) && (f.Until.IsZero() || c.Started.Before(f.Until))
}

// Log holds the latest records. Readers and the file copy from it, so a slow one loses
// records and never holds up a call. It is safe for concurrent use.
type Log struct {
	log     zerolog.Logger
	file    atomic.Pointer[file]
	dropped atomic.Uint64

	mu    sync.Mutex
	ring  ring
	added uint64
	wake  chan struct{} // closed by the next record; nil when nobody waits
}

// New returns a log that keeps size records in memory.
func New(size int, log zerolog.Logger) *Log {
	return &Log{ring: newRing(size), log: log}
}

// Ended adds a record. It allocates only for one with unusually long texts.
func (l *Log) Ended(info *ssbridge.CallInfo) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.ring.put(l.added, info)
	l.added++
	if l.wake != nil {
		close(l.wake)
		l.wake = nil
	}
}

// Noted makes a Log an observer of the engine.
func (*Log) Noted(*ssbridge.Note) {}

// Dropped counts the records that did not reach the file.
func (l *Log) Dropped() uint64 { return l.dropped.Load() }

// Cursor is a reader's place in a Log.
type Cursor struct {
	log   *Log
	next  uint64
	batch []ssbridge.CallInfo
}

// End returns the place after the latest record.
func (l *Log) End() *Cursor {
	l.mu.Lock()
	defer l.mu.Unlock()
	return &Cursor{log: l, next: l.added}
}

// Read returns the next few records, valid until the next call, and how many before
// them were overwritten unread.
func (c *Cursor) Read() (records []ssbridge.CallInfo, lost uint64) {
	if c.batch == nil {
		c.batch = make([]ssbridge.CallInfo, 0, batchSize)
	}
	l := c.log
	l.mu.Lock()
	defer l.mu.Unlock()
	size := l.ring.size()
	if l.added-c.next > size {
		lost, c.next = l.added-size-c.next, l.added-size
	}
	for records = c.batch; c.next < l.added && len(records) < batchSize; c.next++ {
		records = append(records, l.ring.get(c.next))
	}
	return records, lost
}

// Wait returns when there is something to read, or with an error when ctx ends.
func (c *Cursor) Wait(ctx context.Context) error {
	l := c.log
	l.mu.Lock()
	if c.next < l.added {
		l.mu.Unlock()
		return ctx.Err()
	}
	if l.wake == nil {
		l.wake = make(chan struct{})
	}
	wake := l.wake
	l.mu.Unlock()
	select {
	case <-wake:
		time.Sleep(gather)
	case <-ctx.Done():
	}
	return ctx.Err()
}
