package dissect

import (
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"
)

// form lets the fields of a PSS1 or ROSE structure be listed once, in a function
// that then serves three ends: it writes them as JSON, adds them to a tree, or
// fills them in from JSON, where an omitted field keeps the value that it has.
type form struct {
	mode formMode
	json []byte
	open []Node  // the tree: the root, and the groups not yet left
	from *object // the JSON being read

	// For the places in a tree.
	data  []byte // the whole message
	scope []byte // the part of it that at and tagged refer to; nil if its coding is unusual
	next  place

	recoder recoder
	memos   memos // nil unless JSON is being written at length
}

type formMode uint8

const (
	writeJSON formMode = iota
	buildTree
	readJSON
)

// shows guards a field that is shown only on a condition, and can always be read.
func (f *form) shows(condition bool) bool { return condition || f.mode == readJSON }

// has guards fields whose presence has a meaning, which *present holds.
func (f *form) has(present *bool, keys ...string) bool {
	for i := 0; f.mode == readJSON && i < len(keys); i++ {
		*present = f.from.has(keys[i]) || *present
	}
	return *present
}

// needs refuses JSON that lacks the key.
func (f *form) needs(key string) *form {
	if f.mode == readJSON && !f.from.has(key) {
		f.from.miss(key)
	}
	return f
}

// key starts a member of the JSON object being written.
func (f *form) key(key string) []byte {
	return append(append(append(f.comma(), '"'), key...), '"', ':')
}

func (f *form) comma() []byte {
	if last := f.json[len(f.json)-1]; last == ',' || last == '{' || last == '[' || last == ':' {
		return f.json
	}
	return append(f.json, ',')
}

// word shows a string that needs no escaping.
func (f *form) word(key, word string) {
	if f.mode == writeJSON {
		f.json = append(append(append(f.key(key), '"'), word...), '"')
	} else {
		f.leaf(key, word)
	}
}

// group lists the fields of a nested object.
func (f *form) group(key string, fields func()) {
	switch f.mode {
	case writeJSON:
		f.json = append(f.key(key), '{')
		fields()
		f.json = append(f.json, '}')
	case buildTree:
		f.enter(label(key), "")
		fields()
		f.leave()
	default:
		f.inside(f.from.object(key), fields)
	}
}

// inside reads the fields of o, and refuses any that are left.
func (f *form) inside(o *object, fields func()) {
	outer := f.from
	f.from = o
	fields()
	o.finish()
	f.from = outer
}

func (f *form) flag(key string, v *bool) {
	switch f.mode {
	case writeJSON:
		f.json = strconv.AppendBool(f.key(key), *v)
	case buildTree:
		f.leaf(key, strconv.FormatBool(*v))
	default:
		given := *v // or else every caller's struct would escape to the heap
		f.from.decode(key, &given, "true or false")
		*v = given
	}
}

// text is a string of octets. In JSON each is the character of that number.
func (f *form) text(key string, v *[]byte) {
	switch f.mode {
	case writeJSON:
		f.json = appendLatin1(f.key(key), *v)
	case buildTree:
		f.over(*v).leaf(key, quoteOctets(*v))
	default:
		f.from.latin1(key, v)
	}
}

// octets is a string of octets in hex.
func (f *form) octets(key string, v *[]byte) {
	switch f.mode {
	case writeJSON:
		f.json = append(hex.AppendEncode(append(f.key(key), '"'), *v), '"')
	case buildTree:
		f.over(*v).leaf(key, hex.EncodeToString(*v))
	default:
		f.from.octets(key, v)
	}
}

// anyOctets is octets for a field that is left out when empty.
func (f *form) anyOctets(key string, v *[]byte) {
	if f.shows(len(*v) > 0) {
		f.octets(key, v)
	}
}

type integer interface {
	~uint8 | ~uint16 | ~uint32 | ~int16
}

func number[T integer](f *form, key string, v *T, low, high T) {
	switch f.mode {
	case writeJSON:
		f.json = strconv.AppendInt(f.key(key), int64(*v), 10)
	case buildTree:
		f.leaf(key, strconv.Itoa(int(*v)))
	default:
		*v = T(f.from.integer(key, int64(*v), int64(low), int64(high)))
	}
}

type enum interface {
	~uint8 | ~uint16
	fmt.Stringer
}

// named is a code from 0 to high, shown by its name if it has one.
func named[T enum](f *form, key string, v *T, high T) {
	if f.mode == readJSON {
		*v = T(f.from.enum(key, int64(*v), int64(high), func(code int64) string { return T(code).String() }))
		return
	}
	switch name := (*v).String(); {
	case isNumber(name):
		number(f, key, v, 0, high)
	case f.mode == buildTree:
		f.leaf(key, name+" ("+strconv.Itoa(int(*v))+")")
	default:
		f.word(key, name)
	}
}

// choice is named for a value whose number is not the one on the wire.
func choice[T enum](f *form, key string, v *T, high T) {
	if f.mode == buildTree {
		f.leaf(key, (*v).String())
	} else {
		named(f, key, v, high)
	}
}

func isNumber(s string) bool {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return false
		}
	}
	return s != ""
}

// label turns a JSON key into the name of a node.
func label(key string) string {
	if party := len(key) - 1; strings.HasSuffix(key, "_a") || strings.HasSuffix(key, "_b") {
		key = key[:party] + strings.ToUpper(key[party:])
	}
	return strings.ToUpper(key[:1]) + spaced.Replace(key[1:])
}

var spaced = strings.NewReplacer("_", " ", "-", " ")
