package store

import (
	"bytes"
	"maps"
	"slices"
)

// A batch is a run of whole writes, coalesced by key.
type batch struct {
	values map[string][]byte // nil deletes
	seq    uint64            // of the last write
}

func newBatch() *batch { return &batch{values: map[string][]byte{}} }

// add copies one write in, and returns by how many keys the batch grew.
func (b *batch) add(seq uint64, records []Record) int {
	before := len(b.values)
	for _, r := range records {
		b.values[string(r.Key)] = bytes.Clone(r.Value)
	}
	b.seq = seq
	return len(b.values) - before
}

// absorb takes in a later batch, and returns how many keys the two had in common.
func (b *batch) absorb(later *batch) int {
	apart := len(b.values) + len(later.values)
	maps.Copy(b.values, later.values)
	b.seq = later.seq
	return apart - len(b.values)
}

func (b *batch) records() []Record {
	records := make([]Record, 0, len(b.values))
	for key, value := range b.values {
		records = append(records, Record{Key: []byte(key), Value: value})
	}
	slices.SortFunc(records, byKey)
	return records
}
