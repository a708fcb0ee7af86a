package dissect

import (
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
		notes = m.noteNotes(forLine)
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
