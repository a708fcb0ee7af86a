package bolt

import (
	"bytes"
	"context"
	"encoding/binary"

	"github.com/isigw/isigw/internal/store"
)

// Written straight to their places, records with scattered keys cost a page each, however
// they are grouped. So a commit appends them to a journal, which overrides the records
// bucket, and later commits sweep the journal into it in key order, many to a page.
//
// An entry is a run of: key length:8, value length:16, key, value.
const (
	changeHeader = 3
	deletion     = 0xffff // as the value length
	entryOctets  = 1320   // Three fill a page.
	// sweepPace is the number of records swept for each one appended. Above 1 it bounds the journal.
	sweepPace = 2
)

func entryKey(number uint64) []byte { return binary.BigEndian.AppendUint64(nil, number) }

// journalSpan returns the numbers of the oldest and the newest entry, or 1 and 0.
func (c *contents) journalSpan() (first, last uint64) {
	oldest, _ := c.journal.Cursor().First()
	if oldest == nil {
		return 1, 0
	}
	newest, _ := c.journal.Cursor().Last()
	return binary.BigEndian.Uint64(oldest), binary.BigEndian.Uint64(newest)
}

func (c *contents) appendJournal(number uint64, batch []store.Record) error {
	entry := make([]byte, 0, entryOctets)
	for i, r := range batch {
		length := uint16(len(r.Value))
		if r.Value == nil {
			length = deletion
		}
		entry = binary.BigEndian.AppendUint16(append(entry, byte(len(r.Key))), length)
		entry = append(append(entry, r.Key...), r.Value...)
		if i+1 < len(batch) && len(entry)+changeHeader+len(batch[i+1].Key)+len(batch[i+1].Value) <= entryOctets {
			continue
		}
		if err := c.set(c.journal, store.Record{Key: entryKey(number), Value: entry}); err != nil {
			return err
		}
		entry, number = entry[:0], number+1
	}
	return nil
}

// readJournal returns a copy of the latest change to each key, in key order, and the journal's share of the total.
func (c *contents) readJournal(ctx context.Context) (changes []store.Record, found uint64, err error) {
	found, err = scan(ctx, c.journal, func(entry store.Record) error {
		for rest := bytes.Clone(entry.Value); len(rest) > 0; {
			var r store.Record
			if r, rest = cutChange(rest); r.Key == nil {
				return damaged("journal entry %.8x is malformed", entry.Key)
			}
			changes = append(changes, r)
		}
		return nil
	})
	return store.Coalesce(changes), found, err
}

// cutChange returns a record without a key if the entry is malformed.
func cutChange(entry []byte) (r store.Record, rest []byte) {
	if len(entry) < changeHeader {
		return r, nil
	}
	value, length := changeHeader+int(entry[0]), int(binary.BigEndian.Uint16(entry[1:]))
	switch end := value + length; {
	case length == deletion && value <= len(entry):
		return store.Record{Key: entry[changeHeader:value]}, entry[value:]
	case end <= len(entry):
		return store.Record{Key: entry[changeHeader:value], Value: entry[value:end:end]}, entry[end:]
	}
	return r, nil
}

// A sweep settles the journal up to one entry, a few records in each commit. Those entries go
// only at its end, so a sweep can be forgotten at any point and started again.
type sweep struct {
	through uint64 // 0 if none is under way
	left    []store.Record
}

// step starts or continues the sweep of a journal with these first and last entries.
func (s *sweep) step(c *contents, first, last uint64, records int) (err error) {
	if s.through == 0 {
		s.through = last
		if s.left, _, err = c.readJournal(context.Background()); err != nil {
			return err
		}
	}
	records = min(records, len(s.left))
	if err := c.settle(s.left[:records]); err != nil {
		return err
	}
	if s.left = s.left[records:]; len(s.left) > 0 {
		return nil
	}
	for number := first; number <= s.through; number++ {
		if err := c.set(c.journal, store.Record{Key: entryKey(number)}); err != nil {
			return err
		}
	}
	*s = sweep{}
	return nil
}
