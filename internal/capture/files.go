package capture

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"time"
)

// Defaults of FileOptions.
const (
	DefaultFileSize  = 64 << 20
	DefaultFileCount = 10
)

const (
	filePause  = 20 * time.Millisecond // lets records gather, so that Add does not wake the writer for each
	retryPause = 5 * time.Second       // after the disk has failed
)

var filePattern = regexp.MustCompile(`^isigw-(\d{6,18})-\d{8}T\d{6}Z\.pcapng$`)

// FileOptions say where a Recorder's files go and how many are kept.
type FileOptions struct {
	Dir     string      // made if absent
	Size    int64       // a file is closed once it has reached this many octets
	Count   int         // the oldest files beyond this many are removed
	OnError func(error) // told when the disk fails; writing resumes by itself
}

// Files copies a Recorder's records into rotating files.
type Files struct {
	options  FileOptions
	follower *Follower
	stop     context.CancelFunc
	done     chan error

	file      *os.File
	writer    *Writer
	unflushed uint64
}

// Create makes or empties a capture file that only its owner can read.
func Create(path string) (*os.File, error) {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return nil, err
	}
	if info, err := f.Stat(); err == nil && info.Mode().IsRegular() && info.Mode().Perm() != 0o600 {
		_ = f.Chmod(0o600) // some file systems have no modes
	}
	return f, nil
}

// WriteFiles starts writing the records added from now on. It fails if the first file cannot be made.
func (r *Recorder) WriteFiles(o FileOptions) (*Files, error) {
	o.Size = cmp.Or(max(o.Size, 0), DefaultFileSize)
	o.Count = cmp.Or(max(o.Count, 0), DefaultFileCount)
	f := &Files{options: o, follower: r.Follow(), done: make(chan error, 1)}
	f.follower.losses = &r.fileDropped
	if err := f.open(); err != nil {
		return nil, fmt.Errorf("capture files: %w", err)
	}
	ctx, stop := context.WithCancel(context.Background())
	f.stop = stop
	go f.run(ctx)
	return f, nil
}

// Close writes what was added before it, and closes the last file.
func (f *Files) Close() error {
	f.stop()
	return <-f.done
}

func (f *Files) run(ctx context.Context) {
	defer close(f.done)
	for ctx.Err() == nil {
		pause := filePause
		if err := f.drain(); err != nil {
			pause = retryPause
			if f.options.OnError != nil {
				f.options.OnError(fmt.Errorf("capture files: %w", err))
			}
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
		}
		f.follower.wait(ctx)
	}
	f.done <- errors.Join(f.drain(), f.closeFile())
}

// drain writes the records that are waiting now. After a failure the rest wait in the ring.
func (f *Files) drain() error {
	f.follower.end = f.follower.rec.Stats().Recorded
	for {
		rec, ok := f.follower.Poll()
		if !ok {
			break
		}
		if err := f.write(rec); err != nil {
			return f.abandon(err)
		}
	}
	if f.file != nil {
		if err := f.writer.Flush(); err != nil {
			return f.abandon(err)
		}
	}
	f.unflushed = 0
	return nil
}

func (f *Files) write(rec Record) error {
	f.unflushed++
	if f.file == nil {
		if err := f.open(); err != nil {
			return err
		}
	}
	if err := f.writer.Write(rec); err != nil {
		return err
	}
	if f.writer.size() >= f.options.Size {
		if err := f.closeFile(); err != nil {
			return err
		}
	}
	if len(f.writer.buf) == 0 {
		f.unflushed = 0
	}
	return nil
}

func (f *Files) abandon(cause error) error {
	f.follower.losses.Add(f.unflushed)
	f.unflushed = 0
	_ = f.closeFile() // fails for the same cause
	return cause
}

func (f *Files) closeFile() error {
	if f.file == nil {
		return nil
	}
	err := errors.Join(f.writer.Flush(), f.file.Close())
	f.file = nil
	return err
}

// open starts the next file. Old files go only once it has been written to, so that a failing disk
// does not trade them for empty ones. Numbers, not times, give the order: the clock may step.
func (f *Files) open() error {
	dir := f.options.Dir
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	var old []string
	var last uint64
	for _, e := range entries {
		if n := fileNumber(e.Name()); n > 0 {
			old, last = append(old, e.Name()), max(last, n)
		}
	}
	slices.SortFunc(old, func(a, b string) int { return cmp.Compare(fileNumber(a), fileNumber(b)) })
	path := filepath.Join(dir, fmt.Sprintf("isigw-%06d-%s.pcapng", last+1, time.Now().UTC().Format("20060102T150405Z")))
	if f.file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600); err != nil {
		return err
	}
	f.writer = NewWriter(f.file)
	if err := f.writer.Flush(); err != nil {
		_ = f.closeFile() // fails for the same cause
		return errors.Join(err, os.Remove(path))
	}
	for _, name := range old[:max(0, len(old)+1-f.options.Count)] {
		if err := os.Remove(filepath.Join(dir, name)); err != nil && f.options.OnError != nil {
			f.options.OnError(fmt.Errorf("capture files: %w", err))
		}
	}
	return nil
}

// fileNumber returns 0 for a file that is not ours.
func fileNumber(name string) uint64 {
	match := filePattern.FindStringSubmatch(name)
	if match == nil {
		return 0
	}
	n, _ := strconv.ParseUint(match[1], 10, 64) // the pattern allows only numbers that fit
	return n
}
