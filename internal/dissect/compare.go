package dissect

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/isigw/isigw/pisn"
)

// Difference is a field in which two messages differ. Want and Got are JSON, or
// empty where a message lacks the field.
type Difference struct {
	// Path is such as "cause.value" or "facility[1].apdus[0].pdus[0].crv".
	Path string `json:"path"`
	Want string `json:"want,omitempty"`
	Got  string `json:"got,omitempty"`
}

func (d Difference) String() string {
	return fmt.Sprintf("%s: want %s, got %s", d.Path, cmp.Or(d.Want, "none"), cmp.Or(d.Got, "none"))
}

// Diff compares two messages field by field. Where and when they were seen does not
// count, nor the order of different elements, nor another BER coding of the same APDU.
func Diff(want, got *Message) []Difference {
	return diffMembers(nil, "", messageMembers(want), messageMembers(got))
}

// messageMembers puts a message's elements among its own members, each under its name.
func messageMembers(m *Message) (fields []member) {
	for _, field := range members(m.AppendJSON(nil)) {
		switch {
		case slices.Contains(remarks, field.key):
		case field.key == "ies":
			counts := map[string]int{}
			for _, ie := range members(field.value) {
				name := strings.Trim(string(members(ie.value)[0].value), `"`)
				if ie.key = name; counts[name] > 0 || name == pisn.IEFacility.String() {
					ie.key = fmt.Sprintf("%s[%d]", name, counts[name])
				}
				counts[name]++
				fields = append(fields, ie)
			}
		default:
			fields = append(fields, field)
		}
	}
	return fields
}

func diffMembers(out []Difference, path string, want, got []member) []Difference {
	want, got = significant(want), significant(got)
	others := map[string][]byte{}
	for _, m := range got {
		others[m.key] = m.value
	}
	pathTo := func(key string) string {
		if path == "" || strings.HasPrefix(key, "[") {
			return path + Printable(key)
		}
		return path + "." + Printable(key)
	}
	for _, m := range want {
		out = diffValues(out, pathTo(m.key), m.value, others[m.key])
		delete(others, m.key)
	}
	for _, m := range got {
		if value, ok := others[m.key]; ok {
			out = diffValues(out, pathTo(m.key), nil, value)
		}
	}
	return out
}

// significant leaves out what only repeats other fields: how a form was found, and the
// octets of an APDU or a Facility header.
func significant(all []member) []member {
	isAPDU := slices.ContainsFunc(all, func(m member) bool { return m.key == "id" || m.key == "problem" })
	return slices.DeleteFunc(all, func(m member) bool {
		return m.key == "form_from" || m.key == "decoded" || m.key == "header_wire" || m.key == "wire" && isAPDU
	})
}

func diffValues(out []Difference, path string, want, got []byte) []Difference {
	switch {
	case bytes.Equal(want, got):
		return out
	case want == nil || got == nil || want[0] != got[0] || want[0] != '{' && want[0] != '[' || strings.Count(path, ".")+strings.Count(path, "[") > 2*maxNoteDepth:
		return append(out, Difference{path, string(want), string(got)})
	}
	return diffMembers(out, path, keyed(want), keyed(got))
}

// keyed returns the members of an object, or the items of an array under their indexes.
func keyed(text []byte) []member {
	all := members(text)
	for i := 0; text[0] == '[' && i < len(all); i++ {
		all[i].key = fmt.Sprintf("[%d]", i)
	}
	return all
}
