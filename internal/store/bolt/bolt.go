// Package bolt is the embedded store: one bbolt file, used by one process.
package bolt

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"os"
	"runtime/debug"
	"sync"
	"sync/atomic"

	"go.etcd.io/bbolt"

	"github.com/isigw/isigw/internal/store"
)

// A Store is an open file. It is a store.Backend.
type Store struct {
	db     *bbolt.DB
	file   *os.File // that of db
	path   string
	broken atomic.Pointer[error] // set once bbolt has panicked, after which it is not trusted

	sweepAt  uint64 // journal entries at which a sweep starts
	directAt int    // records in a batch that may skip an empty journal

	commitMu sync.Mutex
	sweep    sweep
	doubt    *doubt
	reserved int64        // the file is at least so long
	loads    atomic.Int32 // under way
}

func newStore(db *bbolt.DB, file *os.File) *Store {
	return &Store{db: db, file: file, path: file.Name(), sweepAt: 4096, directAt: 1024}
}

// Load implements store.Backend.
func (s *Store) Load(ctx context.Context, visit func(store.Record) error) error {
	s.loads.Add(1)
	defer s.loads.Add(-1)
	var visiting bool
	var stopped error
	emit := func(r store.Record) error {
		if r.Value != nil {
			visiting = true
			stopped = visit(r)
			visiting = false
		}
		return stopped
	}
	err := s.transact(false, &visiting, func(c *contents) error { return c.merge(ctx, emit) })
	if stopped != nil {
		return stopped
	}
	return storeError(s.path, err)
}

// merge emits the records in key order, with those of the journal, deletions too, in place of older ones.
func (c *contents) merge(ctx context.Context, emit func(store.Record) error) error {
	recent, found, err := c.readJournal(ctx)
	if err != nil {
		return err
	}
	settled, err := scan(ctx, c.records, func(r store.Record) error {
		for len(recent) > 0 && bytes.Compare(recent[0].Key, r.Key) <= 0 {
			newer := recent[0]
			recent = recent[1:]
			if err := emit(newer); err != nil || bytes.Equal(newer.Key, r.Key) {
				return err
			}
		}
		return emit(r)
	})
	for ; err == nil && len(recent) > 0; recent = recent[1:] {
		err = emit(recent[0])
	}
	if err != nil {
		return err
	}
	return c.checkTotal(found + settled)
}

// Commit implements store.Backend. It cannot be interrupted once it has begun.
func (s *Store) Commit(ctx context.Context, batch []store.Record) error {
	if err := store.Check(batch...); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	s.commitMu.Lock()
	defer s.commitMu.Unlock()
	if err := s.resolveDoubt(); err != nil {
		return storeError(s.path, err)
	}
	err := s.transact(true, new(bool), func(c *contents) error {
		s.reserve(c.meta.Tx().Size())
		first, last := c.journalSpan()
		entries := last + 1 - first
		if entries == 0 && len(batch) >= s.directAt {
			// bbolt splits a node only at the commit, so a large batch out of order would be quadratic.
			return c.settle(store.Coalesce(batch))
		}
		if s.sweep.through != 0 || entries >= s.sweepAt {
			if err := s.sweep.step(c, first, last, sweepPace*len(batch)); err != nil {
				return err
			}
		}
		return c.appendJournal(last+1, batch)
	})
	if err != nil {
		s.sweep = sweep{}
	}
	return storeError(s.path, err)
}

// transact runs one transaction. bbolt reads through a memory map and panics at what it does
// not expect, so faults and panics become errors, except while foreign is set: those are the caller's.
func (s *Store) transact(write bool, foreign *bool, do func(*contents) error) (err error) {
	if broken := s.broken.Load(); broken != nil {
		return *broken
	}
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if *foreign {
			return
		}
		if cause := recover(); cause != nil {
			broken := damaged("%v", cause)
			s.broken.Store(&broken)
			err = broken
		}
	}()
	tx, err := s.db.Begin(write)
	if err != nil {
		return err
	}
	defer tx.Rollback() //nolint:errcheck // It fails only after a commit.
	c, err := contentsOf(tx)
	if err != nil {
		return err
	}
	if err := do(c); err != nil || !write {
		return err
	}
	if err := c.saveTotal(); err != nil {
		return err
	}
	id := uint64(tx.ID())
	if err = tx.Commit(); err != nil {
		s.noteDoubt(id)
	}
	return err
}

// AtomicRecords implements store.Backend: every batch is one transaction.
func (s *Store) AtomicRecords() int { return math.MaxInt }

// Close implements store.Backend. It waits for a Load or Commit in progress.
func (s *Store) Close() error {
	if broken := s.broken.Load(); broken != nil {
		// A panic can leave bbolt's mutexes locked; the file is released when the process ends.
		return storeError(s.path, *broken)
	}
	return storeError(s.path, s.db.Close())
}

func damaged(format string, args ...any) error {
	return fmt.Errorf("%w: %s", store.ErrDamaged, fmt.Sprintf(format, args...))
}

func storeError(path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("store %s: %w", path, err)
}
