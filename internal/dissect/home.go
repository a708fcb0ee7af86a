package dissect

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

const (
	maxNoteDepth = 8   // how deep the JSON of a home message is unfolded in a tree
	maxHomeField = 512 // bytes of JSON in a field of Home, which others may keep
)

// Home is what ties a message of the home interface, or an event, to a call or a
// user. It is read leniently, since a capture also holds the messages that were
// refused: a field that cannot be used is left zero.
type Home struct {
	Call, Continues, Join string
	CallID                isi.CallID
	User, Calling, Called isi.ITSI
	Event, Service        string
	// Circuit is where a call's other side is, and Circuits are the two of one that passes through.
	Circuit  LinkCircuit
	Circuits []LinkCircuit

	pdus []tetra
}

// LinkCircuit names a circuit of a link.
type LinkCircuit struct {
	Link    string
	Circuit pisn.Circuit
}

func (c LinkCircuit) String() string { return fmt.Sprintf("%s/%d", c.Link, c.Circuit) }

// readNote checks the JSON of a home message or an event, and keeps it on one line.
func (m *Message) readNote() error {
	compact := bytes.NewBuffer(m.note[:0])
	err := json.Compact(compact, m.Data)
	m.note = compact.Bytes()
	switch {
	case err != nil:
		return fmt.Errorf("%v message: not JSON: %w", m.Kind, err)
	case m.note[0] != '{':
		return errors.New(m.Kind.String() + " message: not a JSON object")
	case !utf8.Valid(m.note):
		return errors.New(m.Kind.String() + " message: not UTF-8")
	}
	return nil
}

// Home reads a message of the home interface or an event. For any other it is zero.
func (m *Message) Home() Home {
	var h Home
	if m.Kind == capture.PSS1 || m.unread {
		return h
	}
	fields := map[string]any{
		"call": &h.Call, "continues": &h.Continues, "join": &h.Join, "call_id": &h.CallID,
		"user": &h.User, "calling": &h.Calling, "called": &h.Called,
		"event": &h.Event, "service": &h.Service,
		"link": &h.Circuit.Link, "circuit": &h.Circuit.Circuit, "circuits": &h.Circuits,
	}
	for _, member := range members(m.note) {
		if field, ok := fields[member.key]; ok && len(member.value) <= maxHomeField {
			_ = json.Unmarshal(member.value, field) // lenient
		} else if member.key == "pdus" && member.value[0] == '[' {
			for _, item := range members(member.value) {
				h.pdus = append(h.pdus, parseTETRA(item.value))
			}
		}
	}
	return h
}

func parseTETRA(text []byte) tetra {
	pdu, err := isi.ParseJSON(text)
	if err != nil {
		return tetra{err: err}
	}
	bits := bitsOf(pdu)
	if raw, ok := pdu.(*isi.Raw); ok {
		return readTETRA(raw.Of.Layer(), raw.Of, bits)
	}
	return tetra{layer: tetraLayerOf(pdu), entity: pdu.Entity(), bits: bits, pdu: pdu}
}

func tetraLayerOf(pdu isi.PDU) isi.Layer {
	if pdu.Entity() == isi.EntityNone {
		for _, s := range isi.Schemas() {
			if s.Name == pdu.Name() {
				return s.Layer
			}
		}
	}
	return pdu.Entity().Layer()
}

func (f *form) note(m *Message) {
	if f.mode == buildTree {
		start := bytes.IndexByte(m.Data, '{')
		f.jsonMembers(m.Data[start:], start, 0)
		return
	}
	f.json = f.key(m.Kind.String())
	rest := m.note
	for at := indexNotASCII(rest); at >= 0; at = indexNotASCII(rest) {
		c, size := utf8.DecodeRune(rest[at:])
		f.json, rest = appendEscaped(append(f.json, rest[:at]...), c), rest[at+size:]
	}
	f.json = append(f.json, rest...)
}

func indexNotASCII(b []byte) int {
	for i, c := range b {
		if c > '~' {
			return i
		}
	}
	return -1
}

// jsonMembers adds the members of an object or array that starts at the offset.
func (f *form) jsonMembers(text []byte, offset, depth int) {
	for i, m := range members(text) {
		name := Printable(m.key)
		if text[0] == '[' {
			name = fmt.Sprintf("[%d]", i)
		}
		if f.next = octetsAt(offset+m.offset, len(m.value)); depth < maxNoteDepth && (m.value[0] == '{' || m.value[0] == '[') {
			f.enter(name, "")
			f.jsonMembers(m.value, offset+m.offset, depth+1)
		} else {
			f.enter(name, Printable(string(m.value)))
		}
		f.leave()
	}
}
