package ladder

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"time"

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
	Number  int    `json:"number"`
	Kind    Kind   `json:"kind"`
	Title   string `json:"title"`
	Outcome string `json:"outcome,omitempty"`
	// Nodes are the first columns, from the left. The others follow as they appear,
	// and one that has no message is left out.
	Nodes []string `json:"nodes,omitempty"`
	Steps []Step   `json:"steps"`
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

// MarshalJSON gives a step as it is drawn, with its tree as text.
func (s Step) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		Time  time.Time `json:"time"`
		From  string    `json:"from"`
		To    string    `json:"to"`
		Link  string    `json:"link,omitempty"`
		Title string    `json:"title"`
		Notes []string  `json:"notes,omitempty"`
		Tree  string    `json:"tree"`
	}{time.Unix(0, s.Message.Time.UnixNano()).UTC(), s.From, s.To, s.Message.Link, s.Message.Title(), s.notes(), s.Message.Tree().String()})
}

// drawing is a ladder laid out, for text and for HTML alike.
type drawing struct {
	Heading, Outcome, Start string
	Nodes                   []string
	Rows                    []row
}

type row struct {
	Step
	Elapsed      string
	Source, Sink int // columns
	Title        string
	Notes        []string
}

// columns orders the nodes as they appear, but keeps the first one's home at its side.
func (l *Ladder) columns() []string {
	nodes := slices.DeleteFunc(slices.Clone(l.Nodes), func(node string) bool {
		return !slices.ContainsFunc(l.Steps, func(s Step) bool { return s.From == node || s.To == node })
	})
	for _, s := range l.Steps {
		for _, node := range []string{s.From, s.To} {
			switch {
			case slices.Contains(nodes, node) || len(nodes) > maxColumns:
			case s.Message.Kind == capture.Home && len(nodes) > 1 && nodes[0] == s.Message.Node:
				nodes = slices.Insert(nodes, 0, node)
			default:
				nodes = append(nodes, node)
			}
		}
	}
	if len(nodes) > maxColumns {
		return append(nodes[:maxColumns], "others")
	}
	return nodes
}

func (l *Ladder) draw() drawing {
	d := drawing{Heading: dissect.Printable(l.Title), Outcome: dissect.Printable(l.Outcome)}
	nodes := l.columns()
	column := func(node string) int {
		if i := slices.Index(nodes, node); i >= 0 {
			return i
		}
		return maxColumns
	}
	for _, s := range l.Steps {
		elapsed := s.Message.Time.Sub(l.Steps[0].Message.Time).Seconds()
		d.Rows = append(d.Rows, row{s, fmt.Sprintf("%+.3f", elapsed), column(s.From), column(s.To), shorten(s.Message.Title()), s.notes()})
	}
	for _, node := range nodes {
		d.Nodes = append(d.Nodes, shorten(dissect.Printable(node)))
	}
	if len(l.Steps) > 0 && !l.Steps[0].Message.Time.IsZero() {
		d.Start = l.Steps[0].Message.Time.Local().Format(dissect.TimeLayout)
	}
	return d
}

// shorten keeps both ends, since addresses differ at their last.
func shorten(text string) string {
	if runes := []rune(text); len(runes) > maxName {
		return string(runes[:maxName/2-1]) + "…" + string(runes[len(runes)-maxName/2:])
	}
	return text
}
