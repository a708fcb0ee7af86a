package calllog

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"time"

	"github.com/isigw/isigw/ssbridge"
)

// chunkSize is how much of the file is read at once. A longer line is no record.
const chunkSize = 256 << 10

// Find returns the latest records that match, up to a limit and oldest first, and the place
// after them. Where memory does not reach back far enough it searches the file.
func (l *Log) Find(ctx context.Context, filter *Filter, limit int) ([]ssbridge.CallInfo, *Cursor, error) {
	var found []ssbridge.CallInfo
	s := search{filter: filter, atEdge: map[ssbridge.CallID]bool{}}
	cursor := &Cursor{log: l}
	for end := l.End().next; cursor.next < end; {
		batch, _ := cursor.Read()
		for i := range batch {
			s.inMemory(&batch[i])
			if filter.Match(&batch[i]) {
				found = append(found, batch[i])
			}
		}
		found = found[max(0, len(found)-limit):]
	}
	f := l.file.Load()
	if f == nil || len(found) == limit {
		return found, cursor, nil
	}
	s.limit = limit - len(found)
	if err := s.backwards(ctx, f.Name()); err != nil && !errors.Is(err, fs.ErrNotExist) { // as while it is rotated
		return nil, nil, fmt.Errorf("call records: %w", err)
	}
	slices.Reverse(s.found)
	return append(s.found, found...), cursor, nil
}

// search looks through a file from its end.
type search struct {
	filter *Filter
	limit  int
	found  []ssbridge.CallInfo
	// Memory has all that ended after edge, and these of the calls that ended with it.
	edge   time.Time
	atEdge map[ssbridge.CallID]bool
}

func (s *search) inMemory(c *ssbridge.CallInfo) {
	if s.edge.IsZero() || c.Ended.Equal(s.edge) {
		s.edge, s.atEdge[c.ID] = c.Ended, true
	}
}

func (s *search) backwards(ctx context.Context, path string) error {
	f, end, err := openRegular(path)
	if f == nil {
		return err
	}
	defer f.Close()
	var user []byte
	if s.filter.User != 0 {
		user = fmt.Appendf(nil, "%q", s.filter.User)
	}
	for buffer := make([]byte, chunkSize); end > 0 && ctx.Err() == nil; {
		start := max(0, end-chunkSize)
		n, err := f.ReadAt(buffer[:end-start], start)
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		chunk := buffer[:n]
		// The first line may be cut, and is then read again with the chunk before.
		if cut := bytes.IndexByte(chunk, '\n'); start > 0 && cut >= 0 && cut < n-1 {
			start, chunk = start+int64(cut), chunk[cut+1:]
		}
		for _, line := range slices.Backward(bytes.Split(chunk, []byte{'\n'})) {
			if !s.consider(line, user) {
				return nil
			}
		}
		end = start
	}
	return ctx.Err()
}

// consider reports whether earlier lines are still of interest. Few lines need decoding.
func (s *search) consider(line, user []byte) bool {
	ended, ok := endOf(line)
	switch {
	case !ok:
		return true
	case ended.Before(s.filter.Since):
		return false
	case !s.edge.IsZero() && ended.After(s.edge) || !bytes.Contains(line, user):
		return true
	}
	var r ssbridge.CallInfo
	if json.Unmarshal(line, &r) == nil && s.filter.Match(&r) && (!ended.Equal(s.edge) || !s.atEdge[r.ID]) {
		s.found = append(s.found, r)
	}
	return len(s.found) < s.limit
}

func endOf(line []byte) (t time.Time, ok bool) {
	_, rest, _ := bytes.Cut(line, []byte(`"ended":"`))
	text, _, _ := bytes.Cut(rest, []byte{'"'})
	return t, t.UnmarshalText(text) == nil
}
