package ladder

import (
	"fmt"
	"hash/fnv"
	"slices"
	"strings"
	"time"

	"github.com/isigw/isigw/internal/dissect"
)

// Summary stands for a ladder in a list. Its texts are printable.
type Summary struct {
	// ID is the same on every Board that has seen the ladder begin.
	ID       string    `json:"id"`
	Kind     Kind      `json:"kind"`
	Title    string    `json:"title"`
	Outcome  string    `json:"outcome,omitempty"`
	Ended    bool      `json:"ended"`
	Start    time.Time `json:"start"`
	Messages int       `json:"messages"`
}

func idOf(s *Subject, first *dissect.Message) string {
	sum := fnv.New64a()
	fmt.Fprint(sum, s.Kind, s.title(), first.Node, first.Link, first.Time.UnixNano(), string(first.Data))
	return fmt.Sprintf("%016x", sum.Sum64())
}

// Search returns, newest first, up to n ladders that have each word of the text somewhere in
// what is drawn of them, in either case. It counts those beyond n too.
func (b *Board) Search(text string, n int) (found []Summary, total int) {
	words := strings.Fields(strings.ToLower(text))
	for _, e := range slices.Backward(b.entries) {
		if !e.has(words) {
			continue
		}
		if total++; total <= n {
			s := e.subject
			found = append(found, Summary{e.id, s.Kind, e.title(), s.outcome(), s.ended(), e.steps[0].Message.Time.UTC(), len(e.steps)})
		}
	}
	return found, total
}

func (e *entry) has(words []string) bool {
	if len(words) == 0 {
		return true
	}
	for _, s := range e.steps[e.indexed:] {
		e.text.WriteString(strings.ToLower(fmt.Sprintln(s.From, s.To, s.Message.Title(), strings.Join(s.notes(), " "))))
	}
	e.indexed = len(e.steps)
	heading := strings.ToLower(e.title() + " " + e.subject.outcome())
	return !slices.ContainsFunc(words, func(word string) bool {
		return !strings.Contains(heading, word) && !strings.Contains(e.text.String(), word)
	})
}

// Ladder returns the ladder of a Summary, or nil if it is no longer held.
func (b *Board) Ladder(id string) *Ladder {
	if i := slices.IndexFunc(b.entries, func(e *entry) bool { return e.id == id }); i >= 0 {
		return b.entries[i].ladder()
	}
	return nil
}
