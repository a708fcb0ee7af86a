package script

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/sim"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// A container's form follows from its connection, so only a guess is worth showing.
var withoutForm = strings.NewReplacer(" (call-related)", "", " (call-independent)", "")

func (w *World) observe(e sim.Event) {
	name := e.Gateway.Name
	switch {
	case e.Message != nil:
		w.observeMessage(e)
	case e.Inbound:
	case e.Home != nil && (!w.quiet || e.Home.Error != ""):
		w.Print("%s.home > %s", name, homeLine(*e.Home))
	case e.Note != nil && (!w.quiet || e.Note.Kind == ssbridge.NoteProtocol):
		w.Print("%s: %v %s", name, e.Note.Kind, fields(e.Note, "kind", "calling", "called"))
	case e.Ended != nil && w.ended && !w.quiet:
		w.Print("%s: ended %s", name, callLine(e.Ended))
	}
}

func (w *World) observeMessage(e sim.Event) {
	record := capture.Record{Time: e.At, Node: e.Gateway.Name, Link: e.Gateway.Name + "." + e.Link, Dir: capture.Out, Data: e.Message}
	if e.Inbound {
		record.Dir = capture.In
	}
	m := w.decoder.Decode(record)
	if e.Inbound || w.quiet {
		return
	}
	if !w.detail {
		w.Print("%s > %s", record.Link, withoutForm.Replace(m.Summary()))
		return
	}
	w.Print("%s > %s ref=%v", record.Link, m.Title(), m.PSS1.Ref)
	for _, line := range detailLines(m) {
		w.Print("  %s", line)
	}
}

// detailLines has a line for each element, or for each APDU of a Facility.
func detailLines(m *dissect.Message) (lines []string) {
	var message struct{ IEs []json.RawMessage }
	_ = json.Unmarshal(m.AppendJSON(nil), &message) // it is JSON
	for _, raw := range message.IEs {
		var element struct {
			IE, Interpretation string
			APDUs              []json.RawMessage
		}
		if _ = json.Unmarshal(raw, &element); element.APDUs == nil {
			lines = append(lines, strings.TrimSpace(element.IE+" "+fields(raw, "ie")))
		}
		for _, raw := range element.APDUs {
			var apdu struct {
				APDU string
				PDUs ssbridge.PDUs
			}
			hidden := []string{"apdu", "code"}
			if _ = json.Unmarshal(raw, &apdu); apdu.PDUs != nil {
				hidden = append(hidden, "operation", "entity", "form", "form_from", "pdus")
			}
			line := apdu.APDU + " " + fields(raw, hidden...)
			if element.Interpretation != "" {
				line += " interpretation=" + element.Interpretation
			}
			lines = append(lines, line+pduParts(apdu.PDUs))
		}
	}
	return lines
}

func homeLine(m ssbridge.HomeMessage) string { return fields(m, "pdus") + pduParts(m.PDUs) }

func pduParts(pdus ssbridge.PDUs) (text string) {
	for _, pdu := range pdus {
		bits, err := isi.Encode(pdu)
		tree, _ := isi.Tree(pdu.Entity().Layer(), bits) // a fault is in the tree
		if tree.Name = pdu.Name(); err != nil {
			tree.Err = err
		}
		text += " | " + tree.Name + pduFields(tree)
	}
	return text
}

// pduFields leaves out a zero, unless it has a name or need not have been there.
func pduFields(node isi.Node) (text string) {
	for _, n := range node.Children {
		value, _, named := strings.Cut(n.Text, " (")
		zero := value == "" || value == "0" || value == "false" || named && n.Value == 0 && n.Field.Enum != nil && n.Field.Enum.Form != isi.EnumNames
		switch {
		case n.Field.SS:
			text += " [" + n.Name + pduFields(n) + "]"
		case len(n.Children) > 0:
			text += pduFields(n)
		case n.Field.Kind != isi.KindConst && (!zero || value != "" && n.Field.Presence != isi.Always):
			text += " " + n.Field.Path + "=" + value
		}
	}
	if node.Err != nil {
		text += " ! " + node.Err.Error()
	}
	return text
}

func callLine(c *ssbridge.CallInfo) string {
	leg := func(l ssbridge.LegInfo) string {
		if l.Link == "" {
			return fmt.Sprintf("%q", strings.TrimSpace(l.Handle+" "+l.State))
		}
		return fmt.Sprintf(`"%s/%d %s"`, l.Link, l.Circuit, l.State)
	}
	return fields(c, "origin", "destination", "basic_service", "in", "out", "started", "answered", "ended") + " in=" + leg(c.In) + " out=" + leg(c.Out)
}

// fields shows the members of a value's JSON as key=value, but for the hidden ones.
func fields(value any, hidden ...string) string {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return "! " + err.Error()
	}
	var words []string
	decoder := json.NewDecoder(&text)
	for _, _ = decoder.Token(); decoder.More(); {
		var raw json.RawMessage
		key, _ := decoder.Token()
		_ = decoder.Decode(&raw) // it is JSON
		shown := string(raw)
		if bare := strings.Trim(shown, `"`); bare != "" && !strings.ContainsAny(bare, ` "\`) {
			shown = bare
		}
		if name := fmt.Sprint(key); !slices.Contains(hidden, name) {
			words = append(words, name+"="+shown)
		}
	}
	return strings.Join(words, " ")
}
