package store_test

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/isigw/isigw/internal/store"
	"github.com/isigw/isigw/internal/store/storetest"
)

// A list is a backend that keeps what it is given.
type list struct {
	store.Backend
	records []store.Record
	loadErr error
}

func (l *list) Commit(_ context.Context, batch []store.Record) error {
	l.records = append(l.records, batch...)
	return nil
}

func (l *list) Load(_ context.Context, visit func(store.Record) error) error {
	for _, r := range l.records {
		if err := visit(r); err != nil {
			return err
		}
	}
	return l.loadErr
}

func TestEveryDamageToABackupIsNoticed(t *testing.T) {
	good := storetest.Backup(t, &list{records: storetest.Series(3)})
	bad := [][]byte{append(slices.Clone(good), 0), storetest.Backup(t, &list{records: []store.Record{put("b", ""), put("a", "")}})}
	for i := range good {
		bad = append(bad, good[:i])
		for bit := range 8 {
			flipped := slices.Clone(good)
			flipped[i] ^= 1 << bit
			bad = append(bad, flipped)
		}
	}
	for _, backup := range bad {
		if _, err := store.ReadBackup(bytes.NewReader(backup)); !errors.Is(err, store.ErrDamaged) && !errors.Is(err, store.ErrNewer) {
			t.Fatalf("%x: got %v", backup, err)
		}
	}
}

func TestANewerBackupIsRefusedAsSuch(t *testing.T) {
	if _, err := store.ReadBackup(bytes.NewBufferString("isigw backup\n\x00\x00\x00\x02")); !errors.Is(err, store.ErrNewer) {
		t.Fatal(err)
	}
}

func TestAFailedLoadWritesNoBackup(t *testing.T) {
	var out bytes.Buffer
	if _, err := store.Backup(t.Context(), &list{records: storetest.Series(3), loadErr: errDisk}, &out); !errors.Is(err, errDisk) || out.Len() > 0 {
		t.Fatalf("got %v and %d octets", err, out.Len())
	}
}

func TestABackupOfSeveralChunks(t *testing.T) {
	from, to := list{records: storetest.Series(20_000)}, list{}
	snapshot, err := store.ReadBackup(bytes.NewReader(storetest.Backup(t, &from)))
	must(t, err)
	must(t, snapshot.CopyTo(t.Context(), &to))
	storetest.Expect(t, &to, storetest.Content{}.Apply(from.records...))
}

func FuzzReadBackup(f *testing.F) {
	f.Add(storetest.Backup(f, &list{}))
	f.Add(storetest.Backup(f, &list{records: storetest.Series(2)}))
	f.Fuzz(func(t *testing.T, backup []byte) {
		snapshot, err := store.ReadBackup(bytes.NewReader(backup))
		if err != nil {
			return
		}
		var copied list
		must(t, snapshot.CopyTo(t.Context(), &copied))
		if !bytes.Equal(storetest.Backup(t, &copied), backup) {
			t.Fatal("accepted what Backup would not write")
		}
	})
}
