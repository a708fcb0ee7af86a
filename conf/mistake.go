package conf

import (
	"fmt"
	"strings"
)

// Mistake is one thing wrong with a configuration.
type Mistake struct {
	File    string
	Line    int    // zero if it concerns the whole file
	Key     string // such as links[0].listen; empty if it concerns no key
	Problem string // with what would be right
}

// Error returns "file:line: key: problem".
func (m Mistake) Error() string {
	place := m.File
	if m.Line > 0 {
		place = fmt.Sprintf("%s:%d", place, m.Line)
	}
	if m.Key != "" {
		place += ": " + m.Key
	}
	return place + ": " + m.Problem
}

// Mistakes is the error of Load and Parse, in the order of the file.
type Mistakes []Mistake

// Error returns a line for each mistake.
func (list Mistakes) Error() string {
	lines := make([]string, len(list))
	for i, m := range list {
		lines[i] = m.Error()
	}
	return strings.Join(lines, "\n")
}

// Unwrap returns each [Mistake].
func (list Mistakes) Unwrap() []error {
	all := make([]error, len(list))
	for i, m := range list {
		all[i] = m
	}
	return all
}

// Mistake locates a further check's error at a key, such as "links[2].tls" or
// "api.tokens[0]"; lists count from 0. If the file lacks the key, the line is that of
// the nearest one above it. It returns nil for nil, so its results suit errors.Join.
func (c *Config) Mistake(key string, err error) error {
	if err == nil {
		return nil
	}
	return Mistake{c.File, c.line(key), key, err.Error()}
}

func (c *Config) line(key string) int {
	for ; key != ""; key = parentKey(key) {
		if line, given := c.lines[key]; given {
			return line
		}
	}
	return 0
}

func parentKey(key string) string { return key[:max(strings.LastIndexAny(key, ".["), 0)] }
