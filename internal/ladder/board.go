package ladder

import (
	"slices"
	"strings"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/internal/dissect"
)

// MaxSteps is the most messages in one ladder. A longer one goes on in another.
const MaxSteps = 2000

// Board keeps the ladders of the latest calls and requests. One goroutine at a time
// may use it; a Ladder that it has returned is the caller's own.
type Board struct {
	limit, used int
	leaving     func(*Ladder)
	filter      *Filter
	decoder     dissect.Decoder
	tracker     *Tracker
	entries     []*entry // oldest first
	latest      map[*Subject]*entry
}

type entry struct {
	id        string
	subject   *Subject
	steps     []Step
	size      int
	continued bool
	// text is what a search looks at, of the first steps, as many as indexed.
	text    strings.Builder
	indexed int
}

// NewBoard returns a Board that holds about limit bytes of messages. Past that it
// drops the oldest ladders, those that have ended first.
func NewBoard(limit int) *Board {
	return &Board{limit: limit, tracker: NewTracker(), latest: map[*Subject]*entry{}}
}

// OnLeave has the ladders that the filter chooses passed to visit as they are dropped.
func (b *Board) OnLeave(f *Filter, visit func(*Ladder)) { b.filter, b.leaving = f, visit }

// Add takes the next record, and keeps a copy of it, unless only a replay needs it.
func (b *Board) Add(r capture.Record) {
	if engine.IsRoutine(r) {
		return
	}
	m := b.decoder.Decode(r)
	var step Step
	for _, s := range b.tracker.Place(m) {
		e := b.latest[s]
		if e != nil && repeats(e.steps, m) {
			continue
		}
		if e == nil || len(e.steps) == MaxSteps {
			e = &entry{id: idOf(s, m), subject: s, continued: s.drawn}
			b.entries, b.latest[s], s.drawn = append(b.entries, e), e, true
		}
		if step.Message == nil {
			step = stepOf(m)
		}
		e.steps, e.size, b.used = append(e.steps, step), e.size+sizeOf(m), b.used+sizeOf(m)
	}
	if b.used > b.limit {
		b.drop(func(e *entry) bool { return e.subject.ended() || b.latest[e.subject] != e }, b.limit/4*3)
		b.drop(func(*entry) bool { return true }, b.limit/8*7)
	}
}

// sizeOf estimates the memory of a kept message.
func sizeOf(m *dissect.Message) int {
	size := 600 + 2*len(m.Data) + 64*len(m.PSS1.IEs) + 700*len(m.APDUs)
	if m.Joined != nil {
		size += sizeOf(m.Joined)
	}
	return size
}

func (b *Board) drop(may func(*entry) bool, downTo int) {
	b.entries = slices.DeleteFunc(b.entries, func(e *entry) bool {
		if b.used <= downTo || !may(e) {
			return false
		}
		if b.used -= e.size; b.latest[e.subject] == e {
			delete(b.latest, e.subject)
		}
		if b.leaving != nil && e.chosenBy(b.filter) {
			b.leaving(e.ladder())
		}
		return true
	})
}

// Flush drops every ladder, oldest first.
func (b *Board) Flush() { b.drop(func(*entry) bool { return true }, 0) }

// Ladders returns, oldest first, the newest n ladders that the filter chooses: those
// of its user and call that have a message of its link, service and time.
func (b *Board) Ladders(f *Filter, n int) (ladders []*Ladder) {
	for _, e := range slices.Backward(b.entries) {
		if len(ladders) < n && e.chosenBy(f) {
			ladders = append(ladders, e.ladder())
		}
	}
	slices.Reverse(ladders)
	return ladders
}

func (e *entry) chosenBy(f *Filter) bool {
	return f.Subject(e.subject) && slices.ContainsFunc(e.steps, func(s Step) bool { return f.Message(s.Message) })
}

func (e *entry) ladder() *Ladder {
	s := e.subject
	return &Ladder{Number: s.Number, Kind: s.Kind, Title: e.title(), Outcome: s.outcome(), Steps: slices.Clone(e.steps)}
}

func (e *entry) title() string {
	if e.continued {
		return e.subject.title() + " (continued)"
	}
	return e.subject.title()
}
