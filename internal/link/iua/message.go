package iua

import (
	"encoding/binary"
	"fmt"
)

const (
	version         = 1
	headerSize      = 8
	parameterHeader = 4
)

var wire = binary.BigEndian

// Message is an IUA message (RFC 4233 clause 3.1).
type Message struct {
	Kind       Kind
	parameters []byte
}

// Parse checks a message's header and the lengths of its parameters. The result shares b.
// An error wraps the ErrorCode to answer with.
func Parse(b []byte) (Message, error) {
	if len(b) < headerSize {
		return Message{}, fmt.Errorf("%w: %d octets are too few for a header", ProtocolError, len(b))
	}
	m := Message{Kind(wire.Uint16(b[2:])), b[headerSize:]}
	if b[0] != version {
		return m, fmt.Errorf("%w: %d", InvalidVersion, b[0])
	}
	// Some senders leave the last padding out of the length.
	size := wire.Uint32(b[4:])
	if size < headerSize || uint64(size) > uint64(len(b)) || len(b) > padded(int(size)) {
		return m, fmt.Errorf("%w: length %d in a message of %d octets", ProtocolError, size, len(b))
	}
	for rest := m.parameters; len(rest) > 0; {
		var ok bool
		at := len(b) - len(rest)
		if _, _, rest, ok = cutParameter(rest); !ok {
			return m, fmt.Errorf("%w: wrong length of the parameter at offset %d", ProtocolError, at)
		}
	}
	return m, nil
}

func padded(size int) int { return (size + 3) &^ 3 }

func cutParameter(b []byte) (tag Tag, value, rest []byte, ok bool) {
	if len(b) < parameterHeader {
		return 0, nil, nil, false
	}
	size := int(wire.Uint16(b[2:]))
	if size < parameterHeader || size > len(b) {
		return 0, nil, nil, false
	}
	return Tag(wire.Uint16(b)), b[parameterHeader:size], b[min(padded(size), len(b)):], true
}

// Bytes returns the value of the first parameter with a tag.
func (m Message) Bytes(tag Tag) (value []byte, ok bool) {
	for rest := m.parameters; ; {
		var found Tag
		if found, value, rest, ok = cutParameter(rest); !ok || found == tag {
			return value, ok
		}
	}
}

// Number returns the value of a 32-bit parameter.
func (m Message) Number(tag Tag) (n uint32, ok bool) {
	value, _ := m.Bytes(tag)
	if len(value) != 4 {
		return 0, false
	}
	return wire.Uint32(value), true
}

// With returns the message with one more parameter.
func (m Message) With(tag Tag, value []byte) Message {
	b := append(make([]byte, 0, padded(len(m.parameters))+parameterHeader+padded(len(value))), m.parameters...)
	b = wire.AppendUint16(b[:padded(len(b))], uint16(tag))
	b = append(wire.AppendUint16(b, uint16(parameterHeader+len(value))), value...)
	return Message{m.Kind, b[:padded(len(b))]}
}

// WithNumber returns the message with one more 32-bit parameter.
func (m Message) WithNumber(tag Tag, n uint32) Message { return m.With(tag, wire.AppendUint32(nil, n)) }

// Encode returns the message as it is sent.
func (m Message) Encode() []byte {
	b := make([]byte, headerSize+padded(len(m.parameters)))
	b[0] = version
	wire.PutUint16(b[2:], uint16(m.Kind))
	wire.PutUint32(b[4:], uint32(len(b)))
	copy(b[headerSize:], m.parameters)
	return b
}

// callControl is the DLCI of SAPI 0 and TEI 0: call control on a point-to-point link.
const callControl = 0x0001_0000

// Primitive starts a Q.921 primitive for the call control link of an interface (clause 3.2).
func Primitive(kind Kind, interfaceID uint32) Message {
	return Message{Kind: kind}.WithNumber(TagInterface, interfaceID).WithNumber(TagDLCI, callControl)
}

// CheckPrimitive returns an error unless Primitive would have addressed the message likewise.
func (m Message) CheckPrimitive(interfaceID uint32) error {
	if _, text := m.Bytes(TagInterfaceText); text {
		return UnsupportedInterfaceType
	}
	id, hasID := m.Number(TagInterface)
	dlci, hasDLCI := m.Number(TagDLCI)
	sapi, tei := dlci>>26, dlci>>17&0x7F
	switch {
	case !hasID || !hasDLCI:
		return fmt.Errorf("%w: no interface identifier or DLCI", ProtocolError)
	case id != interfaceID:
		return fmt.Errorf("%w: %d, not %d", InvalidInterface, id, interfaceID)
	case sapi != 0:
		return fmt.Errorf("%w: %d", UnrecognizedSAPI, sapi)
	case tei != 0:
		return fmt.Errorf("%w: %d", UnassignedTEI, tei)
	}
	return nil
}
