package storetest

import (
	"bytes"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/isigw/isigw/internal/store"
)

// Fixture is a backup in format 1 that holds FixtureContent. It must stay readable for ever.
//
//go:embed testdata/format1.backup
var Fixture []byte

// FixtureContent is what the fixtures of format 1 hold.
func FixtureContent() Content {
	return Content{"\x00": "lowest", "empty": "", strings.Repeat("\xff", 64): strings.Repeat("v", 1024)}.Apply(Series(100)...)
}

// Conformance tests a backend, in a new place for each case.
func Conformance(t *testing.T, newPlace func(*testing.T) Place) {
	for _, c := range []struct {
		name string
		test func(*testing.T, Place)
	}{
		{"RandomBatchesSurviveReopening", randomBatches},
		{"LimitsOfARecord", limits},
		{"LargestBatches", largestBatches},
		{"LoadIsASnapshot", loadIsASnapshot},
		{"LoadStops", loadStops},
		{"ClosedStoreRefuses", closedRefuses},
		{"Writer", writer},
		{"BackupAndRestore", backupAndRestore},
		{"RestoreRefuses", restoreRefuses},
	} {
		t.Run(c.name, func(t *testing.T) { c.test(t, newPlace(t)) })
	}
}

func (p Place) expect(t *testing.T, want Content) {
	t.Helper()
	b := p.Open()
	Expect(t, b, want)
	Must(t, b.Close())
}

func randomBatches(t *testing.T, p Place) {
	random, want := rand.New(rand.NewPCG(1, 2)), Content{}
	for round := range 6 {
		b := p.Open()
		Expect(t, b, want)
		for range 8 {
			batch := make([]store.Record, random.IntN(400))
			for i := range batch {
				n := random.IntN(900)
				batch[i] = Delete(string([]byte{byte(n)}) + strings.Repeat("/", n/256*20))
				if random.IntN(10) < []int{9, 5, 1}[round%3] {
					batch[i].Value = bytes.Repeat([]byte{byte(i)}, random.IntN(store.MaxValue))
				}
			}
			Commit(t, b, batch...)
			want.Apply(batch...)
		}
		Must(t, b.Close())
	}
	p.expect(t, want)
}

func limits(t *testing.T, p Place) {
	b := p.Open()
	defer b.Close()
	longest := Put(strings.Repeat("k", store.MaxKey), strings.Repeat("v", store.MaxValue))
	Commit(t, b)
	Commit(t, b, longest, Put("empty", ""), Delete("absent"))
	for _, bad := range []store.Record{Put("", "v"), Put(string(longest.Key)+"k", "v"), Put("k", string(longest.Value)+"v")} {
		if err := b.Commit(t.Context(), []store.Record{Put("good", "v"), bad}); !errors.Is(err, store.ErrBadRecord) {
			t.Errorf("key of %d, value of %d: got %v", len(bad.Key), len(bad.Value), err)
		}
	}
	Expect(t, b, Content{"empty": ""}.Apply(longest))
}

func largestBatches(t *testing.T, p Place) {
	b := p.Open()
	defer b.Close()
	batch := make([]store.Record, 2*min(b.AtomicRecords(), 1024)+1)
	for i := range batch {
		batch[i] = Put(fmt.Sprintf("%0*d", store.MaxKey, i), strings.Repeat("v", store.MaxValue))
	}
	Commit(t, b, batch...)
	Expect(t, b, Content{}.Apply(batch...))
}

func loadIsASnapshot(t *testing.T, p Place) {
	b := p.Open()
	defer b.Close()
	series := Series(12_000) // more than one page of any backend
	Commit(t, b, series...)
	got := Content{}
	Must(t, b.Load(t.Context(), func(r store.Record) error {
		if len(got) == 0 {
			Commit(t, b, store.Record{Key: series[len(series)-1].Key}, Put("z", "late"))
		}
		got.Apply(r)
		return nil
	}))
	if _, late := got["z"]; late || len(got) != len(series) {
		t.Fatalf("got %d records of %d; the late one: %v", len(got), len(series), late)
	}
}

func loadStops(t *testing.T, p Place) {
	b := p.Open()
	defer b.Close()
	Commit(t, b, Series(3)...)
	enough, visits := errors.New("enough"), 0
	if err := b.Load(t.Context(), func(store.Record) error { visits++; return enough }); !errors.Is(err, enough) || visits != 1 {
		t.Errorf("got %v after %d visits", err, visits)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := b.Load(ctx, func(store.Record) error { return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
}

func closedRefuses(t *testing.T, p Place) {
	b := p.Open()
	Must(t, b.Close())
	Must(t, b.Close())
	if b.Commit(t.Context(), Series(1)) == nil {
		t.Error("a closed store took a commit")
	}
	p.expect(t, Content{})
}

func writer(t *testing.T, p Place) {
	b, want := p.Open(), Content{}
	var durable uint64
	w := store.NewWriter(b, store.WriterConfig{Committed: func(seq uint64, err error) {
		if err == nil {
			durable = seq
		}
	}})
	const writes = 3000
	for seq := range uint64(writes) {
		write := []store.Record{Numbered(seq), {Key: Numbered(seq / 3).Key}, Put("last", fmt.Sprint(seq))}
		Must(t, w.Write(seq+1, write...))
		want.Apply(write...)
	}
	Must(t, w.Close(t.Context()))
	Must(t, b.Close())
	if durable != writes {
		t.Errorf("confirmed up to %d, want %d", durable, writes)
	}
	p.expect(t, want)
}

func backupAndRestore(t *testing.T, p Place) {
	n, err := p.Restore(bytes.NewReader(Fixture), false)
	if err != nil || n != len(FixtureContent()) {
		t.Fatalf("restored %d records: %v", n, err)
	}
	b := p.Open()
	Expect(t, b, FixtureContent())
	if !bytes.Equal(Backup(t, b), Fixture) {
		t.Error("the backup differs from the one restored")
	}
	Commit(t, b, Put("extra", "v"), Delete("empty"))
	Must(t, b.Close())
	_, err = p.Restore(bytes.NewReader(Fixture), true)
	Must(t, err)
	p.expect(t, FixtureContent())
}

func restoreRefuses(t *testing.T, p Place) {
	refused := func(backup []byte, force bool, want error) {
		t.Helper()
		if _, err := p.Restore(bytes.NewReader(backup), force); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
	b := p.Open()
	Commit(t, b, Put("a", "1"))
	refused(Fixture, true, store.ErrInUse)
	Commit(t, b, Put("b", "2"))
	Must(t, b.Close())
	refused(Fixture, false, store.ErrNotEmpty)
	refused(Fixture[:len(Fixture)-1], true, store.ErrDamaged)
	p.expect(t, Content{"a": "1", "b": "2"})
}
