package sctpudp

import (
	"crypto/rand"
)

const (
	offerSize = 16
	// receiveWindow holds fewer of the shortest Q.931 messages than maxUnread.
	receiveWindow = 128 << 10
	minWindow     = 1500 // RFC 9260 clause 3.3.2
)

// offer is the fixed part of an INIT or INIT ACK. No extension is ever offered or taken,
// and address lists are ignored: the association has one path.
type offer struct {
	tag, window           uint32
	outStreams, inStreams uint16
	firstTSN              uint32
}

func newOffer(streams uint16) offer {
	for {
		var random [8]byte
		_, _ = rand.Read(random[:]) // never fails
		if tag := wire.Uint32(random[:]); tag != 0 {
			return offer{tag, receiveWindow, streams, streams, wire.Uint32(random[4:])}
		}
	}
}

func (o offer) append(b []byte) []byte {
	b = wire.AppendUint32(wire.AppendUint32(b, o.tag), o.window)
	b = wire.AppendUint16(wire.AppendUint16(b, o.outStreams), o.inStreams)
	return wire.AppendUint32(b, o.firstTSN)
}

func parseOffer(b []byte) (o offer, ok bool) {
	if len(b) < offerSize {
		return offer{}, false
	}
	o = offer{wire.Uint32(b), wire.Uint32(b[4:]), wire.Uint16(b[8:]), wire.Uint16(b[10:]), wire.Uint32(b[12:])}
	return o, o.tag != 0 && o.window >= minWindow && o.outStreams != 0 && o.inStreams != 0
}

// token is the offer as pion takes it in place of a handshake of its own.
func (o offer) token() []byte { return appendChunk(nil, chunkInit, 0, o.append(nil)) }

// findCookie returns the State Cookie among an INIT ACK's parameters, or nil.
func findCookie(parameters []byte) []byte {
	for f, rest := cutField(parameters); f != nil; f, rest = cutField(rest) {
		if wire.Uint16(f) == parameterCookie {
			return f.value()
		}
	}
	return nil
}
