package sctpudp

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"time"

	"github.com/isigw/isigw/internal/link/transport"
)

// listener has at most one association: a handshake that completes ends the one before.
type listener struct {
	Transport
	socket *socket
	port   uint16
	key    cookieKey
	began  time.Time
	ready  chan *conn
	closed chan struct{}

	mu       sync.Mutex     // Close against the start of an association
	offering sync.WaitGroup // an association that is started but not yet accepted

	// These belong to whoever is reading the socket.
	generation uint64
	next       *handshake
}

// Listen binds the endpoint.
func (t Transport) Listen(at transport.Endpoint) (transport.Listener, error) {
	addrs, err := at.Resolve(context.Background())
	if err != nil {
		return nil, err
	}
	network := "udp"
	if addrs[0].Is4() {
		network = "udp4"
	}
	udp, err := net.ListenUDP(network, net.UDPAddrFromAddrPort(netip.AddrPortFrom(addrs[0], at.Port)))
	if err != nil {
		return nil, err
	}
	l := &listener{
		Transport: t, socket: newSocket(udp, false), key: newCookieKey(), began: time.Now(),
		ready: make(chan *conn), closed: make(chan struct{}),
	}
	l.port = cmp.Or(at.SCTPPort, l.Addr().Port())
	go l.run()
	return l, nil
}

// run reads the socket between associations. During one, the association reads it and
// passes on what is not its own, which spares each packet a change of goroutine.
func (l *listener) run() {
	for {
		for l.next == nil {
			l.socket.wakeAt(time.Time{})
			p, from, err := l.socket.read()
			if errors.Is(err, net.ErrClosed) {
				return
			}
			if err == nil {
				l.answer(p, from, false)
			}
		}
		h := *l.next
		l.next = nil
		c, err := l.open(h)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil {
			l.Refused(h.path.to, err)
			continue
		}
		select {
		case l.ready <- c:
		case <-l.closed:
			c.Close()
		}
		l.offering.Done()
		<-c.finished
	}
}

func (l *listener) open(h handshake) (*conn, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if isClosed(l.closed) {
		return nil, net.ErrClosed
	}
	c, err := l.newConn(l.socket, h, l)
	if err == nil {
		l.offering.Add(1)
	}
	return c, err
}

// answer handles a packet that belongs to no association. It sets l.next if that opens one.
// Live says that the packet has the addresses of the live association, but not its tag.
func (l *listener) answer(p packet, from netip.AddrPort, live bool) {
	kind := p.first.chunkType()
	if !l.Allowed(from.Addr()) {
		if kind == chunkInit {
			l.Refused(from, transport.ErrNotAllowed)
		}
		return
	}
	switch {
	case kind == chunkInit:
		l.answerInit(p, from)
	case kind == chunkCookieEcho:
		l.answerCookie(p, from)
	case live, p.tag == 0, kind == chunkAbort, kind == chunkShutdownComplete, kind == chunkCookieAck, kind == chunkError:
		// RFC 9260 clauses 8.4 and 8.5: no reply.
	case kind == chunkShutdownAck:
		l.socket.write(p.reply(p.tag).packet(chunkShutdownComplete, flagReflected, nil), l.socket.back(from))
	default:
		// A peer that has outlived us learns it now, not by its heartbeats.
		l.socket.write(p.reply(p.tag).packet(chunkAbort, flagReflected, nil), l.socket.back(from))
	}
}

func (l *listener) answerInit(p packet, from netip.AddrPort) {
	peer, ok := parseOffer(p.first.value())
	if !ok || p.tag != 0 || padded(len(p.first)) < len(p.chunks) || isClosed(l.closed) {
		return
	}
	if p.destination != l.port {
		l.Refused(from, fmt.Errorf("it asks for SCTP port %d, and this link has %d", p.destination, l.port))
		l.socket.write(p.reply(peer.tag).packet(chunkAbort, 0, nil), l.socket.back(from))
		return
	}
	own := newOffer(l.Streams)
	own.outStreams = min(own.outStreams, peer.inStreams)
	sealed := l.key.seal(cookie{own, peer, l.generation, time.Since(l.began)}, from.Addr(), p.source)
	value := appendField(own.append(nil), parameterCookie, sealed)
	l.socket.write(p.reply(peer.tag).packet(chunkInitAck, 0, value), l.socket.back(from))
}

func (l *listener) answerCookie(p packet, from netip.AddrPort) {
	c, ok := l.key.open(p.first.value(), from.Addr(), p.source)
	if !ok || p.tag != c.own.tag || p.destination != l.port || isClosed(l.closed) {
		return
	}
	out := p.reply(c.peer.tag)
	if late := time.Since(l.began) - c.issued - l.Handshake; late > 0 || c.generation != l.generation {
		staleness := wire.AppendUint32(nil, uint32(min(max(late, 0), time.Hour).Microseconds()))
		l.socket.write(out.packet(chunkError, 0, appendField(nil, causeStaleCookie, staleness)), l.socket.back(from))
		return
	}
	l.generation++
	l.next = &handshake{own: c.own, peer: c.peer, out: out, path: l.socket.back(from), chunks: bytes.Clone(p.chunks)}
}

func (l *listener) Accept() (transport.Conn, error) {
	select {
	case c := <-l.ready:
		return c, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

func (l *listener) Addr() netip.AddrPort { return l.socket.local() }

func (l *listener) Close() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !isClosed(l.closed) {
		close(l.closed)
		l.offering.Wait()
		l.socket.release()
	}
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}
