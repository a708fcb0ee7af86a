package replay

import (
	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/peer"
)

// Step is one record, seen from the gateway: capture.In is what it is sent. Segments are joined.
type Step struct {
	capture.Record
	// Call is nil for a record that belongs to none.
	Call *Call

	connection dissect.Connection
	event      *engine.Event // nil for a message or a note
	chosen     bool          // by the filter
	older      bool          // it is about something that began before the capture
}

// Call is one use of a call reference on a link, or of a handle on the home interface.
type Call struct {
	peer.Call
	// ByGateway says that the gateway chose the reference or the handle.
	ByGateway bool

	opened      bool // its first message starts it
	chosen      bool // and passes the filter
	independent bool
}

// Message decodes the step.
func (s *Step) Message() *dissect.Message { return decodeAs(s.Record, s.connection) }

func decodeAs(r capture.Record, on dissect.Connection) *dissect.Message {
	return (&dissect.Message{Record: r, Connection: on}).Clone()
}

func (s *Step) isNote() bool { return s.Kind == capture.Event && s.event == nil }

func (s *Step) isOutput() bool { return s.Dir == capture.Out || s.isNote() }

func (s *Step) is(kind engine.EventKind) bool { return s.event != nil && s.event.Kind == kind }
