package scenario

import (
	"bytes"
	"encoding/json"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

type kind uint8

const (
	null kind = iota
	scalar
	list
	mapping
)

// value is a piece of YAML or JSON that keeps its order and its line.
type value struct {
	kind  kind
	line  int
	key   string // in the mapping that holds it
	text  string
	items []*value
	// quoted marks a scalar that is a string whatever it looks like.
	quoted bool
	// late marks a scalar whose text names a variable that a step saves.
	late bool
}

func str(key, text string) *value { return &value{kind: scalar, key: key, text: text, quoted: true} }

func bare(key, text string) *value { return &value{kind: scalar, key: key, text: text} }

func number(key string, n int) *value { return bare(key, strconv.Itoa(n)) }

func object(key string, members ...*value) *value {
	return &value{kind: mapping, key: key, items: members}
}

func array(key string, items ...*value) *value { return &value{kind: list, key: key, items: items} }

// get returns a member of a mapping, or nil. Like most methods here, it takes a nil receiver.
func (v *value) get(key string) *value {
	if v != nil && v.kind == mapping {
		for _, member := range v.items {
			if member.key == key {
				return member
			}
		}
	}
	return nil
}

func (v *value) has(key string) bool { return v.get(key) != nil }

// word returns the text of a member that is a scalar.
func (v *value) word(key string) string {
	if member := v.get(key); member != nil {
		return member.text
	}
	return ""
}

// each returns the items of a member that is a list.
func (v *value) each(key string) []*value {
	if member := v.get(key); member != nil && member.kind == list {
		return member.items
	}
	return nil
}

// as returns a shallow copy under another key.
func (v *value) as(key string) *value {
	other := *v
	other.key = key
	return &other
}

// without returns a shallow copy of a mapping that lacks some members.
func (v *value) without(keys ...string) *value {
	other := *v
	other.items = slices.DeleteFunc(slices.Clone(v.items), func(member *value) bool { return slices.Contains(keys, member.key) })
	return &other
}

// with returns a shallow copy of a mapping that has these members, in place of others of their keys.
func (v *value) with(members ...*value) *value {
	other := v.without()
	for _, member := range members {
		if i := slices.IndexFunc(other.items, func(old *value) bool { return old.key == member.key }); i >= 0 {
			other.items[i] = member
		} else {
			other.items = append(other.items, member)
		}
	}
	return other
}

// rebuilt returns a shallow copy whose items have been through f, which may drop one by returning nil.
func (v *value) rebuilt(f func(*value) *value) *value {
	other := *v
	other.items = nil
	for _, item := range v.items {
		if item = f(item); item != nil {
			other.items = append(other.items, item)
		}
	}
	return &other
}

func (v *value) anywhere(is func(*value) bool) bool {
	return is(v) || slices.ContainsFunc(v.items, func(item *value) bool { return item.anywhere(is) })
}

var literal = regexp.MustCompile(`^(true|false|0|-?[1-9][0-9]{0,17})$`)

// stringKeys have strings that may look like numbers, so that these need no quotes.
var stringKeys = []string{
	"call", "continues", "join", "link", "reason", "calling", "called", "digits", "called_digits", "external", "text", "party",
	"wire", "bits", "rest", "container", "diagnostics", "extension", "argument", "result", "parameter", "code",
}

func (v *value) isLiteral() bool {
	return !v.quoted && literal.MatchString(v.text) && !slices.Contains(stringKeys, v.key)
}

func (v *value) json() []byte { return v.appendJSON(nil) }

func (v *value) appendJSON(dst []byte) []byte {
	switch {
	case v.kind == null || v.late:
		return append(dst, "null"...)
	case v.kind == scalar && v.isLiteral():
		return append(dst, v.text...)
	case v.kind == scalar:
		return appendString(dst, v.text)
	}
	brackets := "[]"
	if v.kind == mapping {
		brackets = "{}"
	}
	dst = append(dst, brackets[0])
	for i, item := range v.items {
		if i > 0 {
			dst = append(dst, ',')
		}
		if v.kind == mapping {
			dst = append(appendString(dst, item.key), ':')
		}
		dst = item.appendJSON(dst)
	}
	return append(dst, brackets[1])
}

func appendString(dst []byte, text string) []byte {
	quoted, _ := json.Marshal(text) // a string
	return append(dst, quoted...)
}

// fromJSON reads valid JSON. What is nested deeper than a scenario can be becomes null.
func fromJSON(text []byte) *value {
	d := json.NewDecoder(bytes.NewReader(text))
	d.UseNumber()
	return readJSON(d, 0)
}

func readJSON(d *json.Decoder, depth int) *value {
	if depth > MaxDepth {
		_ = d.Decode(new(json.RawMessage)) // it is valid
		return new(value)
	}
	token, _ := d.Token()
	switch t := token.(type) {
	case string:
		return str("", t)
	case json.Number:
		return bare("", t.String())
	case bool:
		return bare("", strconv.FormatBool(t))
	case json.Delim:
		v := array("")
		for d.More() {
			var key string
			if t == '{' {
				token, _ := d.Token()
				key, _ = token.(string)
			}
			item := readJSON(d, depth+1)
			item.key, v.items = key, append(v.items, item)
		}
		if _, _ = d.Token(); t == '{' {
			v.kind = mapping
		}
		return v
	}
	return new(value)
}

var plainText = regexp.MustCompile(`^[A-Za-z0-9$][A-Za-z0-9_./-]*$`)

// String writes the value as YAML, on one line and in printable ASCII.
func (v *value) String() string {
	var parts []string
	for _, item := range v.items {
		if v.kind == mapping {
			parts = append(parts, bare("", item.key).String()+": "+item.String())
		} else {
			parts = append(parts, item.String())
		}
	}
	switch {
	case v.kind == null:
		return "null"
	case v.kind == mapping:
		return "{" + strings.Join(parts, ", ") + "}"
	case v.kind == list:
		return "[" + strings.Join(parts, ", ") + "]"
	case literal.MatchString(v.text) && !v.quoted,
		plainText.MatchString(v.text) && !literal.MatchString(v.text) && !strings.EqualFold(v.text, "null") && strings.Trim(v.text, "0123456789") != "":
		return v.text
	}
	return strconv.QuoteToASCII(v.text)
}
