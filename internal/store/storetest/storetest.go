// Package storetest holds the conformance test that every store backend passes, and its helpers.
package storetest

import (
	"bytes"
	"encoding/binary"
	"io"
	"maps"
	"slices"
	"testing"

	"github.com/isigw/isigw/internal/store"
)

// A Place is where one store lives: a folder or a prefix. It starts empty.
type Place struct {
	// Open opens the store; the test closes it.
	Open func() store.Backend
	// Restore restores a backup there.
	Restore func(backup io.Reader, force bool) (int, error)
}

// Content is what a store holds.
type Content map[string]string

// Apply changes the content as a commit would.
func (c Content) Apply(batch ...store.Record) Content {
	for _, r := range batch {
		if r.Value == nil {
			delete(c, string(r.Key))
		} else {
			c[string(r.Key)] = string(r.Value)
		}
	}
	return c
}

// Put returns a record that sets a key.
func Put(key, value string) store.Record {
	return store.Record{Key: []byte(key), Value: append([]byte{}, value...)}
}

// Delete returns a record that deletes a key.
func Delete(key string) store.Record { return store.Record{Key: []byte(key)} }

// Numbered returns record n of a series in key order, with a key of 17 octets and a value of 64.
func Numbered(n uint64) store.Record {
	key := binary.BigEndian.AppendUint64(append(make([]byte, 0, 17), 'n'), n)
	key = binary.BigEndian.AppendUint64(key, ^n)
	return store.Record{Key: key, Value: bytes.Repeat(key[1:], 4)}
}

// Series returns the first n numbered records.
func Series(n int) []store.Record {
	records := make([]store.Record, n)
	for i := range records {
		records[i] = Numbered(uint64(i))
	}
	return records
}

// Must ends the test at an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Commit commits one batch.
func Commit(t testing.TB, b store.Backend, batch ...store.Record) {
	t.Helper()
	Must(t, b.Commit(t.Context(), batch))
}

// Read loads everything, checking the order.
func Read(t testing.TB, b store.Backend) Content {
	t.Helper()
	content, last := Content{}, ""
	Must(t, b.Load(t.Context(), func(r store.Record) error {
		if string(r.Key) <= last || r.Value == nil {
			t.Errorf("key %x follows %x, or has a nil value", r.Key, last)
		}
		last = string(r.Key)
		content[last] = string(r.Value)
		return nil
	}))
	return content
}

// Expect checks that the store holds exactly what is wanted.
func Expect(t testing.TB, b store.Backend, want Content) {
	t.Helper()
	got := Read(t, b)
	for _, key := range slices.Sorted(maps.Keys(want)) {
		if value, ok := got[key]; !ok || value != want[key] {
			t.Fatalf("key %q: got %.40q (present: %v), want %.40q", key, value, ok, want[key])
		}
	}
	if len(got) != len(want) {
		t.Fatalf("got %d records, want %d", len(got), len(want))
	}
}

// Backup returns a backup of the store.
func Backup(t testing.TB, b store.Backend) []byte {
	t.Helper()
	var backup bytes.Buffer
	_, err := store.Backup(t.Context(), b, &backup)
	Must(t, err)
	return backup.Bytes()
}
