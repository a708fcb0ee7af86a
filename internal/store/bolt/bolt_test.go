package bolt

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"go.etcd.io/bbolt"

	"github.com/isigw/isigw/internal/store"
	"github.com/isigw/isigw/internal/store/storetest"
)

var must = storetest.Must

func mustOpen(t testing.TB, folder string) *Store {
	t.Helper()
	s, err := Open(folder)
	must(t, err)
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func readFile(t testing.TB, path ...string) []byte {
	t.Helper()
	image, err := os.ReadFile(filepath.Join(path...))
	must(t, err)
	return image
}

func fixture(t testing.TB) []byte { return readFile(t, "testdata", "format1.db") }

func folderWith(t testing.TB, image []byte) string {
	folder := t.TempDir()
	must(t, os.WriteFile(filepath.Join(folder, FileName), image, 0o600))
	return folder
}

// edited returns the fixture after a change made with bbolt itself.
func edited(t *testing.T, edit func(*bbolt.Tx) error) []byte {
	path := filepath.Join(folderWith(t, fixture(t)), FileName)
	db, err := bbolt.Open(path, 0o600, nil)
	must(t, err)
	must(t, errors.Join(db.Update(edit), db.Close()))
	return readFile(t, path)
}

func TestConformance(t *testing.T) {
	storetest.Conformance(t, func(t *testing.T) storetest.Place {
		folder := filepath.Join(t.TempDir(), "state")
		return storetest.Place{
			Open:    func() store.Backend { return mustOpen(t, folder) },
			Restore: func(r io.Reader, force bool) (int, error) { return Restore(t.Context(), folder, r, force) },
		}
	})
}

func TestConformanceWhileSweeping(t *testing.T) {
	storetest.Conformance(t, func(t *testing.T) storetest.Place {
		folder := t.TempDir()
		return storetest.Place{
			Open: func() store.Backend {
				s := mustOpen(t, folder)
				s.sweepAt, s.directAt = 20, 300
				return s
			},
			Restore: func(r io.Reader, force bool) (int, error) { return Restore(t.Context(), folder, r, force) },
		}
	})
}

func TestTheJournalStaysBoundedAndHidesItsSweeps(t *testing.T) {
	s, want, random := mustOpen(t, t.TempDir()), storetest.Content{}, rand.New(rand.NewPCG(3, 4))
	s.sweepAt, s.db.NoSync = 40, true
	for n := range 600 {
		batch := make([]store.Record, 1+random.IntN(30))
		for i := range batch {
			if batch[i] = storetest.Delete(fmt.Sprint(random.IntN(500))); random.IntN(3) > 0 {
				batch[i].Value = fmt.Appendf(nil, "%0*d", random.IntN(200), n)
			}
		}
		storetest.Commit(t, s, batch...)
		storetest.Expect(t, s, want.Apply(batch...))
		if n%97 == 0 {
			s.sweep = sweep{} // as after a restart
		}
		must(t, s.transact(false, new(bool), func(c *contents) error {
			if entries := c.journal.Stats().KeyN; entries > 3*int(s.sweepAt) {
				t.Fatalf("%d entries after %d commits", entries, n)
			}
			return nil
		}))
	}
}

func TestFirstStartMakesOnePrivateFile(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "lib", "state")
	mustOpen(t, folder)
	if entries, _ := os.ReadDir(folder); len(entries) != 1 {
		t.Errorf("the folder holds %v", entries)
	}
	for path, want := range map[string]os.FileMode{folder: 0o700, filepath.Join(folder, FileName): 0o600} {
		info, err := os.Stat(path)
		must(t, err)
		if info.Mode().Perm() != want && runtime.GOOS != "windows" {
			t.Errorf("%s has mode %v, want %v", path, info.Mode(), want)
		}
	}
}

func TestFormat1StaysReadable(t *testing.T) {
	storetest.Expect(t, mustOpen(t, folderWith(t, fixture(t))), storetest.FixtureContent())
}

func TestForcedRestoreReplacesADamagedStore(t *testing.T) {
	garbage := bytes.Repeat([]byte("garbage "), 4096)
	folder := folderWith(t, garbage)
	if _, err := Restore(t.Context(), folder, bytes.NewReader(storetest.Fixture), false); !errors.Is(err, store.ErrNotEmpty) {
		t.Fatalf("unforced: got %v", err)
	}
	if !bytes.Equal(readFile(t, folder, FileName), garbage) {
		t.Fatal("the refusal changed the file")
	}
	_, err := Restore(t.Context(), folder, bytes.NewReader(storetest.Fixture), true)
	must(t, err)
	storetest.Expect(t, mustOpen(t, folder), storetest.FixtureContent())
}

func TestAVisitorsPanicIsNotTakenForDamage(t *testing.T) {
	s := mustOpen(t, folderWith(t, fixture(t)))
	defer func() {
		if cause := recover(); cause != "mine" {
			t.Errorf("recovered %v", cause)
		}
		storetest.Expect(t, s, storetest.FixtureContent())
	}()
	_ = s.Load(t.Context(), func(store.Record) error { panic("mine") })
}
