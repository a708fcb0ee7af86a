package ladder

import (
	"bytes"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
)

const (
	maxInFlight = 64 // how many steps back the other end's record of a message is looked for
	maxColumns  = 16 // further nodes share the last
	maxName     = 32 // characters of a node's name or of a message's title
)

// Ladder is the messages of one call or request, in the order seen.
type Ladder struct {
	Number  int
	Kind    Kind
	Title   string
	Outcome string
	// Nodes are the first columns, from the left. The others follow as they appear,
	// and one that has no message is left out.
	Nodes []string
	Steps []Step
}

// Step is one message. An event of a node's own has that node at both ends.
type Step struct {
	From, To string
	Message  *dissect.Message
	// Notes, if set, are drawn in place of the message's own.
	Notes []string

	confirmed bool // the other end's record of it has been seen too
}

// Of returns one ladder of all the records, whichever calls they belong to. A message
// that both its ends recorded appears once, if their records name each other as Peer.
func Of(title string, records []capture.Record) *Ladder {
	l := &Ladder{Kind: Other, Title: title}
	var d dissect.Decoder
	for _, r := range records {
		if m := d.Decode(r); !repeats(l.Steps, m) {
			l.Steps = append(l.Steps, stepOf(m))
		}
	}
	return l
}

func stepOf(m *dissect.Message) Step {
	s := Step{Message: m.Clone()}
	if s.From, s.To = m.Ends(); m.Kind == capture.Event {
		s.To = s.From
	}
	return s
}

func (s *Step) notes() []string {
	if s.Notes != nil {
		return s.Notes
	}
	return s.Message.Notes()
}

// repeats reports whether m is the other end's record of a step, and marks that step.
func repeats(steps []Step, m *dissect.Message) bool {
	from, to := m.Ends()
	for i := max(0, len(steps)-maxInFlight); i < len(steps); i++ {
		s := &steps[i]
		if !s.confirmed && s.Message.Node != m.Node && s.From == from && s.To == to && bytes.Equal(s.Message.Data, m.Data) {
			s.confirmed = true
			return true
		}
	}
	return false
}
