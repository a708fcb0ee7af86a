package dissect

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/isigw/isigw/internal/capture"
)

// TimeLayout is how times are written for people, in the local zone.
const TimeLayout = "2006-01-02 15:04:05.000000"

// Line is the Summary, after the time and the ends of a captured message.
func (m *Message) Line() string {
	if m.Time.IsZero() {
		return m.Summary()
	}
	from, to := m.Ends()
	ends := from + " > " + to
	if m.Dir == capture.NoDirection {
		ends = from + " " + m.Link
	} else if m.Kind == capture.PSS1 && m.Peer != "" && !strings.Contains(m.Link, m.Peer) {
		ends += " (" + m.Link + ")"
	}
	return m.Time.Local().Format(TimeLayout) + "  " + Printable(strings.TrimSpace(ends)) + "  " + m.Summary()
}

// Summary returns the message in one printable line.
func (m *Message) Summary() string {
	notes := m.notes(true)
	if m.Layer != PSS1 {
		return strings.Join(notes, " | ")
	}
	head := m.Title()
	if m.Kind != capture.PSS1 {
		head = m.Kind.String()
	} else if !m.unread {
		head += " ref=" + m.PSS1.Ref.String()
	}
	if len(notes) > 0 && startsWithField(notes[0]) {
		head, notes = head+" "+notes[0], notes[1:]
	}
	return strings.Join(append([]string{head}, notes...), " | ")
}

func startsWithField(note string) bool {
	word, _, _ := strings.Cut(note, " ")
	return strings.Contains(word, "=")
}

// Title names the message in a word or two, such as "CALL PROCEEDING".
func (m *Message) Title() string {
	switch {
	case m.unread:
		return "DAMAGED"
	case m.Kind != capture.PSS1:
		return m.noteTitle()
	case m.Layer >= SS:
		return m.pdu.tree().Name
	case m.Layer != PSS1:
		return m.Layer.String()
	case !m.PSS1.Type.Known():
		return fmt.Sprintf("TYPE %02X", uint8(m.PSS1.Type))
	}
	return strings.ToUpper(spaced.Replace(m.PSS1.Type.String()))
}

// Notes returns what matters most in the message: a printable line for its own
// fields, one for each operation or PDU, and one for its first fault.
func (m *Message) Notes() []string { return m.notes(false) }

// notes names a container's form only in a line or if it was guessed. A line starts
// with the call reference, which otherwise only the first message of a connection needs.
func (m *Message) notes(forLine bool) (notes []string) {
	switch {
	case m.unread:
	case m.Kind != capture.PSS1:
		notes = m.noteNotes()
	case m.Layer >= SS:
		notes = pduNotes(nil, m.pdu.tree())
	default:
		words := elementWords(&m.PSS1)
		if !forLine && m.opensConnection() {
			words = slices.Insert(words, 0, "ref="+m.PSS1.Ref.String())
		}
		if len(words) > 0 {
			notes = append(notes, strings.Join(words, " "))
		}
		for i := range m.APDUs {
			notes = m.APDUs[i].notes(notes, forLine)
		}
	}
	if m.Joined != nil {
		notes = append(append(notes, "completes "+m.Joined.Title()), m.Joined.notes(forLine)...)
	}
	if m.err != nil {
		notes = append(notes, "! "+Printable(m.err.Error()))
	}
	if m.Truncated {
		notes = append(notes, "! the capture cut the packet short")
	}
	if len(notes) == 0 && m.Layer != PSS1 {
		return []string{m.Title()}
	}
	return notes
}

func (m *Message) noteTitle() string {
	h := m.Home()
	if len(h.pdus) > 0 && h.pdus[0].pdu != nil {
		return h.pdus[0].pdu.Name()
	}
	for _, member := range members(m.note) {
		var state string
		switch {
		case (member.key == "state" || member.key == "kind") && json.Unmarshal(member.value, &state) == nil && h.Event == "":
			h.Event = state
		case member.key == "watch" && string(member.value) == "false":
			return "unwatch"
		case member.key == "watch" || member.key == "error":
			return member.key
		}
	}
	return excerpt([]byte(cmp.Or(h.Event, m.Kind.String())))
}

func (m *Message) noteNotes() (notes []string) {
	var words []string
	for _, member := range members(m.note) {
		if member.key == "pdus" && member.value[0] == '[' {
			continue
		}
		value := string(member.value)
		if bare := strings.Trim(value, `"`); bare != "" && !strings.ContainsAny(bare, ` "\`) {
			value = bare
		}
		words = append(words, Printable(member.key+"="+value))
	}
	if len(words) > 0 {
		notes = append(notes, strings.Join(words, " "))
	}
	for _, t := range m.Home().pdus {
		if t.pdu != nil {
			notes = pduNotes(notes, t.tree())
		} else {
			notes = append(notes, "! "+Printable(t.err.Error()))
		}
	}
	return notes
}
