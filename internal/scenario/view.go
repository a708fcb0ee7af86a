package scenario

import (
	"slices"
	"strings"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/isi"
)

// viewOf returns a message as patterns see it: its JSON form, and for one
// on a link the short keys too.
func viewOf(m *dissect.Message) *value {
	v := fromJSON(m.AppendJSON(nil))
	if m.Kind == capture.Home {
		if home := v.get("home"); home != nil {
			return home
		}
		return object("")
	}
	apdus, pdus := array("apdus"), array("pdus")
	short := []*value{apdus, pdus, str("wire", dissect.PSS1.Hex(isi.Octets(m.Data)))}
	for _, ie := range slices.Backward(v.each("ies")) {
		if key, field := shortKeyOf(ie); ie.has(field) {
			short = append(short, ie.get(field).as(key))
		}
	}
	for _, ie := range v.each("ies") {
		for _, apdu := range ie.each("apdus") {
			*apdu = *withCode(apdu)
			apdus.items, pdus.items = append(apdus.items, apdu), append(pdus.items, apdu.each("pdus")...)
		}
	}
	return v.with(short...)
}

// shortKeyOf returns the key of a message that stands for one field of an element, if any does.
func shortKeyOf(ie *value) (key, field string) {
	switch name := ie.word("ie"); name {
	case "calling-number", "called-number":
		return strings.TrimSuffix(name, "-number"), "digits"
	case "channel":
		return "circuit", "circuit"
	case "cause":
		return "cause", "value"
	}
	return "", "none"
}

// withCode gives an APDU the code that the decoder leaves out where it has no name.
func withCode(apdu *value) *value {
	for _, key := range []string{"operation", "error_value"} {
		if apdu.has(key) && !apdu.has("code") {
			return apdu.with(apdu.get(key).as("code"))
		}
	}
	return apdu
}
