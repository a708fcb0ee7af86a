package capture

import (
	"bytes"
	"hash/crc32"

	"github.com/isigw/isigw/internal/capture/recent"
)

const (
	sctpHeaderLen  = 12
	dataHeaderLen  = 16
	iDataHeaderLen = 20

	chunkData  = 0
	chunkIData = 64 // RFC 8260

	flagEnd       = 1
	flagBegin     = 2
	flagUnordered = 4

	maxSCTPFragments = 1024 // of one message
)

type sctpState struct {
	flows     *recent.Map[flowKey, *sctpFlow]
	flowCount uint32
	seen      *recent.Map[chunkKey, struct{}]
	fragments map[fragmentKey]dataChunk
	held      int
}

// flowKey finds one direction of an association. With a zero path it finds it on any of a multi-homed pair's paths.
type flowKey struct {
	path       path
	ports, tag uint32
}

type sctpFlow struct {
	id       uint32
	first    path
	route    *route
	pss1PPID uint32 // under which it has carried PSS1, so that a damaged message is still shown

	highestTSN uint32
	hasTSN     bool
}

// chunkKey includes the content: tools that make up packets often give them all one TSN.
type chunkKey struct{ flow, tsn, sum uint32 }

type fragmentKey struct {
	flow, number uint32
	message      uint64 // I-DATA numbers fragments within each message
}

type dataChunk struct {
	flags byte
	ppid  uint32
	data  []byte
}

func newSCTPState() sctpState {
	return sctpState{
		flows:     recent.New[flowKey, *sctpFlow](2 * maxFlows),
		seen:      recent.New[chunkKey, struct{}](maxSeenChunks),
		fragments: map[fragmentKey]dataChunk{},
	}
}

func (r *Reader) readSCTP(p path, b []byte) {
	flow := r.sctpFlowOf(flowKey{p, be.Uint32(b), be.Uint32(b[4:])})
	for b = b[sctpHeaderLen:]; len(b) >= 4; {
		n := int(be.Uint16(b[2:]))
		if n < 4 {
			r.contents.note(topicBroken, 0)
			return
		}
		if b[0] == chunkData || b[0] == chunkIData {
			r.readData(flow, b[:min(n, len(b))], n > len(b))
		} else {
			r.contents.note(topicChunk, uint32(b[0]))
		}
		b = b[min(padded(n), len(b)):]
	}
}

func (r *Reader) sctpFlowOf(key flowKey) *sctpFlow {
	s := &r.sctp
	flow, ok := s.flows.Get(key)
	if ok {
		return flow
	}
	// A real verification tag is random, so it marks its association on other paths too. A small one is made up.
	anyPath := flowKey{ports: key.ports, tag: key.tag}
	flow, ok = s.flows.Get(anyPath)
	if ok && key.tag > 0xffff && flow.first != (path{key.path.to, key.path.from}) {
		r.name(key.path, flow.route)
	} else {
		s.flowCount++
		flow = &sctpFlow{id: s.flowCount, first: key.path, route: r.routeOf(key.path), pss1PPID: PPIDPSS1}
		s.flows.Put(anyPath, flow)
	}
	s.flows.Put(key, flow)
	return flow
}

