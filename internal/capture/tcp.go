package capture

import (
	"bytes"
	"maps"
	"slices"
)

const (
	tpktHeaderLen  = 4
	maxEarly       = 256  // segments of one direction that wait for an earlier one
	maxResyncFrame = 4096 // a longer TPKT frame is not trusted as the place to start
)

type tcpState struct {
	flows map[path]*tcpFlow
	count int
	held  int // grows until the next sweep, which counts afresh
}

// tcpFlow is one direction of a TCP connection that may carry TPKT (RFC 1006).
type tcpFlow struct {
	id      int
	path    path
	next    uint32    // the sequence number after stream
	stream  []byte    // in order, and not yet a whole frame
	early   []segment // by sequence number
	framed  bool      // stream starts at a frame
	hasTPKT bool
}

type segment struct {
	sequence uint32
	data     []byte
	missing  int
}

func (r *Reader) readTCP(d *datagram) {
	const syn, ack = 0x02, 0x10
	if !r.has(d.data, 20) || !r.has(d.data, int(d.data[12]>>4)*4) {
		return
	}
	p, flags := d.path(), d.data[13]
	seg := segment{be.Uint32(d.data[4:]), d.data[max(20, int(d.data[12]>>4)*4):], d.missing}
	if flags&syn != 0 {
		seg.sequence++
	}
	// What the receiver acknowledges will not be sent again: if the capture lacks it, stop waiting.
	if back := r.tcp.flows[path{p.to, p.from}]; back != nil && flags&ack != 0 {
		for len(back.early) > 0 && int32(be.Uint32(d.data[8:])-back.early[0].sequence) >= 0 {
			r.skipGap(back)
		}
	}
	f := r.tcp.flows[p]
	if f == nil || flags&syn != 0 {
		r.sweepTCP()
		if f != nil {
			r.closeTCP(f)
		}
		r.tcp.count++
		f = &tcpFlow{id: r.tcp.count, path: p, next: seg.sequence}
		r.tcp.flows[p] = f
	}
	r.addSegment(f, seg)
	if !f.hasTPKT {
		r.contents.note(topicTCP, uint32(min(p.from.Port(), p.to.Port())))
	}
}

func (r *Reader) addSegment(f *tcpFlow, seg segment) {
	ahead := int32(seg.sequence - f.next)
	switch size := len(seg.data) + seg.missing; {
	case size == 0:
	case int(ahead)+size <= 0:
		if f.hasTPKT {
			r.contents.Retransmitted++
		}
	case ahead <= 0:
		r.extend(f, seg)
		r.takeEarly(f)
	default:
		seg.data = bytes.Clone(seg.data)
		at, _ := slices.BinarySearchFunc(f.early, seg, func(a, b segment) int { return int(int32(a.sequence - b.sequence)) })
		f.early = slices.Insert(f.early, at, seg)
		r.tcp.held += len(seg.data) + pieceOverhead
		if len(f.early) > maxEarly {
			r.skipGap(f)
		}
	}
	if r.tcp.held > maxHeld {
		r.sweepTCP()
	}
}

func (r *Reader) takeEarly(f *tcpFlow) {
	for len(f.early) > 0 && int32(f.early[0].sequence-f.next) <= 0 {
		r.extend(f, f.early[0])
		f.early = slices.Delete(f.early, 0, 1)
	}
}

// skipGap gives up on the octets before the first early segment.
func (r *Reader) skipGap(f *tcpFlow) {
	if f.hasTPKT {
		r.contents.Incomplete++
	}
	f.stream, f.framed, f.next = nil, false, f.early[0].sequence
	r.takeEarly(f)
}

// extend adds a segment that starts at or before f.next, and emits the frames that it completes.
func (r *Reader) extend(f *tcpFlow, seg segment) {
	known := int(f.next - seg.sequence)
	if known >= len(seg.data)+seg.missing {
		return
	}
	f.next = seg.sequence + uint32(len(seg.data)+seg.missing)
	b := seg.data[min(known, len(seg.data)):]
	inPacket := len(f.stream) == 0
	if !inPacket {
		b = append(f.stream, b...)
	}
	rest := r.readFrames(f, b)
	switch {
	case seg.missing > 0:
		if f.framed && len(rest) > tpktHeaderLen {
			r.emit(r.routeOf(f.path), PSS1, rest[tpktHeaderLen:], true)
		}
		rest, f.framed = nil, false
	case inPacket || len(rest) < len(b):
		rest = bytes.Clone(rest)
	}
	r.tcp.held += max(0, len(rest)-len(f.stream))
	f.stream = rest
}

// readFrames emits the whole frames in b, and returns what must be kept.
func (r *Reader) readFrames(f *tcpFlow, b []byte) []byte {
	for {
		if !f.framed {
			if b, f.framed = findFrame(b); !f.framed {
				return b
			}
			f.hasTPKT = true
		}
		if len(b) < tpktHeaderLen {
			return b
		}
		switch n := int(be.Uint16(b[2:])); {
		case b[0] != 3 || n < tpktHeaderLen:
			r.contents.Incomplete++
			f.framed = false
		case n > len(b):
			return b
		case n == tpktHeaderLen: // a keep-alive
			b = b[n:]
		default:
			r.emit(r.routeOf(f.path), PSS1, b[tpktHeaderLen:n], false)
			b = b[n:]
		}
	}
}

// findFrame skips to a TPKT header that Q.931 follows. Failing that it keeps the octets that may yet begin one.
func findFrame(b []byte) ([]byte, bool) {
	const telling = tpktHeaderLen + 5
	for rest := b; ; rest = rest[1:] {
		at := bytes.Index(rest, []byte{3, 0})
		if at < 0 || len(rest)-at < tpktHeaderLen {
			return b[max(0, len(b)-telling):], false
		}
		rest = rest[at:]
		if n := be.Uint16(rest[2:]); n > tpktHeaderLen && n <= maxResyncFrame && looksLikeQ931(rest[tpktHeaderLen:]) {
			return rest, true
		}
	}
}

func (r *Reader) closeTCP(f *tcpFlow) {
	for len(f.early) > 0 {
		r.skipGap(f)
	}
	if f.framed && len(f.stream) > 0 {
		r.contents.Incomplete++
	}
	delete(r.tcp.flows, f.path)
}

// sweepTCP keeps the state within its bounds. Connections without TPKT go first; one that is dropped finds
// its framing again at the next message.
func (r *Reader) sweepTCP() {
	s := &r.tcp
	if s.flows == nil {
		s.flows = map[path]*tcpFlow{}
	}
	if len(s.flows) < maxFlows && s.held <= maxHeld {
		return
	}
	maps.DeleteFunc(s.flows, func(_ path, f *tcpFlow) bool { return !f.hasTPKT })
	s.held = 0
	for _, f := range s.flows {
		s.held += len(f.stream)
		for _, seg := range f.early {
			s.held += len(seg.data) + pieceOverhead
		}
	}
	if len(s.flows) > maxFlows/2 || s.held > maxHeld/2 {
		r.flushTCP()
	}
}

func (r *Reader) flushTCP() {
	for _, f := range slices.SortedFunc(maps.Values(r.tcp.flows), func(a, b *tcpFlow) int { return a.id - b.id }) {
		r.closeTCP(f)
	}
	r.tcp.held = 0
}
