package capture

import (
	"context"
	"io"
	"math"
	"sync/atomic"
	"time"
	"unique"
)

// batchSize bounds what a follower copies while it holds the ring's lock, and so how long Add can wait.
const batchSize = 16 << 10

// Follower reads a Recorder's records in order. It lags by at most the ring's size; beyond that it loses the
// oldest. It holds nothing in the Recorder, so it needs no closing. One goroutine at a time may use it.
type Follower struct {
	rec    *Recorder
	next   position
	end    uint64 // the count of records at which a snapshot stops
	since  time.Time
	lost   uint64
	losses *atomic.Uint64
	buf    []byte
	unread []byte
}

// Follow returns a follower of the records added from now on.
func (r *Recorder) Follow() *Follower {
	r.mu.Lock()
	defer r.mu.Unlock()
	return &Follower{rec: r, next: r.head, end: math.MaxUint64, losses: &r.missed}
}

// FollowSince returns a follower that starts with the held records not older than since.
func (r *Recorder) FollowSince(since time.Time) *Follower {
	r.mu.Lock()
	defer r.mu.Unlock()
	return &Follower{rec: r, next: r.tail, end: math.MaxUint64, since: since, losses: &r.missed}
}

// Each calls visit for the records now held that are not older than since, until it fails.
// The record's data is valid only during the call. Add goes on meanwhile.
func (r *Recorder) Each(since time.Time, visit func(Record) error) error {
	r.mu.Lock()
	f := Follower{rec: r, next: r.tail, end: r.head.records, since: since, losses: &r.missed}
	r.mu.Unlock()
	for rec, ok := f.Poll(); ok; rec, ok = f.Poll() {
		if err := visit(rec); err != nil {
			return err
		}
	}
	return nil
}

// Snapshot writes the records now held that are not older than since as pcapng, and returns their number.
func (r *Recorder) Snapshot(to io.Writer, since time.Time) (int, error) {
	w, n := NewWriter(to), 0
	if err := r.Each(since, func(rec Record) error { n++; return w.Write(rec) }); err != nil {
		return n, err
	}
	return n, w.Flush()
}

// Lost returns how many records were overwritten before this follower read them.
func (f *Follower) Lost() uint64 { return f.lost }

// Next waits for a record, whose data is valid until the next call. It fails only when ctx ends.
func (f *Follower) Next(ctx context.Context) (Record, error) {
	for ctx.Err() == nil {
		if rec, ok := f.Poll(); ok {
			return rec, nil
		}
		f.wait(ctx)
	}
	return Record{}, ctx.Err()
}

// Poll is Next without the wait: it returns false when the follower has caught up.
func (f *Follower) Poll() (Record, bool) {
	for len(f.unread) > 0 || f.fill() {
		e := f.unread[:le.Uint32(f.unread)]
		f.unread = f.unread[len(e):]
		rec := Record{Time: time.Unix(0, int64(le.Uint64(e[4:]))), Dir: Direction(e[12]), Kind: Kind(e[13])}
		if rec.Time.Before(f.since) {
			continue
		}
		rest := e[entryHeaderLen:len(e):len(e)]
		for i, name := range []*string{&rec.Node, &rec.Link, &rec.Peer} {
			n := e[14+i]
			*name, rest = unique.Make(string(rest[:n])).Value(), rest[n:]
		}
		rec.Data = rest
		return rec, true
	}
	return Record{}, false
}

func (f *Follower) fill() bool {
	if f.buf == nil {
		f.buf = make([]byte, 0, 2*batchSize)
	}
	r := f.rec
	r.mu.Lock()
	defer r.mu.Unlock()
	if f.next.records < min(r.tail.records, f.end) {
		lost := min(r.tail.records, f.end) - f.next.records
		f.lost += lost
		f.losses.Add(lost)
		f.next = r.tail
	}
	f.buf = f.buf[:0]
	for f.next.records < min(r.head.records, f.end) && len(f.buf) < batchSize {
		e := r.entryAt(f.next)
		f.buf = append(f.buf, e...)
		f.next.advance(e)
	}
	f.unread = f.buf
	return len(f.buf) > 0
}

func (f *Follower) wait(ctx context.Context) {
	r := f.rec
	r.mu.Lock()
	if f.next != r.head || len(f.unread) > 0 {
		r.mu.Unlock()
		return
	}
	if r.wake == nil {
		r.wake = make(chan struct{})
	}
	wake := r.wake
	r.mu.Unlock()
	select {
	case <-wake:
	case <-ctx.Done():
	}
}
