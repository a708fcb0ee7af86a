package sctpudp

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"time"

	"github.com/isigw/isigw/internal/link/transport"
)

// maxBundle bounds a packet of several chunks for pion, which keeps
// the whole packet in memory while any of its DATA is unread.
const maxBundle = 1500

// Read gives pion a packet of the chunks that it should see. A long packet comes in several.
func (a *adapter) Read(p []byte) (int, error) {
	<-a.opened
	for !isClosed(a.ended) {
		if len(a.chunks) == 0 {
			a.receive()
		} else if n := a.fill(p); n > commonHeaderSize {
			header{pionPort, pionPort, a.own.tag}.seal(p[:n])
			return n, nil
		}
	}
	return 0, a.reason
}

// receive waits for a packet or for the time of a heartbeat.
func (a *adapter) receive() {
	p, from, err := a.socket.read()
	switch {
	case err == nil:
		a.sort(p, from)
	case errors.Is(err, os.ErrDeadlineExceeded):
		a.beat()
	case errors.Is(err, net.ErrClosed):
		a.end(err, false)
	}
	// Any other error is the echo of an ICMP message, which anyone can forge.
}

func (a *adapter) beat() {
	if now := time.Now(); !now.Before(a.nextBeat) {
		if a.missed >= a.Misses {
			a.end(a.silence(), true)
			return
		}
		a.missed++
		a.nextBeat = now.Add(a.Heartbeat)
		info := wire.AppendUint64(nil, uint64(now.UnixNano()))
		a.send(a.out.packet(chunkHeartbeat, 0, appendField(nil, parameterHeartbeatInfo, info)))
	}
	a.socket.wakeAt(a.nextBeat)
}

// silence explains missed heartbeats. A peer that has shut down does not stay
// to repeat a lost SHUTDOWN COMPLETE.
func (a *adapter) silence() error {
	if a.closing.Load() {
		return transport.ErrPeerClosed
	}
	return transport.ErrPeerSilent
}

// sort keeps a packet that bears this association's addresses and tag (RFC 9260 clause 8.5).
func (a *adapter) sort(p packet, from netip.AddrPort) {
	tag := a.own.tag
	if p.reflected() {
		tag = a.peer.tag
	}
	samePeer := from.Addr() == a.path.to.Addr() && p.header == a.out.reply(p.tag)
	if samePeer && p.tag == tag {
		a.peerUDPPort.Store(uint32(from.Port()))
		if a.chunks = p.chunks; p.reflected() {
			a.chunks = p.first // the tag vouches for nothing else
		}
		return
	}
	if a.listener == nil {
		return
	}
	// An INIT changes nothing. Only the echo of our cookie proves that the peer is there.
	switch a.listener.answer(p, from, samePeer); {
	case a.listener.next == nil:
	case samePeer && a.listener.next.peer.tag != a.peer.tag:
		a.end(transport.ErrPeerRestarted, false) // RFC 9260 clause 5.2.4, case A
	default:
		a.end(transport.ErrReplaced, !samePeer)
	}
}

// fill moves chunks into p, after the room for a header, and returns the length used.
func (a *adapter) fill(p []byte) int {
	n, waited := commonHeaderSize, false
	for {
		chunk, rest := cutField(a.chunks)
		if chunk == nil {
			a.chunks = nil
			return n
		}
		// DATA that came before an ABORT, or before a chunk that does not fit, goes first.
		size := padded(len(chunk))
		if n > commonHeaderSize && (n+size > maxBundle || chunk.chunkType() == chunkAbort) {
			return n
		}
		a.chunks = rest
		if !a.handle(chunk) || n+size > len(p) {
			continue
		}
		if chunk.chunkType() == chunkData && !waited {
			a.window.wait()
			waited = true
		}
		clear(p[n+copy(p[n:], chunk) : n+size])
		n += size
	}
}

// handle acts on a chunk and tells whether pion should see it.
func (a *adapter) handle(chunk field) (forPion bool) {
	switch kind := chunk.chunkType(); kind {
	case chunkData:
		if err := a.checkData(chunk); err != nil {
			a.end(err, true)
			a.chunks = nil
			return false
		}
		chunk[1] |= flagAckNow // or pion waits 200 ms
		return true
	case chunkSack:
		a.missed = 0
		return len(chunk) >= sackMinSize
	case chunkShutdown, chunkShutdownAck:
		a.closing.Store(true)
		return true
	case chunkShutdownComplete:
		return true
	case chunkHeartbeat:
		a.send(a.out.packet(chunkHeartbeatAck, 0, chunk.value()))
	case chunkHeartbeatAck:
		a.missed = 0
	case chunkCookieEcho:
		a.send(a.out.packet(chunkCookieAck, 0, nil))
	case chunkAbort:
		a.end(transport.ErrPeerAborted, false)
		a.chunks = nil
	case chunkCookieAck, chunkError:
	default:
		if kind&skipIfUnknown == 0 {
			a.chunks = nil
		}
	}
	return false
}

func (a *adapter) checkData(chunk field) error {
	switch {
	case len(chunk) <= dataHeaderSize:
		return fmt.Errorf("%w: DATA without data", errViolation)
	case a.fragments.add(chunk) > transport.MaxMessage:
		return transport.ErrTooLong
	case wire.Uint16(chunk[8:]) >= a.own.inStreams:
		return fmt.Errorf("%w: DATA on stream %d of %d", errViolation, wire.Uint16(chunk[8:]), a.own.inStreams)
	}
	return nil
}

// fragments measures a message while it arrives. One that is longer than the receive
// window would never be whole, and would stop the association without ending it.
type fragments struct {
	nextTSN uint32
	size    int
}

// add returns the least size that the message of a DATA chunk can have.
func (f *fragments) add(chunk field) int {
	tsn := wire.Uint32(chunk.value())
	if chunk[1]&flagBeginning != 0 || tsn != f.nextTSN {
		f.size = 0
	}
	f.nextTSN, f.size = tsn+1, f.size+len(chunk)-dataHeaderSize
	return f.size
}
