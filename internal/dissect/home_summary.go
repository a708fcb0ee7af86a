package dissect

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/isigw/isigw/internal/capture"
)

func (m *Message) noteTitle() string {
	h := m.Home()
	if len(h.pdus) > 0 && h.pdus[0].pdu != nil {
		return h.pdus[0].pdu.Name()
	}
	otherwise := m.Kind.String()
	for _, member := range members(m.note) {
		var state string
		switch {
		case (member.key == "state" || member.key == "kind") && json.Unmarshal(member.value, &state) == nil && h.Event == "":
			h.Event = state
		case member.key == "watch" && string(member.value) == "false":
			return "unwatch"
		case member.key == "watch" || member.key == "error":
			return member.key
		case member.key == "crv" || member.key == "migrated_to":
			otherwise = member.key
		}
	}
	return excerpt([]byte(cmp.Or(h.Event, otherwise)))
}

// callFields are in every home message of a call. Outside a line, which stands alone,
// they are shown only where they may be news.
var callFields = []string{"call", "call_id", "link", "circuit", "crv"}

func (m *Message) noteNotes(forLine bool) (notes []string) {
	if decision := m.decision(); decision != "" && !forLine {
		return []string{decision}
	}
	h := m.Home()
	repeats := !forLine && h.Call != "" && h.midCall()
	var words []string
	for _, member := range members(m.note) {
		switch {
		case member.key == "pdus" && member.value[0] == '[':
		case repeats && slices.Contains(callFields, member.key):
		case member.key == "circuits" && len(h.Circuits) == 2:
			words = append(words, Printable(fmt.Sprintf("circuits=%v,%v", h.Circuits[0], h.Circuits[1])))
		default:
			value := string(member.value)
			if bare := strings.Trim(value, `"`); bare != "" && !strings.ContainsAny(bare, ` "\`) {
				value = bare
			}
			words = append(words, Printable(member.key+"="+value))
		}
	}
	if len(words) > 0 {
		notes = append(notes, strings.Join(words, " "))
	}
	for _, t := range h.pdus {
		if t.pdu != nil {
			notes = pduNotes(notes, t.tree())
		} else {
			notes = append(notes, "! "+Printable(t.err.Error()))
		}
	}
	return notes
}

// midCall reports whether a message only carries PDUs of a call that is under way.
func (h *Home) midCall() bool {
	if len(h.pdus) == 0 || h.pdus[0].pdu == nil || h.Event != "" && h.Event != "released" {
		return false
	}
	return !slices.Contains([]string{"isiic.setup", "isigc.originating-setup", "isigc.setup-initiate"}, h.pdus[0].pdu.Name())
}

// decision puts a note of the core's into a phrase, such as "refused (congestion): link east is full".
// It is empty for any other message.
func (m *Message) decision() string {
	var note struct{ Kind, Service, Code, Why string }
	if m.Kind != capture.Event || json.Unmarshal(m.note, &note) != nil || note.Kind == "" {
		return ""
	}
	what := note.Kind
	switch {
	case strings.HasPrefix(note.Why, note.Kind):
		return Printable(note.Why)
	case note.Kind == "service":
		what = cmp.Or(note.Code, what)
	case note.Code != "":
		what += " (" + note.Code + ")"
	}
	if note.Why != "" {
		what += ": " + note.Why
	}
	return Printable(strings.TrimSpace(note.Service + " " + what))
}
