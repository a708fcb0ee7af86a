package sctpudp

import (
	"encoding/binary"
	"hash/crc32"
)

// Sizes from RFC 9260 clause 3.
const (
	commonHeaderSize = 12
	chunkHeaderSize  = 4
	dataHeaderSize   = 16
	sackMinSize      = 16
)

type chunkType uint8

const (
	chunkData             chunkType = 0
	chunkInit             chunkType = 1
	chunkInitAck          chunkType = 2
	chunkSack             chunkType = 3
	chunkHeartbeat        chunkType = 4
	chunkHeartbeatAck     chunkType = 5
	chunkAbort            chunkType = 6
	chunkShutdown         chunkType = 7
	chunkShutdownAck      chunkType = 8
	chunkError            chunkType = 9
	chunkCookieEcho       chunkType = 10
	chunkCookieAck        chunkType = 11
	chunkShutdownComplete chunkType = 14

	skipIfUnknown chunkType = 0x80 // otherwise an unknown chunk ends its packet
)

const (
	flagReflected = 0x01 // T bit of ABORT and SHUTDOWN COMPLETE: the tag is the receiver's own choice
	flagBeginning = 0x02 // B bit of DATA: the first fragment
	flagAckNow    = 0x08 // I bit of DATA
)

// Types of the parameters and error causes that are used here.
const (
	parameterHeartbeatInfo = 1
	parameterCookie        = 7
	causeStaleCookie       = 3
)

var (
	wire       = binary.BigEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

// header is the common header without its checksum.
type header struct {
	source, destination uint16
	tag                 uint32
}

// reply is the header of a packet in the other direction.
func (h header) reply(tag uint32) header { return header{h.destination, h.source, tag} }

// seal writes the header and checksum in front of the chunks in p.
func (h header) seal(p []byte) []byte {
	wire.PutUint16(p, h.source)
	wire.PutUint16(p[2:], h.destination)
	wire.PutUint32(p[4:], h.tag)
	clear(p[8:commonHeaderSize])
	binary.LittleEndian.PutUint32(p[8:], crc32.Checksum(p, castagnoli))
	return p
}

// packet builds a packet of one chunk.
func (h header) packet(kind chunkType, flags byte, value []byte) []byte {
	return h.seal(appendChunk(make([]byte, commonHeaderSize, 64), kind, flags, value))
}

func appendChunk(b []byte, kind chunkType, flags byte, value []byte) []byte {
	return appendField(b, uint16(kind)<<8|uint16(flags), value)
}

// appendField appends a chunk, parameter or error cause: all have one layout.
func appendField(b []byte, kind uint16, value []byte) []byte {
	b = wire.AppendUint16(wire.AppendUint16(b, kind), uint16(chunkHeaderSize+len(value)))
	return append(append(b, value...), make([]byte, -len(value)&3)...)
}

// field is a chunk, parameter or error cause, with its header and without padding.
type field []byte

func (f field) chunkType() chunkType { return chunkType(f[0]) }
func (f field) value() []byte        { return f[chunkHeaderSize:] }

// cutField returns the first field, or nil at the end or where a length is wrong.
func cutField(b []byte) (first field, rest []byte) {
	if len(b) < chunkHeaderSize {
		return nil, nil
	}
	size := int(wire.Uint16(b[2:]))
	if size < chunkHeaderSize || size > len(b) {
		return nil, nil
	}
	return field(b[:size]), b[min(padded(size), len(b)):]
}

func padded(size int) int { return (size + 3) &^ 3 }

// packet is a received packet with a right checksum and at least one chunk.
type packet struct {
	header
	first  field
	chunks []byte // all of them
}

// parsePacket overwrites the checksum in p.
func parsePacket(p []byte) (_ packet, ok bool) {
	if len(p) < commonHeaderSize {
		return packet{}, false
	}
	checksum := binary.LittleEndian.Uint32(p[8:])
	clear(p[8:commonHeaderSize])
	h := header{wire.Uint16(p), wire.Uint16(p[2:]), wire.Uint32(p[4:])}
	first, _ := cutField(p[commonHeaderSize:])
	ok = first != nil && h.source != 0 && checksum == crc32.Checksum(p, castagnoli)
	return packet{h, first, p[commonHeaderSize:]}, ok
}

// reflected tells whether the packet bears the tag of its sender, not of its receiver.
func (p packet) reflected() bool {
	kind := p.first.chunkType()
	return (kind == chunkAbort || kind == chunkShutdownComplete) && p.first[1]&flagReflected != 0
}
