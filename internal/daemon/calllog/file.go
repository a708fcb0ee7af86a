package calllog

import (
	"bytes"
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"time"

	"github.com/rs/zerolog"
)

// closeGrace is how long the last records are waited for, on a disk that hangs.
const closeGrace = 2 * time.Second

// file appends a Log's records to a file, from a goroutine of its own.
type file struct {
	*os.File
	cursor *Cursor
	stop   context.CancelFunc
	done   chan struct{}
	log    zerolog.Logger

	text bytes.Buffer
	torn bool // the last line was cut short
}

// Open opens a file of records for appending. A new one is private to its owner.
func Open(path string) (*os.File, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return nil, err
	}
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
}

// UseFile closes the present file, and goes on where that ended in the one given, which
// is then the Log's to close. With nil it goes on in none. Calls must not overlap.
func (l *Log) UseFile(to *os.File) {
	cursor := l.End()
	if old := l.file.Swap(nil); old != nil {
		old.stop()
		select {
		case <-old.done:
			cursor = old.cursor
		case <-time.After(closeGrace):
		}
	}
	if to == nil {
		return
	}
	ctx, stop := context.WithCancel(context.Background())
	f := &file{File: to, cursor: cursor, stop: stop, done: make(chan struct{}), torn: endsInMidLine(to.Name())}
	f.log = l.log.Sample(&zerolog.BurstSampler{Burst: 1, Period: time.Minute})
	l.file.Store(f)
	go f.run(ctx)
}

func (f *file) run(ctx context.Context) {
	defer close(f.done)
	defer f.Close()
	for f.cursor.Wait(ctx) == nil {
		f.writeBatch()
	}
	for end := f.cursor.log.End().next; f.cursor.next < end; {
		f.writeBatch()
	}
}

func (f *file) writeBatch() {
	records, lost := f.cursor.Read()
	if f.text.Reset(); f.torn {
		f.text.WriteByte('\n')
	}
	start, encoder := f.text.Len(), json.NewEncoder(&f.text)
	for i := range records {
		_ = encoder.Encode(&records[i]) // of plain fields
	}
	text := f.text.Bytes()
	n, err := f.Write(text)
	if n > 0 {
		f.torn = text[n-1] != '\n'
	}
	if lost += uint64(bytes.Count(text[max(n, start):], []byte{'\n'})); lost > 0 {
		f.log.Error().Err(err).Uint64("dropped", f.cursor.log.dropped.Add(lost)).Msg("call records did not reach their file")
	}
}

// endsInMidLine notices a line that a crash has cut short, so that it does not spoil the next.
func endsInMidLine(path string) bool {
	f, size, err := openRegular(path)
	if err != nil || f == nil {
		return false
	}
	defer f.Close()
	last := []byte{'\n'}
	_, _ = f.ReadAt(last, size-1) // an empty file ends no line
	return last[0] != '\n'
}

// openRegular returns nil for what cannot be read back, such as a pipe.
func openRegular(path string) (_ *os.File, size int64, err error) {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return nil, 0, err
	}
	f, err := os.Open(path)
	return f, info.Size(), err
}
