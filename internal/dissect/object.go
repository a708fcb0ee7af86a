package dissect

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// The most keys in one JSON object, and the highest code whose name is looked for.
const (
	maxKeys      = 256
	maxNamedCode = 1<<11 - 1
)

// member is a member of a JSON object, or without a key an item of an array.
type member struct {
	key    string
	value  json.RawMessage
	offset int // of the value, in its object or array
}

// members splits a valid JSON object or array, keeping its order.
func members(text []byte) (all []member) {
	d := json.NewDecoder(bytes.NewReader(text))
	opening, _ := d.Token()
	for d.More() {
		var m member
		if opening == json.Delim('{') {
			key, _ := d.Token()
			m.key, _ = key.(string)
		}
		if d.Decode(&m.value) != nil {
			break
		}
		m.offset = int(d.InputOffset()) - len(m.value)
		all = append(all, m)
	}
	return all
}

// object is a JSON object being read. Null counts as omitted. The first fault in
// it, or in any object of the same message, sticks.
type object struct {
	path    string
	text    []byte
	members []member
	asked   []string
	missing string
	err     *error
}

func newObject(path string, text []byte, err *error) *object {
	o := &object{path: path, text: text, err: err}
	if text == nil {
		return o
	}
	if text[0] != '{' {
		o.fail("", "want an object, not %s", excerpt(text))
		return o
	}
	if o.members = members(text); len(o.members) > maxKeys {
		o.members = nil
		o.fail("", "more than %d keys", maxKeys)
	}
	for i, m := range o.members {
		if slices.ContainsFunc(o.members[:i], func(earlier member) bool { return earlier.key == m.key }) {
			o.fail("", "the key %.40q is given twice", m.key)
		}
	}
	return o
}

func excerpt(text []byte) string {
	if len(text) > 40 {
		return Printable(string(text[:40])) + "..."
	}
	return Printable(string(text))
}

func (o *object) pathTo(key string) string {
	if o.path == "" || key == "" {
		return o.path + key
	}
	return o.path + "." + key
}

func (o *object) fail(key, format string, args ...any) {
	if *o.err != nil {
		return
	}
	if *o.err = fmt.Errorf(format, args...); o.pathTo(key) != "" {
		*o.err = fmt.Errorf("%s: %w", o.pathTo(key), *o.err)
	}
}

// check blames the key for an error, if there is one.
func (o *object) check(key string, err error) {
	if err != nil && o.missing == "" {
		o.fail(key, "%w", err)
	}
}

// miss notes a missing key. It is reported only if no unknown key explains it.
func (o *object) miss(key string) {
	if o.missing == "" {
		o.missing = key
	}
}

// finish refuses the keys that nothing asked for.
func (o *object) finish() {
	for _, m := range o.members {
		if !slices.Contains(o.asked, m.key) {
			known := slices.DeleteFunc(o.asked, func(key string) bool { return slices.Contains(remarks, key) })
			o.fail("", "unknown key %.40q (there are %s)", m.key, strings.Join(known, ", "))
			return
		}
	}
	if o.missing != "" {
		o.fail(o.missing, "is missing")
	}
}

// ignore accepts keys without reading them.
func (o *object) ignore(keys ...string) {
	for _, key := range keys {
		o.get(key)
	}
}

func (o *object) ignoreRest() {
	for _, m := range o.members {
		o.get(m.key)
	}
}

func (o *object) get(key string) json.RawMessage {
	if !slices.Contains(o.asked, key) {
		o.asked = append(o.asked, key)
	}
	return o.peek(key)
}

// peek is get without accepting the key.
func (o *object) peek(key string) json.RawMessage {
	for _, m := range o.members {
		if m.key == key && string(m.value) != "null" {
			return m.value
		}
	}
	return nil
}

func (o *object) has(key string) bool { return o.get(key) != nil }

func (o *object) object(key string) *object { return newObject(o.pathTo(key), o.get(key), o.err) }

// objects returns the items of an array of at most limit objects.
func (o *object) objects(key string, limit int) (items []*object) {
	text := o.get(key)
	if text == nil {
		return nil
	}
	if text[0] != '[' {
		o.fail(key, "want an array, not %s", excerpt(text))
		return nil
	}
	for i, m := range members(text) {
		if i == limit {
			o.fail(key, "more than %d items", limit)
			return nil
		}
		items = append(items, newObject(fmt.Sprintf("%s[%d]", o.pathTo(key), i), m.value, o.err))
	}
	return items
}

var dashed = strings.NewReplacer("_", "-", " ", "-")
