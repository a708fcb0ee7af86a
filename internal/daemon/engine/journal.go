package engine

import (
	"bytes"
	"encoding/json"
	"slices"
	"time"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/ssbridge"
)

const stateEvery = 10 * time.Second

// journal is what the engine needs to write its records of a capture.
type journal struct {
	stateDue int64
	note     []byte
	text     bytes.Buffer
	encoder  *json.Encoder
}

// marshal returns one line of JSON, which is valid until the next call.
func (j *journal) marshal(v any) []byte {
	if j.encoder == nil {
		j.encoder = json.NewEncoder(&j.text)
	}
	j.text.Reset()
	_ = j.encoder.Encode(v) // of the engine's and the core's own types
	return bytes.TrimSuffix(j.text.Bytes(), []byte{'\n'})
}

func (e *Engine) record(now time.Time, kind capture.Kind, link string, dir capture.Direction, data []byte) {
	e.options.Recorder.Add(capture.Record{Time: now, Node: e.options.Node, Link: link, Dir: dir, Kind: kind, Data: data})
}

func (e *Engine) recordJSON(now time.Time, link string, v any) {
	if e.options.Recorder != nil {
		e.record(now, capture.Event, link, capture.NoDirection, e.journal.marshal(v))
	}
}

// recordNote leaves out transitions, so that a capture is the same at every log level.
func (e *Engine) recordNote(now time.Time, note *ssbridge.Note) {
	if note.Kind == ssbridge.NoteTransition || e.options.Recorder == nil {
		return
	}
	var plain bool
	if e.journal.note, plain = appendNote(e.journal.note[:0], note); plain {
		e.record(now, capture.Event, note.Link, capture.NoDirection, e.journal.note)
	} else {
		e.recordJSON(now, note.Link, note)
	}
}

func (e *Engine) recordState(now time.Time) {
	first := e.journal.stateDue == 0
	e.journal.stateDue = now.Add(stateEvery).UnixNano()
	if first || e.options.Recorder == nil {
		return
	}
	state := &State{
		Home: e.home.attached != nil, HomeCongested: e.home.congested,
		Draining: e.draining, StoreFailing: e.storage.Failure != "", Saved: e.storage.saved,
	}
	for _, info := range e.core.Links() {
		if info.Up {
			state.Up = append(state.Up, info.Name)
		}
		if info.Blocked {
			state.Blocked = append(state.Blocked, info.Name)
		}
		if info.Congested {
			state.Congested = append(state.Congested, info.Name)
		}
	}
	e.recordJSON(now, "", Event{Kind: EventState, State: state})
}

var routine = [...][]byte{prefixOf(EventTick), prefixOf(EventStored), prefixOf(EventState)}

func prefixOf(kind EventKind) []byte { return []byte(`{"event":"` + kind + `"`) }

// IsRoutine reports whether a record is of an event that a replay needs and people do not:
// a tick, a commit or the state.
func IsRoutine(r capture.Record) bool {
	return r.Kind == capture.Event && slices.ContainsFunc(routine[:], func(prefix []byte) bool { return bytes.HasPrefix(r.Data, prefix) })
}
