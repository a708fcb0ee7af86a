package logging

import (
	"sync"
	"time"

	"github.com/rs/zerolog"

	"github.com/isigw/isigw/ssbridge"
)

// The most lines in a second, for each kind of Note apart: a flood of refusals hides no pre-emption.
const (
	NoteRate       = 50
	TransitionRate = 2000
)

// Notes logs the core's Notes at a bounded rate, and says how many it left out.
type Notes struct {
	out *Output
	log zerolog.Logger

	mu      sync.Mutex
	windows map[ssbridge.NoteKind]*window
}

type window struct {
	start           time.Time
	logged, dropped int
}

// NewNotes returns an observer of the engine that writes to a log.
func NewNotes(out *Output) *Notes {
	return &Notes{out: out, log: out.Logger(), windows: map[ssbridge.NoteKind]*window{}}
}

func levelOf(kind ssbridge.NoteKind) zerolog.Level {
	switch kind {
	case ssbridge.NoteTransition:
		return zerolog.DebugLevel
	case ssbridge.NotePreempted, ssbridge.NoteProtocol, ssbridge.NoteROSEError, ssbridge.NoteROSEAnswer:
		return zerolog.WarnLevel
	}
	return zerolog.InfoLevel
}

// Noted logs one Note. What may quote a peer goes into fields, which are escaped.
func (n *Notes) Noted(note *ssbridge.Note) {
	level := levelOf(note.Kind)
	if !n.out.Sample(level) || !n.admit(note.Kind) {
		return
	}
	line := n.log.WithLevel(level)
	text := func(key, value string) {
		if value != "" {
			line.Str(key, value)
		}
	}
	text("service", note.Service)
	text("link", note.Link)
	if note.Call != 0 {
		line.Uint64("call", uint64(note.Call))
	}
	if note.Other != 0 {
		line.Uint64("by_call", uint64(note.Other))
	}
	if note.Calling != 0 {
		line.Str("calling", note.Calling.String())
	}
	if note.Called != 0 {
		line.Str("called", note.Called.String())
	}
	if note.Kind == ssbridge.NoteTransition {
		text("from", note.Why)
		text("to", note.Code)
	} else {
		text("code", note.Code)
		text("why", note.Why)
	}
	line.Msg(note.Kind.String())
}

// Ended logs nothing: a call's end is in its record.
func (*Notes) Ended(*ssbridge.CallInfo) {}

func (n *Notes) admit(kind ssbridge.NoteKind) bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	w := n.windows[kind]
	if w == nil {
		w = new(window)
		n.windows[kind] = w
	}
	if time.Since(w.start) >= time.Second {
		w.start, w.logged = time.Now(), 0
	}
	if w.logged < NoteRate || kind == ssbridge.NoteTransition && w.logged < TransitionRate {
		w.logged++
		return true
	}
	if w.dropped++; w.dropped == 1 {
		time.AfterFunc(time.Second, func() { n.report(kind, w) })
	}
	return false
}

func (n *Notes) report(kind ssbridge.NoteKind, w *window) {
	n.mu.Lock()
	dropped := w.dropped
	w.dropped = 0
	n.mu.Unlock()
	n.log.WithLevel(levelOf(kind)).Stringer("kind", kind).Int("not_logged", dropped).Msg("too many to log")
}
