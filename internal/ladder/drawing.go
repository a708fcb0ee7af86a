package ladder

import (
	"fmt"
	"slices"
	"time"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
)

// Drawing is a ladder laid out, for text, HTML and JSON alike. Its texts are printable.
type Drawing struct {
	Heading string `json:"title"`
	Outcome string `json:"outcome,omitempty"`
	// Start is the first message's time, if it has one.
	Start time.Time `json:"start,omitzero"`
	Nodes []string  `json:"nodes"`
	Rows  []Row     `json:"rows"`
}

// Row is a step in its place.
type Row struct {
	Message *dissect.Message `json:"-"`
	// Elapsed is the seconds since the start, with a sign.
	Elapsed string `json:"elapsed"`
	// Source and Sink index the nodes.
	Source int    `json:"source"`
	Sink   int    `json:"sink"`
	Title  string `json:"title"`
	// Kind is pss1, home or event.
	Kind    string   `json:"kind"`
	Damaged bool     `json:"damaged,omitempty"`
	Notes   []string `json:"notes,omitempty"`
}

// Began returns the start as people read it, or "".
func (d Drawing) Began() string {
	if d.Start.IsZero() {
		return ""
	}
	return d.Start.Local().Format(dissect.TimeLayout)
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

// Draw lays the ladder out.
func (l *Ladder) Draw() Drawing {
	d := Drawing{Heading: dissect.Printable(l.Title), Outcome: dissect.Printable(l.Outcome)}
	nodes := l.columns()
	column := func(node string) int {
		if i := slices.Index(nodes, node); i >= 0 {
			return i
		}
		return maxColumns
	}
	for _, s := range l.Steps {
		m := s.Message
		r := Row{
			Message: m, Elapsed: fmt.Sprintf("%+.3f", m.Time.Sub(l.Steps[0].Message.Time).Seconds()),
			Source: column(s.From), Sink: column(s.To), Title: shorten(m.Title()), Kind: m.Kind.String(), Damaged: m.Err() != nil,
		}
		r.Notes = slices.DeleteFunc(slices.Clone(s.notes()), func(note string) bool { return note == r.Title && r.Source != r.Sink })
		d.Rows = append(d.Rows, r)
	}
	for _, node := range nodes {
		d.Nodes = append(d.Nodes, shorten(dissect.Printable(node)))
	}
	if len(l.Steps) > 0 {
		d.Start = l.Steps[0].Message.Time.UTC()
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
