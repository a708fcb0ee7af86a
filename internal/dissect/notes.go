package dissect

import (
	"fmt"
	"slices"
	"strings"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

func elementWords(m *pisn.Message) (words []string) {
	for _, ie := range m.IEs {
		if key, value, err := elementWord(ie); key != "" && err == nil {
			words = append(words, key+"="+value)
		}
	}
	return words
}

func elementWord(ie pisn.IE) (key, value string, err error) {
	switch ie.ID {
	case pisn.IEBearer:
		if b, err := ie.Bearer(); b.CallIndependent() {
			return "bearer", "call-independent", err
		} else if b != pisn.BearerISI {
			return "bearer", b.Capability.String(), err
		}
	case pisn.IEChannel:
		c, err := ie.Channel()
		if circuit, ok := c.Circuit(); ok {
			return "circuit", fmt.Sprint(circuit), err
		} else if c.Numbers.Len() > 1 {
			return "circuits", strings.ReplaceAll(fmt.Sprint(slices.Collect(c.Circuits())), " ", ","), err
		}
	case pisn.IECause:
		c, err := ie.Cause()
		return "cause", c.Value.String(), err
	case pisn.IECallingNumber, pisn.IECalledNumber, pisn.IEConnectedNumber:
		if n, err := ie.Number(); len(n.Digits) > 0 {
			return strings.TrimSuffix(ie.ID.String(), "-number"), quoteOctets(n.Digits), err
		}
	case pisn.IECallState:
		s, err := ie.CallState()
		return "state", s.String(), err
	case pisn.IEProgress:
		p, err := ie.Progress()
		return "progress", p.Description.String(), err
	case pisn.IENotification:
		n, err := ie.Notification()
		return "notification", n.String(), err
	case pisn.IERestartIndicator:
		c, err := ie.RestartClass()
		return "class", c.String(), err
	case pisn.IEDisplay, pisn.IEKeypad:
		return ie.ID.String(), quoteOctets(ie.Contents), nil
	}
	return "", "", nil
}

func (a *APDU) notes(notes []string, alwaysForm bool) []string {
	switch {
	case a.Err != nil:
		return notes
	case a.hasContainer():
		tree, before := a.containerTree(), len(notes)
		if notes = carriedNotes(notes, tree); len(notes) == before {
			notes = append(notes, "isiss")
		}
		if a.guessed {
			notes[len(notes)-1] += " (" + a.container.Form.String() + ", guessed)"
		} else if alwaysForm {
			notes[len(notes)-1] += " (" + a.container.Form.String() + ")"
		}
		return notes
	case a.hasArgument():
		return pduNotes(notes, a.pdus[0].tree())
	}
	words := []string{a.Name()}
	if a.Kind != rose.Invoke {
		words = []string{a.Kind.String(), a.Name()}
		if a.Kind == rose.Reject {
			words[1] = a.Problem.String()
		}
		if !a.NoID {
			words = append(words, fmt.Sprint("id=", a.ID))
		}
	} else if a.Name() == a.codeText() {
		words = []string{"operation", a.Name()}
	}
	return append(notes, strings.Join(slices.DeleteFunc(a.valueWords(words), func(w string) bool { return w == "" }), " "))
}

// valueWords adds the fields of a described value that say something, or the texts in any other.
func (a *APDU) valueWords(words []string) []string {
	f := treeForm(nil)
	if a.value == nil || a.valueErr != nil {
		f.berElements(a.Value, 0)
		return appendTexts(words, f.open[0])
	}
	a.value.fields(f)
	for _, n := range f.open[0].Children {
		value, _, _ := strings.Cut(n.Value, " (")
		if len(n.Children) > 0 {
			value = n.Children[len(n.Children)-1].Value
		}
		if key := strings.ToLower(strings.ReplaceAll(n.Name, " ", "_")); value != "false" && value != "either" && key != "service" {
			words = append(words, key+"="+value)
		}
	}
	return words
}

func appendTexts(words []string, n Node) []string {
	if strings.HasPrefix(n.Value, `"`) {
		words = append(words, n.Value)
	}
	for _, child := range n.Children {
		words = appendTexts(words, child)
	}
	return words
}

// notableFields are those that a summary shows of a TETRA PDU, in its order.
var notableFields = []string{
	"ccbsi", "call_id", "calling", "called", "called_digits", "connected", "party", "external", "ssi", "priority", "crv",
	"cause", "disconnect_cause", "reject", "maintained", "format", "service", "action", "grant", "notification", "wire",
}

// unsetWhenZero are those that then say nothing.
var unsetWhenZero = []string{"priority", "connected"}

// pduNotes adds a line for a PDU, and one for each SS PDU in it.
func pduNotes(notes []string, pdu isi.Node) []string {
	line := pdu.Name
	rank := func(n isi.Node) int { return slices.Index(notableFields, n.Field.Key()) }
	fields := slices.DeleteFunc(slices.Clone(pdu.Children), func(n isi.Node) bool {
		return n.Text == "" || n.Field.Kind == isi.KindConst || rank(n) < 0 || slices.Contains(unsetWhenZero, n.Field.Key()) && n.Value == 0
	})
	slices.SortStableFunc(fields, func(a, b isi.Node) int { return rank(a) - rank(b) })
	for _, n := range fields {
		value, _, _ := strings.Cut(n.Text, " (")
		line += " " + n.Field.Key() + "=" + value
	}
	return carriedNotes(append(notes, line), pdu)
}

func carriedNotes(notes []string, carrier isi.Node) []string {
	for _, n := range carrier.Children {
		if n.Field.SS {
			notes = pduNotes(notes, n)
		} else {
			notes = carriedNotes(notes, n)
		}
	}
	return notes
}
