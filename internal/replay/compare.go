package replay

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/peer"
	"github.com/isigw/isigw/pisn"
)

// Verdict is what became of a message or a note.
type Verdict string

// The verdicts.
const (
	Played     Verdict = "played" // given to the gateway
	Same       Verdict = "same"
	Differs    Verdict = "differs"
	Missing    Verdict = "missing"    // recorded, and not seen now
	Unexpected Verdict = "unexpected" // seen now, and not recorded
	Skipped    Verdict = "skipped"    // it belongs to something that the replay does not have
)

// IsDifference reports whether the verdict fails a replay.
func (v Verdict) IsDifference() bool { return v == Differs || v == Missing || v == Unexpected }

// Finding is the verdict on one message or note. Either message may be nil.
type Finding struct {
	Verdict  Verdict          `json:"verdict"`
	Recorded *dissect.Message `json:"recorded,omitempty"`
	Replayed *dissect.Message `json:"replayed,omitempty"`
	// Fields has as Want the recorded value, with the replay's references and ids.
	Fields []dissect.Difference `json:"fields,omitempty"`
	// Filtered says that the filter of an offline replay does not choose it.
	Filtered bool `json:"-"`
}

// comparer pairs what a gateway sends with what it sent.
type comparer struct {
	*translator
	ignored []string
}

// answer is a message of the gateway's, with what pairing asks of it.
type answer struct {
	*dissect.Message
	call peer.Call
	// topic is what messages must share to be compared, besides their call.
	// Those that also share their title are paired first.
	topic, title string
	opens        bool
}

func answerOf(m *dissect.Message) *answer {
	a := &answer{Message: m, title: m.Title(), opens: m.Kind != capture.Event && peer.Opens(m)}
	var inCall bool
	switch a.call, inCall = peer.CallOf(m); {
	case m.Kind == capture.PSS1:
		if a.topic = "link " + m.Link; m.PSS1.Type == pisn.MsgFacility && len(m.PDUs()) > 0 {
			a.title += " " + m.PDUs()[0].Name()
		}
	case inCall:
		a.topic = "call"
	default:
		h := m.Home()
		a.topic = fmt.Sprint(m.Kind, h.User, h.Calling, h.Called)
	}
	return a
}

// fits reports whether got is about the same call, user or link as a recorded message.
func (c *comparer) fits(s *Step, want, got *answer) bool {
	if want.topic != got.topic {
		return false
	}
	if s.Call == nil {
		return got.call == want.call || got.call.Ref.Value == 0 && got.call.Handle == ""
	}
	if name, has := c.nameOf(s.Call); has {
		return got.call == name
	}
	return want.opens && got.opens
}

// find returns the index of the first answer of the same kind as a recorded message, or -1.
// Of several that start a call it takes the most alike.
func (c *comparer) find(s *Step, want *answer, among []*answer) int {
	best, fewest := -1, 0
	for i, got := range among {
		if got.title != want.title || !c.fits(s, want, got) {
			continue
		}
		if !c.lacks(s) || len(among) == 1 {
			return i
		}
		if n := len(dissect.Diff(want.Message, got.Message)); best < 0 || n < fewest {
			best, fewest = i, n
		}
	}
	return best
}

// findInstead returns the index of what came in place of a recorded message, or -1.
func (c *comparer) findInstead(s *Step, want *answer, among []*answer) int {
	return slices.IndexFunc(among, func(got *answer) bool { return c.fits(s, want, got) })
}

// pair judges an answer by the recorded message that it stands for.
func (c *comparer) pair(s *Step, want, got *answer) Finding {
	c.learn(s, want.Message, got.Message)
	f := Finding{Verdict: Same, Recorded: want.Message, Replayed: got.Message}
	record := s.Record
	if record.Data = c.translate(s, want.Message); bytes.Equal(record.Data, got.Data) {
		return f
	}
	for _, d := range dissect.Diff(decodeAs(record, got.Connection), got.Message) {
		if !c.ignores(d) {
			f.Verdict, f.Fields = Differs, append(f.Fields, d)
		}
	}
	return f
}

var indexes = regexp.MustCompile(`\[\d+\]`)

// ignores takes a name to mean every field that has it in its path.
func (c *comparer) ignores(d dissect.Difference) bool {
	path := "." + indexes.ReplaceAllString(d.Path, "") + "."
	return slices.ContainsFunc(c.ignored, func(name string) bool {
		return strings.Contains(path, "."+indexes.ReplaceAllString(name, "")+".")
	})
}

// absent judges a recorded message that has no counterpart. The rest of a call
// that never began is not held against the gateway again.
func (c *comparer) absent(s *Step, want *answer) Finding {
	if c.lacks(s) && !want.opens {
		return Finding{Verdict: Skipped, Recorded: want.Message}
	}
	return Finding{Verdict: Missing, Recorded: want.Message}
}
