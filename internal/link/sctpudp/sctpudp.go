// Package sctpudp is SCTP over UDP (RFC 6951) in user space, with one path.
//
// pion/sctp was made for WebRTC, where DTLS guards it and the peer is its like. Here it does
// only data transfer and shutdown. This package does the rest of what an ordinary stack
// expects: the handshake, ports, verification tags, heartbeats, aborts and restarts.
package sctpudp

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"os"
	"sync/atomic"
	"time"

	"github.com/isigw/isigw/internal/link/transport"
)

// Transport is sctp+udp://.
type Transport struct{ transport.Options }

// The least retransmission timeout is above the 200 ms for which a peer may delay a SACK.
const minRTO = 250 * time.Millisecond

func (t Transport) maxRTO() time.Duration { return max(t.Heartbeat, time.Second) }

var (
	firstPort = rand.Uint32()
	portsUsed atomic.Uint32
)

// nextPort takes the dynamic ports in turn. A peer would see a restart in a new association
// from the port of the last, though only the network had failed.
func nextPort() uint16 { return 0xC000 | uint16(firstPort+portsUsed.Add(1)) }

// Dial runs the handshake of RFC 9260 clause 5.1 from a new UDP socket.
func (t Transport) Dial(ctx context.Context, to transport.Endpoint) (transport.Conn, error) {
	addrs, err := to.Resolve(ctx)
	if err != nil {
		return nil, err
	}
	var from *net.UDPAddr
	if len(to.From) > 0 {
		from = net.UDPAddrFromAddrPort(netip.AddrPortFrom(to.From[0], 0))
	}
	// Connected, so that a closed port fails the handshake at once. Later ICMP errors are ignored.
	udp, err := net.DialUDP("udp", from, net.UDPAddrFromAddrPort(netip.AddrPortFrom(addrs[0], to.Port)))
	if err != nil {
		return nil, err
	}
	s := newSocket(udp, true)
	defer s.release()
	stop := context.AfterFunc(ctx, func() { _ = udp.Close() })
	h, err := t.initiate(s, header{source: nextPort(), destination: cmp.Or(to.SCTPPort, to.Port)})
	if !stop() {
		return nil, ctx.Err()
	}
	if err != nil {
		return nil, err
	}
	c, err := t.newConn(s, h, nil)
	if err != nil {
		return nil, err
	}
	return c, nil
}

func (t Transport) initiate(s *socket, out header) (handshake, error) {
	h := handshake{own: newOffer(t.Streams)}
	in := out.reply(h.own.tag)
	initAck, _, err := t.ask(s, out.packet(chunkInit, 0, h.own.append(nil)), in, chunkInitAck)
	if err != nil {
		return h, err
	}
	var ok bool
	if h.peer, ok = parseOffer(initAck.first.value()); !ok {
		return h, errors.New("the peer's INIT ACK is not valid")
	}
	cookie := findCookie(initAck.first.value()[offerSize:])
	if cookie == nil {
		return h, errors.New("the peer's INIT ACK has no cookie")
	}
	out.tag = h.peer.tag
	cookieAck, from, err := t.ask(s, out.packet(chunkCookieEcho, 0, cookie), in, chunkCookieAck)
	h.out, h.path, h.chunks = out, path{to: from}, bytes.Clone(cookieAck.chunks)
	return h, err
}

// ask repeats a request until the answer comes or the socket is closed.
func (t Transport) ask(s *socket, request []byte, in header, answer chunkType) (packet, netip.AddrPort, error) {
	for timeout := minRTO; ; timeout = min(2*timeout, t.maxRTO()) {
		s.write(request, path{})
		s.wakeAt(time.Now().Add(timeout))
		p, from, err := await(s, in, answer)
		if !errors.Is(err, os.ErrDeadlineExceeded) {
			return p, from, err
		}
	}
}

func await(s *socket, in header, answer chunkType) (packet, netip.AddrPort, error) {
	for {
		p, from, err := s.read()
		switch {
		case err != nil:
			return packet{}, from, err
		case p.header != in:
		case p.first.chunkType() == answer:
			return p, from, nil
		case p.first.chunkType() == chunkAbort:
			return packet{}, from, fmt.Errorf("the peer refuses SCTP port %d", in.source)
		case p.first.chunkType() == chunkError && hasCause(p.first, causeStaleCookie):
			return packet{}, from, errors.New("the peer found its cookie stale")
		}
	}
}

func hasCause(chunk field, cause uint16) bool {
	first, _ := cutField(chunk.value())
	return first != nil && wire.Uint16(first) == cause
}
