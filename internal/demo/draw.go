package demo

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/ladder"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/ssbridge"
)

// acknowledgements are not drawn, unless they carry something.
var acknowledgements = []pisn.MessageType{pisn.MsgCallProceeding, pisn.MsgConnectAcknowledge, pisn.MsgRelease, pisn.MsgReleaseComplete}

// draw makes the ladder of some records for a first look: what the links carry, and as
// marks what they do not show.
func (d *Demo) draw(records []capture.Record) *ladder.Ladder {
	l := ladder.Of("", records)
	l.Nodes = []string{d.west.name, d.transit.name, d.east.name, pbxName}
	for i := range l.Steps {
		switch s := &l.Steps[i]; s.Message.Kind {
		case capture.PSS1:
			s.Notes = pduNotes(s.Message, func(isi.PDU) bool { return true })
		case capture.Home:
			s.From, s.To, s.Notes = s.Message.Node, s.Message.Node, homeNotes(s.Message)
		case capture.Event:
			s.Notes = decisionNotes(s.Message)
		}
	}
	l.Steps = slices.DeleteFunc(l.Steps, func(s ladder.Step) bool {
		if m := s.Message; m.Kind == capture.PSS1 {
			return slices.Contains(acknowledgements, m.PSS1.Type) && len(m.APDUs) == 0
		}
		return s.Notes == nil
	})
	return l
}

// pduNotes returns the lines of the wanted TETRA PDUs. A set-up names the parties, and what
// follows does not repeat them.
func pduNotes(m *dissect.Message, wanted func(isi.PDU) bool) (lines []string) {
	pdus := m.PDUs()
	for _, note := range m.Notes() {
		words := strings.Fields(note)
		if !slices.ContainsFunc(pdus, func(p isi.PDU) bool { return p.Name() == words[0] && wanted(p) }) {
			continue
		}
		named := strings.HasSuffix(words[0], "setup")
		lines = append(lines, strings.Join(slices.DeleteFunc(words, func(word string) bool {
			key, _, _ := strings.Cut(word, "=")
			return key == "grant" || !named && (key == "calling" || key == "called" || key == "connected")
		}), " "))
	}
	return lines
}

// homeNotes returns the part of a message between a gateway and its SwMI that no link carries.
func homeNotes(m *dissect.Message) []string {
	lines := pduNotes(m, func(pdu isi.PDU) bool {
		switch pdu.(type) {
		case *anfisiss.CCBSRequest, *anfisiss.CCBSRequestAck, *anfisiss.CCBSRecall, *anfisiss.ICInvoke, *anfisiss.ICIncluded:
			return true
		}
		return false
	})
	switch h, err := ssbridge.ParseHomeMessage(m.Data); {
	case err != nil || h.User == 0:
	case h.State != "":
		lines = append(lines, fmt.Sprintf("%v is %s", h.User, h.State))
	case h.MigratedTo != 0:
		lines = append(lines, fmt.Sprintf("%v has moved to %v", h.User, h.MigratedTo))
	case h.Event != "":
		lines = append(lines, fmt.Sprintf("%s %v", h.Event, h.User))
	}
	way := "to SwMI: "
	if m.Dir == capture.In {
		way = "from SwMI: "
	}
	for i, line := range lines {
		lines[i] = way + dissect.Printable(line)
	}
	return lines
}

// decisionNotes says why a gateway has taken or refused a call.
func decisionNotes(m *dissect.Message) []string {
	var note struct{ Kind string }
	if json.Unmarshal(m.Data, &note) != nil || note.Kind != ssbridge.NotePreempted.String() && note.Kind != ssbridge.NoteRefused.String() {
		return nil
	}
	return m.Notes()
}
