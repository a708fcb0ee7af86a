// Package bolt is the embedded store: one bbolt file, used by one process.
package bolt

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"runtime/debug"
	"sync/atomic"

	"go.etcd.io/bbolt"

	"github.com/isigw/isigw/internal/store"
)

// The file has two buckets. Numbers are big-endian.
var (
	recordsBucket = []byte("records") // key: value, checksum:32
	metaBucket    = []byte("meta")
	formatKey     = []byte("format") // version:32
	totalKey      = []byte("total")  // the total of the records:64
)

const checksumSize = 4

// A Store is an open file. It is a store.Backend.
type Store struct {
	db     *bbolt.DB
	path   string
	broken atomic.Pointer[error] // set once bbolt has panicked, after which it is not trusted
}

// weight is what a stored value adds to the total, which reveals records that are missing
// or stale although each is sound: it counts them and sums their checksums.
func weight(stored []byte) uint64 {
	if len(stored) < checksumSize {
		return 0
	}
	return uint64(binary.BigEndian.Uint32(stored[len(stored)-checksumSize:]))<<32 + 1
}

// Load implements store.Backend.
func (s *Store) Load(ctx context.Context, visit func(store.Record) error) error {
	var visiting bool
	var visitErr error
	err := s.transact(false, &visiting, func(records *bbolt.Bucket, total *uint64) error {
		var found uint64
		cursor := records.Cursor()
		for key, stored := cursor.First(); key != nil; key, stored = cursor.Next() {
			if uint32(found)%1024 == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			end := max(0, len(stored)-checksumSize)
			r := store.Record{Key: key, Value: stored[:end:end]}
			if len(stored) < checksumSize || r.Checksum() != binary.BigEndian.Uint32(stored[end:]) {
				return damaged("record %.64x has a wrong checksum", key)
			}
			found += weight(stored)
			visiting = true
			visitErr = visit(r)
			visiting = false
			if visitErr != nil {
				return nil
			}
		}
		if found != *total {
			return damaged("the %d records found are not the %d last written", uint32(found), uint32(*total))
		}
		return nil
	})
	if err != nil {
		return storeError(s.path, err)
	}
	return visitErr
}

// Commit implements store.Backend. It cannot be interrupted once it has begun.
func (s *Store) Commit(ctx context.Context, batch []store.Record) error {
	if err := store.Check(batch...); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	// bbolt splits a node only at the commit, so a large batch out of order would be quadratic.
	batch = store.Coalesce(batch)
	return storeError(s.path, s.transact(true, new(bool), func(records *bbolt.Bucket, total *uint64) error {
		records.FillPercent = 0.8
		for _, r := range batch {
			*total -= weight(records.Get(r.Key))
			if r.Value == nil {
				if err := records.Delete(r.Key); err != nil {
					return err
				}
				continue
			}
			stored := append(make([]byte, 0, len(r.Value)+checksumSize), r.Value...)
			stored = binary.BigEndian.AppendUint32(stored, r.Checksum())
			*total += weight(stored)
			if err := records.Put(r.Key, stored); err != nil {
				return err
			}
		}
		return nil
	}))
}

// transact runs one transaction. bbolt reads through a memory map and panics at what it does
// not expect, so faults and panics become errors, except while foreign is set: those are the caller's.
func (s *Store) transact(write bool, foreign *bool, do func(records *bbolt.Bucket, total *uint64) error) (err error) {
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
	meta, records := tx.Bucket(metaBucket), tx.Bucket(recordsBucket)
	if meta == nil || len(meta.Get(formatKey)) != 4 {
		return damaged("it has no isigw format version")
	}
	if err := store.CheckFormat(binary.BigEndian.Uint32(meta.Get(formatKey))); err != nil {
		return err
	}
	if records == nil || len(meta.Get(totalKey)) != 8 {
		return damaged("its records are missing")
	}
	total := binary.BigEndian.Uint64(meta.Get(totalKey))
	if err := do(records, &total); err != nil || !write {
		return err
	}
	if err := meta.Put(totalKey, binary.BigEndian.AppendUint64(nil, total)); err != nil {
		return err
	}
	return tx.Commit()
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
