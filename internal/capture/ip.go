package capture

import (
	"bytes"
	"net/netip"
	"slices"
	"time"
)

const (
	protoTCP  = 6
	protoUDP  = 17
	protoSCTP = 132

	maxIPFragments  = 128 // of one datagram
	fragmentTimeout = 30 * time.Second
)

// datagram is the payload of an IP packet.
type datagram struct {
	from, to netip.Addr
	protocol byte
	data     []byte
	missing  int // octets that the snap length cut off
}

func (d *datagram) path() path {
	return path{netip.AddrPortFrom(d.from, be.Uint16(d.data)), netip.AddrPortFrom(d.to, be.Uint16(d.data[2:]))}
}

// setPayload takes the payload by the header's lengths, which leaves out Ethernet's padding.
func (d *datagram) setPayload(b []byte, header, total int) {
	d.data, d.missing = b[header:min(total, len(b))], max(0, total-len(b))
}

func (r *Reader) readIP(b []byte) {
	if !r.has(b, 20) {
		return
	}
	var d datagram
	switch version := b[0] >> 4; {
	case version == 4 && r.readIPv4(&d, b), version == 6 && r.readIPv6(&d, b):
		r.readTransport(&d)
	case version != 4 && version != 6:
		r.contents.note(topicBroken, 0)
	}
}

func (r *Reader) readTransport(d *datagram) {
	switch d.protocol {
	case protoSCTP:
		if r.has(d.data, sctpHeaderLen) {
			r.readSCTP(d.path(), d.data)
		}
	case protoUDP:
		r.readUDP(d)
	case protoTCP:
		r.readTCP(d)
	default:
		r.contents.note(topicIP, uint32(d.protocol))
	}
}

func (r *Reader) readIPv4(d *datagram, b []byte) bool {
	header, total := max(20, int(b[0]&15)*4), int(be.Uint16(b[2:]))
	if total == 0 { // segmentation offload leaves it so
		total = len(b)
	}
	if !r.has(b[:min(total, len(b))], header) {
		return false
	}
	d.from, d.to, d.protocol = netip.AddrFrom4([4]byte(b[12:])), netip.AddrFrom4([4]byte(b[16:])), b[9]
	d.setPayload(b, header, total)
	fragment := be.Uint16(b[6:])
	return r.reassembleIP(d, uint32(be.Uint16(b[4:])), int(fragment&0x1fff)*8, fragment&0x2000 != 0)
}

func (r *Reader) readIPv6(d *datagram, b []byte) bool {
	const hopByHop, routing, fragment, authentication, destination = 0, 43, 44, 51, 60
	if !r.has(b, 40) {
		return false
	}
	total := 40 + int(be.Uint16(b[4:]))
	if total == 40 {
		total = len(b)
	}
	d.from, d.to, d.protocol = netip.AddrFrom16([16]byte(b[8:])), netip.AddrFrom16([16]byte(b[24:])), b[6]
	d.setPayload(b, 40, total)
	for fragmented := false; ; {
		kind, h := d.protocol, d.data
		if !slices.Contains([]byte{hopByHop, routing, fragment, authentication, destination}, kind) {
			return true
		}
		if !r.has(h, 8) {
			return false
		}
		n := (int(h[1]) + 1) * 8
		switch kind {
		case fragment:
			n = 8
		case authentication:
			n = (int(h[1]) + 2) * 4
		}
		if !r.has(h, n) {
			return false
		}
		d.protocol, d.data = h[0], h[n:]
		if kind == fragment {
			if fragmented || !r.reassembleIP(d, be.Uint32(h[4:]), int(be.Uint16(h[2:])&^7), h[3]&1 != 0) {
				return false
			}
			fragmented = true
		}
	}
}

type ipFragments struct {
	datagrams map[datagramKey]*partialDatagram
	held      int
}

type datagramKey struct {
	from, to netip.Addr
	id       uint32
	protocol byte
}

type partialDatagram struct {
	started time.Time
	pieces  []ipPiece // by offset
}

type ipPiece struct {
	offset int
	data   []byte
	last   bool
}

// reassembleIP tells whether d is, or has now become, a whole datagram.
func (r *Reader) reassembleIP(d *datagram, id uint32, offset int, more bool) bool {
	if offset == 0 && !more {
		return true
	}
	s := &r.ip
	if s.datagrams == nil || s.held > maxHeld {
		r.contents.Incomplete += len(s.datagrams)
		*s = ipFragments{datagrams: map[datagramKey]*partialDatagram{}}
	}
	key := datagramKey{d.from, d.to, id, d.protocol}
	p := s.datagrams[key]
	if p != nil && (len(p.pieces) == maxIPFragments || r.packet.time.Sub(p.started) > fragmentTimeout) {
		r.contents.Incomplete++
		s.forget(key)
		p = nil
	}
	if p == nil {
		p = &partialDatagram{started: r.packet.time}
		s.datagrams[key] = p
	}
	at, _ := slices.BinarySearchFunc(p.pieces, offset, func(p ipPiece, offset int) int { return p.offset - offset })
	p.pieces = slices.Insert(p.pieces, at, ipPiece{offset, bytes.Clone(d.data), !more})
	s.held += len(d.data) + pieceOverhead
	if !p.pieces[len(p.pieces)-1].last {
		return false
	}
	var whole []byte
	for _, piece := range p.pieces {
		if piece.offset > len(whole) {
			return false
		}
		whole = append(whole, piece.data[min(len(whole)-piece.offset, len(piece.data)):]...)
	}
	s.forget(key)
	d.data = whole
	return true
}

func (s *ipFragments) forget(key datagramKey) {
	for _, piece := range s.datagrams[key].pieces {
		s.held -= len(piece.data) + pieceOverhead
	}
	delete(s.datagrams, key)
}
