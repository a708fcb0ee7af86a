package isi

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Schema is the layout of one PDU, as package isi/gen derives it from a struct.
// Treat it as read-only.
type Schema struct {
	Name    string      // as in JSON: "crt.forward"
	Layer   Layer       // LayerNone for a record, which is a part of other PDUs
	Service Opt[SSType] // absent for a PDU that every service has
	Type    uint8
	Doc     string
	Source  string // the standard and clause
	Basis   string // the marks of the evidence for the layout
	Fields  []*Field

	// New returns an empty PDU, Read decodes one, and Parse takes one from JSON.
	// A record has only Read.
	New   func() Decodable
	Read  func(*Decoder)
	Parse func(JSONObject) PDU
}

// Kind is the way that a field is coded.
type Kind uint8

// The kinds of field.
const (
	KindUint    Kind = iota // Width bits
	KindBool                // one bit
	KindConst               // Width bits that must equal Value
	KindMNI                 // MCC and MNC
	KindITSI                // SSI, MCC and MNC
	KindAddress             // a party type and what it calls for
	KindDigits              // a count of Prefix bits, or else all that is left
	KindBits                // a length of Prefix bits, or else all that is left
	KindGroup               // Fields, one after the other
	KindList                // Item, repeated by a count of Prefix bits, by Count, or as a type 3 element
	KindExtra               // unknown type 3 elements; its group has an O-bit
)

// Presence is the way that a receiver learns whether a field is there, given
// that the field's condition holds.
type Presence uint8

// The ways to tell presence.
const (
	Always   Presence = iota
	ByFlag            // after a bit that is 1
	ByLength          // if at least Left bits remain
	AsType2           // after a P-bit that is 1
	AsType3           // as the type 3 element ID
)

// Field describes one information element.
type Field struct {
	Path     string // the JSON keys that lead to it, joined by dots
	Name     string // the standard's name
	Basis    string // where it differs from the PDU's
	Kind     Kind
	Presence Presence
	Width    int
	Prefix   int
	Left     int
	ID       uint8
	Value    uint64 // the constant, or the default
	Required bool   // it has no default
	Once     bool   // only a list's first item carries it
	SS       bool   // the bits are an SS PDU
	NoShort  bool   // the address cannot be a short number
	If       Condition
	Enum     *Enum
	Count    *Field
	Item     *Field
	Fields   []*Field
}

// Key returns the field's key in its JSON object.
func (f *Field) Key() string { return f.Path[strings.LastIndexByte(f.Path, '.')+1:] }

// Condition holds if it is empty, or if all the terms of any one alternative do.
type Condition [][]Term

// Term tests an earlier field. Op is "present", "absent", or a Go comparison
// with Value, which fails if the field is absent.
type Term struct {
	Field *Field
	Op    string
	Value uint64
}

// String returns the condition in words, such as "kind == 0 or kind == 1".
func (c Condition) String() string {
	alternatives := make([]string, len(c))
	for i, terms := range c {
		words := make([]string, len(terms))
		for j, t := range terms {
			words[j] = t.String()
		}
		alternatives[i] = strings.Join(words, " and ")
	}
	return strings.Join(alternatives, " or ")
}

// String returns the term in words.
func (t Term) String() string {
	key := t.Field.Key()
	switch {
	case t.Op == "present" || t.Op == "absent":
		return key + " is " + t.Op
	case t.Field.Kind == KindDigits:
		return key + " is not empty"
	case t.Field.Kind == KindBool:
		return key + " is " + strconv.FormatBool(t.Value == 1)
	}
	return fmt.Sprintf("%s %s %d", key, t.Op, t.Value)
}

// EnumForm is how JSON shows a value that has a name.
type EnumForm uint8

// The forms of an enumeration. Each accepts the names and the numbers.
const (
	EnumNames    EnumForm = iota // a string
	EnumNumbers                  // its number
	EnumLiterals                 // the name without quotes: true or false
)

// Enum names the values of an element.
type Enum struct {
	Name  string // of its Go type
	Form  EnumForm
	Width int
	Names []string // by value; empty for a reserved one
}

func (e *Enum) name(v uint64) string {
	if e == nil || v >= uint64(len(e.Names)) {
		return ""
	}
	return e.Names[v]
}

// Text returns the name of v, or its number if it has none.
func (e *Enum) Text(v uint64) string {
	if name := e.name(v); name != "" {
		return name
	}
	return strconv.FormatUint(v, 10)
}

// Parse reads a name or a number.
func (e *Enum) Parse(s string) (uint64, error) {
	if i := slices.Index(e.Names, s); i >= 0 && s != "" {
		return uint64(i), nil
	}
	if v, err := strconv.ParseUint(s, 10, e.Width); err == nil {
		return v, nil
	}
	names := slices.DeleteFunc(slices.Clone(e.Names), func(name string) bool { return name == "" })
	return 0, fmt.Errorf("%.40q is none of %s, nor a number from 0 to %d", s, strings.Join(names, ", "), uint64(1)<<e.Width-1)
}

// UnmarshalEnum stores in dst the value that text names, with or without
// JSON's quotes. Generated code calls it.
func UnmarshalEnum[T ~uint8 | ~uint16](dst *T, e *Enum, text []byte) error {
	if string(text) == "null" {
		return nil
	}
	v, err := e.Parse(strings.Trim(string(text), `"`))
	if err == nil {
		*dst = T(v)
	}
	return err
}
