package bolt

import (
	"context"
	"encoding/binary"

	"go.etcd.io/bbolt"

	"github.com/isigw/isigw/internal/store"
)

// The file has three buckets. Numbers are big-endian.
var (
	recordsBucket = []byte("records") // key: value, checksum:32
	journalBucket = []byte("journal") // number:64: entry, checksum:32
	metaBucket    = []byte("meta")
	formatKey     = []byte("format") // version:32
	totalKey      = []byte("total")  // contents.total:64
)

const checksumSize = 4

// contents is the file as one transaction sees it.
type contents struct {
	records, journal, meta *bbolt.Bucket
	// total counts the records and journal entries and sums their checksums,
	// which reveals any that is missing or stale although each is sound.
	total uint64
}

func contentsOf(tx *bbolt.Tx) (*contents, error) {
	c := &contents{records: tx.Bucket(recordsBucket), journal: tx.Bucket(journalBucket), meta: tx.Bucket(metaBucket)}
	if c.meta == nil || len(c.meta.Get(formatKey)) != 4 {
		return nil, damaged("it has no isigw format version")
	}
	if err := store.CheckFormat(binary.BigEndian.Uint32(c.meta.Get(formatKey))); err != nil {
		return nil, err
	}
	if c.records == nil || c.journal == nil || len(c.meta.Get(totalKey)) != 8 {
		return nil, damaged("its records are missing")
	}
	c.total = binary.BigEndian.Uint64(c.meta.Get(totalKey))
	c.records.FillPercent, c.journal.FillPercent = 0.8, 1
	return c, nil
}

// weight is what a stored value adds to the total.
func weight(stored []byte) uint64 {
	if len(stored) < checksumSize {
		return 0
	}
	return uint64(binary.BigEndian.Uint32(stored[len(stored)-checksumSize:]))<<32 + 1
}

func (c *contents) saveTotal() error {
	return c.meta.Put(totalKey, binary.BigEndian.AppendUint64(nil, c.total))
}

func (c *contents) checkTotal(found uint64) error {
	if found != c.total {
		return damaged("the %d entries found are not the %d last written", uint32(found), uint32(c.total))
	}
	return nil
}

// set puts or deletes one key.
func (c *contents) set(bucket *bbolt.Bucket, r store.Record) error {
	c.total -= weight(bucket.Get(r.Key))
	if r.Value == nil {
		return bucket.Delete(r.Key)
	}
	stored := append(make([]byte, 0, len(r.Value)+checksumSize), r.Value...)
	stored = binary.BigEndian.AppendUint32(stored, r.Checksum())
	c.total += weight(stored)
	return bucket.Put(r.Key, stored)
}

// settle writes a batch to its places among the records.
func (c *contents) settle(batch []store.Record) error {
	for _, r := range batch {
		if err := c.set(c.records, r); err != nil {
			return err
		}
	}
	return nil
}

// scan visits a bucket in key order, checking each checksum, and returns its share of the total.
func scan(ctx context.Context, bucket *bbolt.Bucket, visit func(store.Record) error) (found uint64, err error) {
	cursor := bucket.Cursor()
	for key, stored := cursor.First(); key != nil; key, stored = cursor.Next() {
		if uint32(found)%1024 == 0 && ctx.Err() != nil {
			return 0, ctx.Err()
		}
		end := max(0, len(stored)-checksumSize)
		r := store.Record{Key: key, Value: stored[:end:end]}
		if len(stored) < checksumSize || r.Checksum() != binary.BigEndian.Uint32(stored[end:]) {
			return 0, damaged("entry %.64x has a wrong checksum", key)
		}
		found += weight(stored)
		if err := visit(r); err != nil {
			return 0, err
		}
	}
	return found, nil
}

func (c *contents) verify() error {
	var total uint64
	for _, bucket := range []*bbolt.Bucket{c.records, c.journal} {
		found, err := scan(context.Background(), bucket, func(store.Record) error { return nil })
		if err != nil {
			return err
		}
		total += found
	}
	return c.checkTotal(total)
}
