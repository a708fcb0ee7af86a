// Package store keeps the core's records across restarts. It defines what a backend
// does, a Writer that commits to one in groups, and a backup format that suits them all.
// Keys and values are opaque here.
package store

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
)

// Limits of one record, in octets.
const (
	MaxKey   = 64
	MaxValue = 1024
)

// Format is the version of the containers: the file, the layout in etcd and the backup.
// The core versions the contents of its records itself.
const Format = 1

// Errors that a caller may want to tell apart.
var (
	ErrDamaged   = errors.New("damaged")
	ErrNewer     = errors.New("written by a newer version of isigw")
	ErrInUse     = errors.New("in use by another process")
	ErrNotEmpty  = errors.New("not empty")
	ErrBadRecord = errors.New("record cannot be stored")
	// ErrSnapshotGone ends a Load that ran beside commits; it can be started again.
	ErrSnapshotGone = errors.New("the snapshot being read was compacted away")
)

// A Record is a key and its value. In a write, a nil Value deletes the key.
type Record struct {
	Key, Value []byte
}

// A Backend holds records durably. Load may run beside Commit.
type Backend interface {
	// Load calls visit for each record of one consistent snapshot, in key order, and stops
	// at its first error. The record's bytes are read-only and valid only during the call.
	Load(ctx context.Context, visit func(Record) error) error
	// Commit returns nil once the batch is durable. Of equal keys the last wins.
	// After an error the batch may or may not be stored, and may be committed again.
	Commit(ctx context.Context, batch []Record) error
	// AtomicRecords is the size of the largest batch that is stored wholly or not at all.
	AtomicRecords() int
	// Close releases the store to the next process.
	Close() error
}

// Check reports the first record that is outside the limits.
func Check(records ...Record) error {
	for _, r := range records {
		if len(r.Key) == 0 || len(r.Key) > MaxKey {
			return fmt.Errorf("%w: key of %d octets, want 1 to %d", ErrBadRecord, len(r.Key), MaxKey)
		}
		if len(r.Value) > MaxValue {
			return fmt.Errorf("%w: value of %d octets, want at most %d", ErrBadRecord, len(r.Value), MaxValue)
		}
	}
	return nil
}

// Coalesce returns the batch in key order with only the last record of each key.
// It does not change its argument, and returns it if there is nothing to do.
func Coalesce(batch []Record) []Record {
	ordered := true
	for i := 1; i < len(batch) && ordered; i++ {
		ordered = byKey(batch[i-1], batch[i]) < 0
	}
	if ordered {
		return batch
	}
	order := make([]int, len(batch))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(byKey(batch[i], batch[j]), j-i) })
	sorted := make([]Record, 0, len(batch))
	for n, i := range order {
		if n == 0 || byKey(batch[i], batch[order[n-1]]) != 0 {
			sorted = append(sorted, batch[i])
		}
	}
	return sorted
}

func byKey(a, b Record) int { return bytes.Compare(a.Key, b.Key) }

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Checksum is the CRC-32C of the key and the value, started from the key's length
// so that it also notices the boundary between them moving.
func (r Record) Checksum() uint32 {
	return crc32.Update(crc32.Update(uint32(len(r.Key)), castagnoli, r.Key), castagnoli, r.Value)
}

// CheckFormat refuses a container version that this program cannot read.
func CheckFormat(version uint32) error {
	switch {
	case version == 0:
		return fmt.Errorf("%w: format version 0", ErrDamaged)
	case version > Format:
		return fmt.Errorf("%w: format %d, and this one reads up to %d", ErrNewer, version, Format)
	}
	return nil
}
