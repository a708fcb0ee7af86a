package replay

import (
	"encoding/json"
	"slices"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/ssbridge"
)

// apply turns effects, of which there may be none, into the records that the engine would write.
func (l *life) apply(effects *ssbridge.Effects) {
	if effects == nil {
		return
	}
	for _, note := range effects.Notes {
		if note.Kind != ssbridge.NoteTransition {
			l.tell(capture.Event, note.Link, capture.NoDirection, note)
		}
	}
	for _, send := range effects.Sends {
		l.output(l.recordOf(capture.PSS1, l.core.LinkName(send.Link), capture.Out, send.Message))
	}
	for _, message := range effects.Home {
		l.tell(capture.Home, "", capture.Out, message)
	}
	if l.deadline = effects.Deadline; len(effects.Records) > 0 {
		if l.saved == l.stored {
			l.savedAt = l.now
		}
		l.saved = effects.Seq
	}
}

func (l *life) tell(kind capture.Kind, link string, dir capture.Direction, v any) {
	text, _ := json.Marshal(v) // of the core's own types
	l.output(l.recordOf(kind, link, dir, text))
}

func (l *life) output(r capture.Record) {
	if m := whole(l.decoder.Decode(r)); m != nil {
		l.outputs = append(l.outputs, answerOf(m.Clone()))
	}
}

// takeOutputs returns what the core has sent and noted, but not about stand-ins.
func (l *life) takeOutputs() []*answer {
	outputs := l.outputs
	l.outputs = nil
	return slices.DeleteFunc(outputs, l.isOfStandIn)
}

func (l *life) recordOf(kind capture.Kind, link string, dir capture.Direction, data []byte) capture.Record {
	return capture.Record{Time: l.now, Node: l.node, Link: link, Dir: dir, Kind: kind, Data: data}
}