func (r *Reader) readData(flow *sctpFlow, b []byte, truncated bool) {
	header := dataHeaderLen
	if b[0] == chunkIData {
		header = iDataHeaderLen
	}
	if !r.has(b, header) {
		return
	}
	chunk := dataChunk{flags: b[1], ppid: be.Uint32(b[header-4:]), data: b[header:]}
	key := fragmentKey{flow: flow.id, number: be.Uint32(b[4:])}
	if r.packet.channel == nil { // our own files hold no retransmissions
		id := chunkKey{flow.id, key.number, crc32.Checksum(b[8:], castagnoli)}
		if !flow.hasTSN || id.tsn > flow.highestTSN { // surely new, as nearly all are
			flow.hasTSN, flow.highestTSN = true, id.tsn
		} else if _, again := r.sctp.seen.Get(id); again {
			r.contents.Retransmitted++
			return
		}
		r.sctp.seen.Put(id, struct{}{})
	}
	if b[0] == chunkIData {
		key.message = 1<<63 | uint64(b[1]&flagUnordered)<<48 | uint64(be.Uint16(b[8:]))<<32 | uint64(be.Uint32(b[12:]))
		if key.number = chunk.ppid; chunk.flags&flagBegin != 0 { // the PPID's field holds the number, but in the first
			key.number = 0
		}
	}
	switch first, last := chunk.flags&flagBegin != 0, chunk.flags&flagEnd != 0; {
	case first && (last || truncated):
		r.readUserMessage(flow, chunk, truncated)
	case truncated:
		r.contents.Incomplete++
	default:
		if whole, ok := r.reassembleSCTP(key, chunk); ok {
			r.readUserMessage(flow, whole, false)
		}
	}
}

// reassembleSCTP holds a fragment, and returns the message if that completes one.
func (r *Reader) reassembleSCTP(key fragmentKey, chunk dataChunk) (dataChunk, bool) {
	s := &r.sctp
	if s.held > maxHeld {
		r.contents.Incomplete += len(s.fragments)
		s.fragments, s.held = map[fragmentKey]dataChunk{}, 0
	}
	chunk.data = bytes.Clone(chunk.data)
	s.fragments[key] = chunk
	s.held += len(chunk.data) + pieceOverhead
	last, ok := s.findEdge(key, +1, flagEnd)
	if !ok {
		return dataChunk{}, false
	}
	first, ok := s.findEdge(key, -1, flagBegin)
	if !ok {
		return dataChunk{}, false
	}
	whole := dataChunk{ppid: s.fragments[first].ppid}
	for at := first; at.number != last.number+1; at.number++ {
		whole.data = append(whole.data, s.fragments[at].data...)
		s.held -= len(s.fragments[at].data) + pieceOverhead
		delete(s.fragments, at)
	}
	return whole, true
}

// findEdge walks along held fragments to the one that has a flag.
func (s *sctpState) findEdge(at fragmentKey, step int32, flag byte) (fragmentKey, bool) {
	for range maxSCTPFragments {
		chunk, ok := s.fragments[at]
		if !ok || chunk.flags&flag != 0 {
			return at, ok
		}
		at.number += uint32(step)
	}
	return at, false
}

func (r *Reader) readUserMessage(flow *sctpFlow, m dataChunk, truncated bool) {
	switch {
	case m.ppid == PPIDHome:
		r.emit(flow.route, Home, m.data, truncated)
	case m.ppid == PPIDEvent:
		r.emit(flow.route, Event, m.data, truncated)
	case m.ppid == flow.pss1PPID || looksLikeQ931(m.data):
		flow.pss1PPID = m.ppid
		r.emit(flow.route, PSS1, m.data, truncated)
	default:
		if message, ok := q931InIUA(m.data); ok {
			r.emit(flow.route, PSS1, message, truncated)
		} else {
			r.contents.note(topicPPID, m.ppid)
		}
	}
}

// q931InIUA returns the protocol data of a Data or Unit Data message (RFC 4233 clause 3.3.1).
func q931InIUA(b []byte) ([]byte, bool) {
	const version, classQPTM, tagProtocolData = 1, 5, 14
	if len(b) < 8 || b[0] != version || b[2] != classQPTM || b[3] < 1 || b[3] > 4 {
		return nil, false
	}
	for b = b[8:]; len(b) >= 4; {
		n := int(be.Uint16(b[2:]))
		if n < 4 {
			break
		}
		if be.Uint16(b) == tagProtocolData {
			return b[4:min(n, len(b))], true
		}
		b = b[min(padded(n), len(b)):]
	}
	return nil, false
}
