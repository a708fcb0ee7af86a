package bolt

import (
	"errors"
	"reflect"
	"testing"

	"github.com/isigw/isigw/internal/store"
	"github.com/isigw/isigw/internal/store/storetest"
)

// failAtMeta makes a commit fail once its meta page is in the page cache, which takes bbolt the
// same way as a failure of the last sync. It returns a function that does what the kernel may
// then do: forget the page, and read the old one from the disk.
func failAtMeta(t *testing.T, s *Store, batch ...store.Record) (evict func()) {
	t.Helper()
	hook := reflect.ValueOf(s.db).Elem().FieldByName("ops").FieldByName("writeAt")
	writeAt := (*func([]byte, int64) (int, error))(hook.Addr().UnsafePointer())
	defer func() { *writeAt = s.file.WriteAt }()
	failure, before := errors.New("input/output error"), readFile(t, s.path)
	*writeAt = func(page []byte, offset int64) (int, error) {
		n, err := s.file.WriteAt(page, offset)
		if offset < 2*pageSize {
			return n, failure
		}
		return n, err
	}
	if err := s.Commit(t.Context(), batch); !errors.Is(err, failure) {
		t.Fatalf("got %v, want %v", err, failure)
	}
	return func() {
		_, err := s.file.WriteAt(before[:2*pageSize], 0)
		must(t, err)
	}
}

func TestRecoveryFromAMetaPageThatNeverReachedTheDisk(t *testing.T) {
	folder, series := t.TempDir(), storetest.Series(2000)
	s := mustOpen(t, folder)
	storetest.Commit(t, s, series[:1000]...)
	evict := failAtMeta(t, s, series[1000:]...)
	evict()
	storetest.Commit(t, s, series[1000:]...)
	must(t, s.Close())
	storetest.Expect(t, mustOpen(t, folder), storetest.Content{}.Apply(series...))
}

func TestAFailedCommitLeavesALoadItsSnapshot(t *testing.T) {
	s, series := mustOpen(t, t.TempDir()), storetest.Series(2000)
	storetest.Commit(t, s, series...)
	var changed []store.Record
	for _, r := range series {
		changed = append(changed, storetest.Put(string(r.Key), "changed"))
	}
	read := storetest.Content{}
	must(t, s.Load(t.Context(), func(r store.Record) error {
		if len(read) == 0 {
			failAtMeta(t, s, changed...)
			_ = s.Commit(t.Context(), changed) // It may fail, but not disturb.
		}
		read.Apply(r)
		return nil
	}))
	if !reflect.DeepEqual(read, storetest.Content{}.Apply(series...)) {
		t.Error("the load did not read its snapshot")
	}
	storetest.Commit(t, s, changed...)
	storetest.Expect(t, s, read.Apply(changed...))
}
