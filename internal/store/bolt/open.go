package bolt

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/isigw/isigw/internal/store"
)

const (
	pageSize = 4096
	// lockWait lets a process that was just killed release the file.
	lockWait = 500 * time.Millisecond
	growStep = 1 << 20
)

// FileName is the name of the store's file in its folder.
const FileName = "isigw.db"

// Open opens the store in a folder, creating both if need be.
// It verifies the whole file, and writes nothing to one that it refuses.
func Open(folder string) (*Store, error) {
	return open(filepath.Join(folder, FileName))
}

func open(path string) (*Store, error) {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		if err := create(path); err != nil {
			return nil, storeError(path, err)
		}
	}
	if err := inspect(path); err != nil {
		return nil, storeError(path, err)
	}
	db, file, err := openLocked(path, bbolt.Options{InitialMmapSize: initialMap()})
	if err != nil {
		return nil, storeError(path, err)
	}
	db.AllocSize = growStep
	s := newStore(db, file)
	if err := s.transact(false, new(bool), (*contents).verify); err != nil {
		_ = s.Close()
		return nil, storeError(path, err)
	}
	return s, nil
}

// initialMap reserves address space, because a commit that outgrows the map waits for any
// backup being taken. On Windows the file would grow to match.
func initialMap() int {
	if runtime.GOOS == "windows" {
		return 0
	}
	return 1 << 30
}

// inspect checks the pages under a shared lock. Read-only, bbolt touches only the meta pages.
func inspect(path string) error {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		return errors.New("not a regular file")
	case info.Size() < 4*pageSize: // bbolt would take an empty file for a new one
		return damaged("only %d octets long", info.Size())
	}
	db, file, err := openLocked(path, bbolt.Options{ReadOnly: true})
	if err != nil {
		return err
	}
	defer db.Close()
	return checkPages(file)
}

// openLocked opens an existing file with bbolt.
func openLocked(path string, options bbolt.Options) (*bbolt.DB, *os.File, error) {
	var file *os.File
	options.Timeout, options.PageSize, options.NoStatistics = lockWait, pageSize, true
	options.OpenFile = func(name string, flag int, mode os.FileMode) (_ *os.File, err error) {
		file, err = os.OpenFile(name, flag&^os.O_CREATE, mode)
		return file, err
	}
	db, err := bbolt.Open(path, 0o600, &options)
	switch {
	case errors.Is(err, bolterrors.ErrTimeout):
		return nil, nil, store.ErrInUse
	case errors.As(err, new(syscall.Errno)):
		return nil, nil, err
	case err != nil:
		return nil, nil, damaged("%v", err)
	}
	// A restore may have replaced the file while we waited for its lock.
	opened, err1 := file.Stat()
	named, err2 := os.Stat(path)
	if err1 != nil || err2 != nil || !os.SameFile(opened, named) {
		_ = db.Close()
		return nil, nil, store.ErrInUse
	}
	return db, file, nil
}
