package main

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/internal/progress"
)

// storedRecords says how many records a command has put where.
type storedRecords struct {
	File    string `json:"file"`
	Records int    `json:"records"`
}

// download saves a capture or a backup under a path, or with "-" to standard output.
// On the way, verify reads it and counts its records.
func download(c *cli.Context, path, what string, fetch func() (io.ReadCloser, error), verify func(io.Reader) (int, error)) error {
	if path == "-" && (wantsJSON(c) || progress.IsTerminal(c.App.Writer)) {
		return usagef("a %s goes neither to a terminal nor into JSON: name a file", what)
	}
	body, err := fetch()
	if err != nil {
		return err
	}
	defer body.Close()
	bar := progress.Bytes(c.App.ErrWriter, what, 0)
	from, saved := bufio.NewReader(bar.Reader(body)), storedRecords{File: path}
	write := func(to io.Writer) (err error) {
		defer bar.Done()
		saved.Records, err = verify(io.TeeReader(from, to))
		return err
	}
	if path == "-" {
		return write(c.App.Writer)
	}
	const magicLength = 8
	if magic, _ := from.Peek(magicLength); holdsOther(path, magic) { // verify reports a short answer
		return usagef("%s holds something else than a %s of isigw's, and is left as it is", path, what)
	}
	return printAnswer(c, &saved, replaceFile(path, write), func(t *table, s *storedRecords) {
		t.row(fmt.Sprintf("%s: a %s of %s", s.File, what, counted(s.Records, "record")))
	})
}

// holdsOther reports whether a path names a file that begins otherwise.
func holdsOther(path string, magic []byte) bool {
	start, err := startOf(path, int64(len(magic)))
	return err != nil || len(start) > 0 && !bytes.Equal(start, magic)
}

// replaceFile puts a private file in place once it is whole and on the disk.
func replaceFile(path string, write func(io.Writer) error) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() { // such as a pipe
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return cmp.Or(write(file), file.Close())
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	draft, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+"-*")
	if err != nil {
		return fmt.Errorf("%s cannot be written: %w", path, errors.Unwrap(err))
	}
	defer os.Remove(draft.Name())
	if err := cmp.Or(write(draft), draft.Sync(), draft.Close()); err != nil {
		return err
	}
	return os.Rename(draft.Name(), path)
}
