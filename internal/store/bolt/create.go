package bolt

import (
	"context"
	"encoding/binary"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"go.etcd.io/bbolt"

	"github.com/isigw/isigw/internal/store"
)

// create makes an empty store appear at path, whole, unless another process does so first.
func create(path string) error {
	draft, err := writeDraft(context.Background(), path, new(store.Snapshot))
	if err != nil {
		return err
	}
	defer os.Remove(draft)
	if err := os.Link(draft, path); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return syncFolder(filepath.Dir(path))
}

// writeDraft writes a complete, durable store beside path and returns its name.
func writeDraft(ctx context.Context, path string, content *store.Snapshot) (string, error) {
	folder := filepath.Dir(path)
	if err := makeFolder(folder); err != nil {
		return "", err
	}
	file, err := os.CreateTemp(folder, filepath.Base(path)+".draft-*")
	if err != nil {
		return "", err
	}
	err = errors.Join(inheritOwner(file, path), file.Close())
	if err == nil {
		err = fill(ctx, file.Name(), content)
	}
	if err != nil {
		_ = os.Remove(file.Name())
		return "", err
	}
	return file.Name(), nil
}

func fill(ctx context.Context, path string, content *store.Snapshot) error {
	db, file, err := openLocked(path, bbolt.Options{NoSync: true})
	if err != nil {
		return err
	}
	s := newStore(db, file)
	err = db.Update(layOut)
	if err == nil {
		err = content.CopyTo(ctx, s)
	}
	if err == nil {
		err = db.Sync()
	}
	return errors.Join(err, s.Close())
}

func layOut(tx *bbolt.Tx) error {
	for _, name := range [][]byte{recordsBucket, journalBucket} {
		if _, err := tx.CreateBucket(name); err != nil {
			return err
		}
	}
	meta, err := tx.CreateBucket(metaBucket)
	if err != nil {
		return err
	}
	return errors.Join(
		meta.Put(formatKey, binary.BigEndian.AppendUint32(nil, store.Format)),
		meta.Put(totalKey, make([]byte, 8)))
}

// makeFolder is os.MkdirAll, made durable.
func makeFolder(folder string) error {
	parent := filepath.Dir(folder)
	if _, err := os.Stat(folder); !errors.Is(err, fs.ErrNotExist) || parent == folder {
		return err
	}
	if err := makeFolder(parent); err != nil {
		return err
	}
	if err := os.Mkdir(folder, 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return syncFolder(parent)
}
