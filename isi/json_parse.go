package isi

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strconv"
)

// MaxJSON is the size in bytes of the largest PDU that ParseJSON accepts.
const MaxJSON = 1 << 18

// ParseJSON reads a registered PDU, such as {"pdu":"isiic.disconnect","cause":1},
// or a *Raw, such as {"entity":"isiic","wire":"1c10/13"}. Omitted fields take
// their defaults, and null counts as omitted. An unknown or repeated key, a
// missing identity and a value that cannot be sent are errors, so the result
// always encodes. The error is an *EncodeError.
func ParseJSON(data []byte) (PDU, error) {
	if len(data) > MaxJSON {
		return nil, &EncodeError{Reason: fmt.Sprintf("the JSON has %d bytes, and the limit is %d", len(data), MaxJSON)}
	}
	if !json.Valid(data) {
		return nil, &EncodeError{Reason: "not JSON: " + json.Unmarshal(data, new(json.RawMessage)).Error()}
	}
	p, _, err := parsePDU(bytes.TrimSpace(data), false)
	return p, err
}

var (
	wholePDU = Field{}
	pduName  = Field{Path: "pdu"}
)

// parsePDU reads a PDU from valid JSON and proves it by encoding it. Inside
// another PDU only an SS PDU is read, which bounds the nesting.
func parsePDU(text []byte, nested bool) (PDU, Bits, error) {
	state := &jsonState{}
	o := JSONValue{text: text, state: state}.Object(&wholePDU)
	parse := parseRaw
	if name := o.Take(&pduName); name.Given() {
		s := byName[name.quoted(&pduName)]
		switch {
		case s == nil || s.Parse == nil:
			state.fail(&pduName, "no PDU is called %s", name.excerpt())
		case nested && s.Layer != LayerSS:
			state.fail(&pduName, "%s is not an SS PDU", s.Name)
		default:
			state.pdu, parse = s.Name, s.Parse
		}
	} else if o.find(rawEntity.Path) == nil && o.find(rawWire.Path) == nil {
		state.fail(&pduName, `is missing: give a PDU's name, or "entity" and "wire"`)
	}
	if state.err != nil {
		return nil, Bits{}, state.err
	}
	p := parse(o)
	if o.Close(&wholePDU); nested && p.Entity() != EntityISISS {
		state.fail(&rawEntity, "%s is not the entity of an SS PDU", p.Entity())
	}
	if state.err != nil {
		return nil, Bits{}, state.err
	}
	b, err := Encode(p)
	if err != nil {
		return nil, Bits{}, err
	}
	return p, b, nil
}

// jsonState keeps the first fault in one PDU's JSON.
type jsonState struct {
	pdu     string
	err     *EncodeError
	missing bool // err is about a missing field, which an unknown key may explain
}

func (s *jsonState) fail(f *Field, format string, args ...any) {
	if s.err == nil {
		s.err = &EncodeError{PDU: s.pdu, Field: f.Path, Reason: fmt.Sprintf(format, args...)}
	}
}

// JSONValue is the JSON of one field, for generated code. If the field was
// omitted its methods return the default.
type JSONValue struct {
	text  []byte
	state *jsonState
}

// Given reports whether the field was there.
func (v JSONValue) Given() bool { return v.text != nil }

// wanted reports whether there is text to read, and fails if there had to be.
func (v JSONValue) wanted(f *Field) bool {
	if v.text == nil && f.Required && v.state.err == nil {
		v.state.fail(f, "is missing")
		v.state.missing = true
	}
	return v.text != nil
}

// excerpt returns the start of the text, safe to show on a terminal.
func (v JSONValue) excerpt() string {
	if v.text[0] == '"' {
		return fmt.Sprintf("%.40q", unquote(v.text))
	}
	escaped := fmt.Sprintf("%.40q", v.text)
	return escaped[1 : len(escaped)-1]
}

// scalar returns a string's contents, or any other value as it was written.
func (v JSONValue) scalar() string {
	if v.text[0] == '"' {
		return string(unquote(v.text))
	}
	return string(v.text)
}

// quoted is scalar for a value that must be a string.
func (v JSONValue) quoted(f *Field) string {
	if v.text[0] != '"' {
		v.state.fail(f, "want a string, not %s", v.excerpt())
	}
	return v.scalar()
}

// parsed returns what parse makes of text, and blames f for its error.
func parsed[T any](v JSONValue, f *Field, text string, parse func(string) (T, error)) T {
	result, err := parse(text)
	if err != nil {
		v.state.fail(f, "%v", err)
	}
	return result
}

// Uint returns a number, a bit, an MNI or an ITSI.
func (v JSONValue) Uint(f *Field) uint64 {
	switch {
	case !v.wanted(f):
		return f.Value
	case f.Kind == KindMNI:
		return uint64(parsed(v, f, v.scalar(), ParseMNI))
	case f.Kind == KindITSI:
		return uint64(parsed(v, f, v.scalar(), ParseITSI))
	case f.Enum != nil:
		return parsed(v, f, v.scalar(), f.Enum.Parse)
	case f.Kind == KindBool:
		switch string(v.text) {
		case "true", "1":
			return 1
		case "false", "0":
		default:
			v.state.fail(f, "want true or false, not %s", v.excerpt())
		}
		return 0
	}
	n, err := strconv.ParseUint(string(v.text), 10, f.Width)
	if err != nil {
		v.state.fail(f, "want a number from 0 to %d, not %s", uint64(1)<<f.Width-1, v.excerpt())
	}
	return n
}

// Address returns an address.
func (v JSONValue) Address(f *Field) Address {
	if !v.wanted(f) {
		return Address{}
	}
	return parsed(v, f, v.scalar(), ParseAddress)
}

// Digits returns an external number.
func (v JSONValue) Digits(f *Field) Digits {
	if !v.wanted(f) {
		return ""
	}
	return parsed(v, f, v.quoted(f), ParseDigits)
}

// Bits returns a bit string, or the bits of an SS PDU.
func (v JSONValue) Bits(f *Field) Bits {
	switch {
	case !v.wanted(f):
		return Bits{}
	case !f.SS:
		return parsed(v, f, v.quoted(f), ParseBits)
	}
	_, b, err := parsePDU(v.text, true)
	if err != nil {
		v.state.fail(f, "%v", err)
	}
	return b
}

// Extra returns the unknown type 3 elements.
func (v JSONValue) Extra(f *Field) Extra {
	var extra Extra
	for _, item := range v.List(f) {
		id := Field{Path: f.Path + ".id", Width: type3IDWidth, Required: true}
		bits := Field{Path: f.Path + ".bits", Required: true}
		o := item.Object(f)
		extra = append(extra, Type3{ID: uint8(o.Take(&id).Uint(&id)), Bits: o.Take(&bits).Bits(&bits)})
		o.Close(f)
	}
	return extra
}
