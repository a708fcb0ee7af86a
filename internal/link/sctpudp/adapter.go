package sctpudp

import (
	"errors"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"github.com/isigw/isigw/internal/link/transport"
)

// pionPort is the only SCTP port that pion knows.
const pionPort = 5000

var errViolation = errors.New("the peer broke the SCTP protocol")

// handshake is the outcome of one.
type handshake struct {
	own, peer offer
	out       header // of the packets that we send
	path      path
	chunks    []byte // received and not yet handled: DATA may come with a COOKIE ECHO or ACK
}

// adapter is the net.Conn that pion reads and writes packets on.
// Read is in inbound.go; it runs on pion's goroutine and keeps the heartbeat too.
type adapter struct {
	handshake
	transport.Options
	socket   *socket
	listener *listener // nil at the end that dialled

	peerUDPPort atomic.Uint32 // follows the peer through a NAT (RFC 6951 clause 5.4)
	closing     atomic.Bool   // the peer has sent SHUTDOWN or SHUTDOWN ACK
	window      window

	opened chan struct{} // pion's streams exist, so packets may flow
	ended  chan struct{}
	ending sync.Once
	reason error // set before ended is closed

	nextBeat  time.Time
	missed    int
	fragments fragments
}

func (a *adapter) send(p []byte) {
	a.socket.write(p, path{netip.AddrPortFrom(a.path.to.Addr(), uint16(a.peerUDPPort.Load())), a.path.control})
}

// end records the first reason and makes Read fail.
func (a *adapter) end(reason error, abort bool) {
	a.ending.Do(func() {
		if abort {
			a.send(a.out.packet(chunkAbort, 0, nil))
		}
		a.reason = reason
		close(a.ended)
		a.socket.wakeAt(time.Unix(1, 0))
	})
}

// Write sends a packet of pion's, which it changes in place.
func (a *adapter) Write(p []byte) (int, error) {
	if isClosed(a.ended) {
		return 0, a.reason
	}
	for chunk, rest := cutField(p[commonHeaderSize:]); chunk != nil; chunk, rest = cutField(rest) {
		switch chunk.chunkType() {
		case chunkHeartbeat:
			return len(p), nil // it travels alone and lacks its parameter, for which Linux aborts
		case chunkData:
			chunk[1] |= flagAckNow
		case chunkSack:
			a.window.advertised(wire.Uint32(chunk[8:]))
		case chunkAbort:
			defer a.end(errViolation, false)
		}
	}
	a.send(a.out.seal(p))
	return len(p), nil
}

// Close is pion's word that it has finished. Every other end has gone through end before.
func (a *adapter) Close() error {
	a.end(transport.ErrPeerClosed, !a.closing.Load())
	return nil
}

func (a *adapter) LocalAddr() net.Addr  { return a.socket.udp.LocalAddr() }
func (a *adapter) RemoteAddr() net.Addr { return net.UDPAddrFromAddrPort(a.path.to) }

// pion sets deadlines only to interrupt a Read, which Close does here.
func (*adapter) SetDeadline(time.Time) error      { return nil }
func (*adapter) SetReadDeadline(time.Time) error  { return nil }
func (*adapter) SetWriteDeadline(time.Time) error { return nil }
