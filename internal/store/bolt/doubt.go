package bolt

import "errors"

var errStillRead = errors.New("a commit failed, and the next must wait for the backup being taken")

// A doubt is a commit whose meta page was written and could not be synced. bbolt reports the
// failure, but then finds that page in its map and builds on it, with the pages of the state
// before counted as free. That state may still be the one on the disk, since the kernel does not
// repeat a failed write, or the one that a Load reads. So nothing is written until neither holds.
type doubt struct {
	meta   []byte
	offset int64
}

// noteDoubt looks whether a transaction that failed has left its meta page.
func (s *Store) noteDoubt(txID uint64) {
	d := &doubt{meta: make([]byte, metaChecksum+8), offset: int64(txID%2) * pageSize}
	if _, err := s.file.ReadAt(d.meta, d.offset); err == nil && native.Uint64(d.meta[metaTxID:]) == txID {
		s.doubt = d
	}
}

// resolveDoubt makes such a commit durable. Its other pages were synced before the meta page was written.
func (s *Store) resolveDoubt() error {
	if s.doubt == nil {
		return nil
	}
	if _, err := s.file.WriteAt(s.doubt.meta, s.doubt.offset); err != nil {
		return err
	}
	if err := s.file.Sync(); err != nil {
		return err
	}
	if s.loads.Load() > 0 {
		return errStillRead
	}
	s.doubt = nil
	return nil
}
