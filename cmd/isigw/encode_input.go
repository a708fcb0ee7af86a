package main

import (
	"bytes"
	"errors"
	"io"
	"strings"

	"github.com/isigw/isigw/internal/dissect"
)

// eachObject finds JSON objects, which may span lines or stand in an array. After a
// broken one it goes on with the next line that starts an object.
func eachObject(from io.Reader, visit func(line int, object []byte) error) error {
	s := objectSplitter{visit: visit}
	lines := textLines(from)
	for lines.Scan() && s.err == nil {
		s.addLine(lines.Bytes())
	}
	s.emit()
	return errors.Join(s.err, lineError(lines.Err()))
}

type objectSplitter struct {
	visit       func(line int, object []byte) error
	err         error
	object      []byte
	depth       int
	line, first int
}

func (s *objectSplitter) addLine(line []byte) {
	s.line++
	line = bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\ufeff")))
	if len(line) == 0 || line[0] == '#' || bytes.HasPrefix(line, []byte("//")) {
		return
	}
	if before := bytes.TrimSpace(s.object); line[0] == '{' && len(before) > 0 && !strings.Contains("[,:", string(before[len(before)-1:])) {
		s.emit()
	}
	quoted, escaped := false, false
	for _, c := range line {
		if len(s.object) == 0 {
			if s.first = s.line; strings.IndexByte("[], \t\x1a", c) >= 0 {
				continue
			}
		}
		s.object = append(s.object, c)
		switch {
		case escaped:
			escaped = false
		case c == '"':
			quoted = !quoted
		case quoted:
			escaped = c == '\\'
		case c == '{':
			s.depth++
		case c == '}':
			if s.depth--; s.depth <= 0 {
				s.emit()
			}
		}
	}
	if s.depth == 0 || quoted || len(s.object) > dissect.MaxJSON {
		s.emit()
	} else {
		s.object = append(s.object, '\n')
	}
}

func (s *objectSplitter) emit() {
	if len(s.object) > 0 && s.err == nil {
		s.err = s.visit(s.first, s.object)
	}
	s.object, s.depth = s.object[:0], 0
}
