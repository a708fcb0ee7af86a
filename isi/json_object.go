package isi

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
)

// The most keys in one JSON object, and the most items in one array.
const (
	maxJSONKeys  = 64
	maxJSONItems = 4096
)

// JSONObject is the JSON of a PDU or a group, for generated code.
type JSONObject struct {
	members []jsonMember
	state   *jsonState
}

type jsonMember struct {
	key, value []byte
	taken      bool
}

// Object returns the members of the group f.
func (v JSONValue) Object(f *Field) JSONObject {
	o := JSONObject{state: v.state}
	if v.text == nil {
		return o
	}
	if v.text[0] != '{' {
		v.state.fail(f, "want an object, not %s", v.excerpt())
		return o
	}
	o.members = make([]jsonMember, 0, 8)
	for key, rest := nextJSON(v.text[1:]); key != nil; key, rest = nextJSON(rest) {
		m := jsonMember{key: unquote(key)}
		m.value, rest = nextJSON(rest)
		switch {
		case len(o.members) == maxJSONKeys:
			v.state.fail(f, "has more than %d keys", maxJSONKeys)
			return o
		case o.find(string(m.key)) != nil:
			v.state.fail(f, "the key %.40q is given twice", m.key)
		}
		o.members = append(o.members, m)
	}
	return o
}

// List returns the items of the list f.
func (v JSONValue) List(f *Field) []JSONValue {
	if v.text == nil {
		return nil
	}
	if v.text[0] != '[' {
		v.state.fail(f, "want an array, not %s", v.excerpt())
		return nil
	}
	var items []JSONValue
	for item, rest := nextJSON(v.text[1:]); item != nil; item, rest = nextJSON(rest) {
		if len(items) == maxJSONItems {
			v.state.fail(f, "has more than %d items", maxJSONItems)
			return nil
		}
		items = append(items, JSONValue{text: item, state: v.state})
	}
	return items
}

func (o JSONObject) find(key string) *jsonMember {
	for i := range o.members {
		if string(o.members[i].key) == key {
			return &o.members[i]
		}
	}
	return nil
}

// Take returns the value of f.
func (o JSONObject) Take(f *Field) JSONValue {
	v := JSONValue{state: o.state}
	if m := o.find(f.Key()); m != nil {
		if m.taken = true; string(m.value) != "null" {
			v.text = m.value
		}
	}
	return v
}

// Refuse fails if f, whose condition does not hold, is given.
func (o JSONObject) Refuse(f *Field) {
	if o.Take(f).Given() {
		o.state.fail(f, "applies only if %s", f.If)
	}
}

// Close fails if the group f has a key that nothing took. That fault displaces
// a missing field, being most likely its misspelling.
func (o JSONObject) Close(f *Field) {
	for _, m := range o.members {
		if m.taken {
			continue
		}
		if o.state.missing {
			o.state.err, o.state.missing = nil, false
		}
		o.state.fail(f, "unknown key %.40q%s", m.key, o.state.keysOf(f))
		return
	}
}

// keysOf lists the keys that the group f has, as the end of an error's text.
func (s *jsonState) keysOf(f *Field) string {
	fields := f.Fields
	if schema := byName[s.pdu]; f == &wholePDU && schema != nil {
		fields = schema.Fields
	}
	var keys []string
	for _, field := range fields {
		if field.Kind != KindConst {
			keys = append(keys, field.Key())
		}
	}
	if keys == nil {
		return ""
	}
	return fmt.Sprintf(" (there are %s)", strings.Join(keys, ", "))
}

// nextJSON splits the next key or value off the inside of an object or array
// that is known to be valid. At the closing bracket it returns nil.
func nextJSON(text []byte) (value, rest []byte) {
	text = bytes.TrimLeft(text, " \t\r\n,:")
	depth := 0
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '"':
			for i++; text[i] != '"'; i++ {
				if text[i] == '\\' {
					i++
				}
			}
		case '{', '[':
			depth++
		case '}', ']':
			if i == 0 {
				return nil, nil
			}
			if depth--; depth < 0 {
				return text[:i], text[i:]
			}
		case ' ', '\t', '\r', '\n', ',', ':':
			if depth == 0 {
				return text[:i], text[i:]
			}
		}
	}
	return nil, nil
}

// unquote returns the contents of a valid JSON string.
func unquote(text []byte) []byte {
	if bytes.IndexByte(text, '\\') >= 0 {
		var s string
		if json.Unmarshal(text, &s) == nil {
			return []byte(s)
		}
	}
	return text[1 : len(text)-1]
}
