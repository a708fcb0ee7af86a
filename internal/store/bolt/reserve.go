package bolt

import "runtime"

var zeros [growStep]byte

// reserve keeps written zeros ahead of the pages in use. bbolt would grow the file with a hole,
// and a sync of pages that fill a hole must also commit the file system's own journal.
// It is only a saving: whatever it leaves undone, as on a full disk, bbolt does or reports.
func (s *Store) reserve(inUse int64) {
	if inUse+growStep/2 <= s.reserved || runtime.GOOS == "windows" { // there the file follows the map
		return
	}
	info, err := s.file.Stat()
	if err != nil {
		return
	}
	if s.reserved = info.Size(); inUse+growStep/2 > s.reserved {
		written, _ := s.file.WriteAt(zeros[:], s.reserved)
		s.reserved += int64(written)
	}
}
