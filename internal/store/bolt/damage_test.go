package bolt

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"go.etcd.io/bbolt"

	"github.com/isigw/isigw/internal/store"
	"github.com/isigw/isigw/internal/store/storetest"
)

func TestRefusedFilesAreLeftAlone(t *testing.T) {
	good := fixture(t)
	for name, c := range map[string]struct {
		image []byte
		want  error
	}{
		"empty":     {nil, store.ErrDamaged},
		"text":      {bytes.Repeat([]byte("garbage "), 4096), store.ErrDamaged},
		"zeros":     {make([]byte, len(good)), store.ErrDamaged},
		"truncated": {good[:5*pageSize], store.ErrDamaged},
		"meta 0":    {slices.Concat(make([]byte, pageSize), good[pageSize:]), store.ErrDamaged},
		"meta 1":    {slices.Concat(good[:pageSize], make([]byte, pageSize), good[2*pageSize:]), store.ErrDamaged},
		"value":     {bytes.ReplaceAll(good, []byte("lowest"), []byte("Lowest")), store.ErrDamaged},
		"foreign":   {edited(t, func(tx *bbolt.Tx) error { return tx.DeleteBucket(metaBucket) }), store.ErrDamaged},
		"missing":   {edited(t, func(tx *bbolt.Tx) error { return tx.Bucket(recordsBucket).Delete([]byte("empty")) }), store.ErrDamaged},
		"journal":   {edited(t, func(tx *bbolt.Tx) error { return tx.Bucket(journalBucket).Delete(entryKey(1)) }), store.ErrDamaged},
		"newer":     {edited(t, func(tx *bbolt.Tx) error { return tx.Bucket(metaBucket).Put(formatKey, []byte{0, 0, 0, 2}) }), store.ErrNewer},
	} {
		folder := folderWith(t, c.image)
		_, err := Open(folder)
		if t.Logf("%s: %v", name, err); !errors.Is(err, c.want) {
			t.Errorf("%s: want %v", name, c.want)
		}
		if !bytes.Equal(readFile(t, folder, FileName), c.image) {
			t.Errorf("%s: the file was changed", name)
		}
	}
}

// refusedOrIntact opens an image of the fixture, which must be refused or else be wholly usable.
func refusedOrIntact(t *testing.T, folder string, image []byte) (refused bool) {
	must(t, os.WriteFile(filepath.Join(folder, FileName), image, 0o600))
	s, err := Open(folder)
	if errors.Is(err, store.ErrDamaged) || errors.Is(err, store.ErrNewer) {
		return true
	}
	must(t, err)
	defer s.Close()
	s.db.NoSync = true
	storetest.Expect(t, s, storetest.FixtureContent())
	storetest.Commit(t, s, storetest.Series(100)...)
	storetest.Expect(t, s, storetest.FixtureContent())
	return false
}

func TestFlippedBitsAreRefusedOrHarmless(t *testing.T) {
	image, folder, refused := fixture(t), t.TempDir(), 0
	for i := range image {
		// Every header and first element, and a sample of the rest.
		if page := image[i/pageSize*pageSize:][:pageSize]; i%pageSize >= 32 && i%61 != 0 || bytes.Count(page, []byte{0}) == pageSize {
			continue
		}
		image[i] ^= 1 << (i % 7)
		if refusedOrIntact(t, folder, image) {
			refused++
		}
		image[i] ^= 1 << (i % 7)
	}
	if t.Logf("%d refused", refused); refused == 0 {
		t.Error("nothing was refused")
	}
}

func FuzzOpen(f *testing.F) {
	good, folder := fixture(f), f.TempDir()
	f.Add(uint8(4), uint16(10), []byte{0xff, 0xff})
	f.Add(uint8(8), uint16(24), []byte{8})
	f.Fuzz(func(t *testing.T, page uint8, offset uint16, patch []byte) {
		image := slices.Clone(good)
		copy(image[(int(page)*pageSize+int(offset)%pageSize)%len(image):], patch)
		refusedOrIntact(t, folder, image)
	})
}

func FuzzJournalEntry(f *testing.F) {
	f.Add([]byte("\x01\x00\x01kv\x01\xff\xffk"))
	f.Fuzz(func(t *testing.T, entry []byte) {
		if r, rest := cutChange(entry); r.Key != nil && changeHeader+len(r.Key)+len(r.Value)+len(rest) != len(entry) {
			t.Fatalf("cut into %x, %x and %x", r.Key, r.Value, rest)
		}
	})
}
