package guest

import (
	"bytes"
	"sync"
)

// transcript collects a guest's output while a test reads along.
type transcript struct {
	grown chan struct{}

	mu   sync.Mutex
	text []byte
	read int
}

func newTranscript() *transcript { return &transcript{grown: make(chan struct{}, 1)} }

func (t *transcript) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.text = append(t.text, p...)
	select {
	case t.grown <- struct{}{}:
	default:
	}
	return len(p), nil
}

func (t *transcript) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return string(t.text)
}

// find reads whole lines up to the first that holds text.
func (t *transcript) find(text string) (string, bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for {
		line, _, whole := bytes.Cut(t.text[t.read:], []byte("\n"))
		if !whole {
			return "", false
		}
		if t.read += len(line) + 1; bytes.Contains(line, []byte(text)) {
			return string(line), true
		}
	}
}
