package bolt

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"github.com/isigw/isigw/internal/store"
)

// Restore replaces the store in a folder with a backup, in one step, and returns the number of records.
// It refuses a damaged backup and a store in use and, unless forced, a store that holds
// records or cannot be read; after a refusal or failure nothing has changed.
func Restore(ctx context.Context, folder string, backup io.Reader, force bool) (int, error) {
	content, err := store.ReadBackup(backup)
	if err != nil {
		return 0, err
	}
	path := filepath.Join(folder, FileName)
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	publish := os.Link // fails if a gateway has made the file meanwhile
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
		old, err := openToReplace(ctx, path, force)
		if err != nil {
			return 0, err
		}
		if old != nil {
			defer old.Close() // Its lock keeps a gateway out until the new file is in place.
		}
		publish = func(draft, path string) error {
			if old != nil && runtime.GOOS == "windows" { // where an open file cannot be replaced
				_ = old.Close()
			}
			return os.Rename(draft, path)
		}
	}
	draft, err := writeDraft(ctx, path, content)
	if err != nil {
		return 0, storeError(path, err)
	}
	defer os.Remove(draft)
	if err := publish(draft, path); err != nil {
		return 0, storeError(path, err)
	}
	return content.Len(), storeError(path, syncFolder(filepath.Dir(path)))
}

// openToReplace locks a store that may be replaced. It returns nil for one that cannot be
// read, which needs no lock, since no gateway will start on it.
func openToReplace(ctx context.Context, path string, force bool) (*Store, error) {
	old, err := open(path)
	switch unreadable := errors.Is(err, store.ErrDamaged) || errors.Is(err, store.ErrNewer); {
	case unreadable && force:
		return nil, nil
	case unreadable:
		return nil, fmt.Errorf("%w; it counts as %w", err, store.ErrNotEmpty)
	case err != nil || force:
		return old, err
	}
	if err := old.Load(ctx, func(store.Record) error { return storeError(path, store.ErrNotEmpty) }); err != nil {
		_ = old.Close()
		return nil, err
	}
	return old, nil
}
