package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/isigw/isigw/internal/dissect"
)

// input is a file, or standard input, which is not closed.
type input struct {
	io.Reader
	size int64 // zero if it is unknown
	file *os.File
}

// openInput takes "-" for standard input.
func openInput(name string, stdin io.Reader) (input, error) {
	if name == "-" {
		return input{Reader: stdin}, nil
	}
	file, err := os.Open(name)
	if err != nil {
		return input{}, err
	}
	in := input{Reader: file, file: file}
	if info, err := file.Stat(); err == nil {
		in.size = info.Size()
	}
	return in, nil
}

func (in input) close() {
	if in.file != nil {
		in.file.Close()
	}
}

// startOf returns up to n octets of a regular file, and nothing for any other path.
func startOf(path string, n int64) ([]byte, error) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return nil, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, n))
}

// flushingReader sends on the results so far whenever it has to wait for input.
type flushingReader struct {
	from io.Reader
	out  *bufio.Writer
}

func (r flushingReader) Read(p []byte) (int, error) {
	r.out.Flush() // a failure sticks, and the next write reports it
	return r.from.Read(p)
}

// textLines reads lines in UTF-8, or in UTF-16 with a byte-order mark, however they end.
func textLines(from io.Reader) *bufio.Scanner {
	lines := bufio.NewScanner(transform.NewReader(from, unicode.BOMOverride(transform.Nop)))
	lines.Buffer(nil, dissect.MaxJSON)
	afterCR := false
	lines.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		start := 0
		if afterCR && len(data) > 0 && data[0] == '\n' {
			start = 1
		}
		if i := bytes.IndexAny(data[start:], "\r\n"); i >= 0 {
			afterCR = data[start+i] == '\r'
			return start + i + 1, data[start : start+i], nil
		}
		if atEOF && len(data) > start {
			return len(data), data[start:], nil
		}
		return 0, nil, nil
	})
	return lines
}

func lineError(err error) error {
	if errors.Is(err, bufio.ErrTooLong) {
		return fmt.Errorf("a line is longer than %d bytes", dissect.MaxJSON)
	}
	return err
}
