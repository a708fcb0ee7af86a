package sctpudp

import (
	"bytes"
	"errors"
	"net"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/link/transport"
)

const (
	patience  = 30 * time.Second
	ownPort   = 2905
	peerPort  = 2906
	flagWhole = 0x03 // B and E
)

func testOptions() transport.Options {
	return transport.Options{
		Allowed: netip.Addr.IsLoopback, Refused: func(netip.AddrPort, error) {},
		PPID: 13, Streams: 2, Heartbeat: time.Hour, Misses: 2, Handshake: patience,
	}
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// script is a peer that a test drives packet by packet.
type script struct {
	t        testing.TB
	socket   *socket
	to       netip.AddrPort
	listener transport.Listener

	offer offer
	out   header
	tsn   uint32
	ssn   uint16
}

func loopbackSocket(t testing.TB) *socket {
	udp, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	check(t, err)
	s := newSocket(udp, false)
	t.Cleanup(s.release)
	return s
}

// listen starts a listener, and returns a peer that has yet to speak to it.
func listen(t testing.TB, options transport.Options) *script {
	l, err := Transport{options}.Listen(transport.Endpoint{Hosts: []string{"127.0.0.1"}, SCTPPort: ownPort})
	check(t, err)
	t.Cleanup(l.Close)
	s := &script{t: t, socket: loopbackSocket(t), to: l.Addr(), listener: l}
	return s.reborn()
}

// reborn returns the peer after a restart: the same ports, and a new tag.
func (s script) reborn() *script {
	s.offer, s.out, s.ssn = newOffer(2), header{peerPort, ownPort, 0}, 0
	s.tsn = s.offer.firstTSN
	return &s
}

func chunk(kind chunkType, flags byte, value ...byte) []byte {
	return appendChunk(nil, kind, flags, value)
}

func build(h header, chunks ...[]byte) []byte {
	return h.seal(append(make([]byte, commonHeaderSize), slices.Concat(chunks...)...))
}

func (s *script) write(p []byte)        { s.socket.write(p, path{to: s.to}) }
func (s *script) send(chunks ...[]byte) { s.write(build(s.out, chunks...)) }

func (s *script) sendTagged(tag uint32, chunks ...[]byte) {
	s.write(build(header{s.out.source, s.out.destination, tag}, chunks...))
}

// data returns the next DATA chunk.
func (s *script) data(flags byte, stream uint16, payload string) []byte {
	value := wire.AppendUint16(wire.AppendUint16(wire.AppendUint32(nil, s.tsn), stream), s.ssn)
	s.tsn++
	s.ssn += uint16(flags & 1)
	return chunk(chunkData, flags, append(wire.AppendUint32(value, 13), payload...)...)
}

// expect returns the next packet, which must start with a kind of chunk. It skips SACKs
// and repeated DATA, which come when they like.
func (s *script) expect(kind chunkType) packet {
	s.t.Helper()
	s.socket.wakeAt(time.Now().Add(patience))
	for {
		p, from, err := s.socket.read()
		check(s.t, err)
		switch got := p.first.chunkType(); got {
		case kind:
			s.to = from
			return p
		case chunkSack, chunkData:
		default:
			s.t.Fatalf("got chunk %d, want %d", got, kind)
		}
	}
}

// initiate sends an INIT and returns the COOKIE ECHO that its answer calls for.
func (s *script) initiate(parameters ...byte) (cookieEcho []byte) {
	s.t.Helper()
	s.sendTagged(0, chunk(chunkInit, 0, append(s.offer.append(nil), parameters...)...))
	p := s.expect(chunkInitAck)
	theirs, ok := parseOffer(p.first.value())
	if !ok || p.header != s.out.reply(s.offer.tag) || theirs.outStreams > s.offer.inStreams {
		s.t.Fatalf("INIT ACK %+v with %+v", p.header, theirs)
	}
	s.out.tag = theirs.tag
	return chunk(chunkCookieEcho, 0, findCookie(p.first.value()[offerSize:])...)
}

func (s *script) accept(chunks ...[]byte) transport.Conn {
	s.t.Helper()
	s.send(chunks...)
	s.expect(chunkCookieAck)
	c, err := s.listener.Accept()
	check(s.t, err)
	s.t.Cleanup(c.Close)
	limit := time.AfterFunc(patience, c.Close)
	s.t.Cleanup(func() { limit.Stop() })
	return c
}

func associate(t testing.TB) (*script, transport.Conn) {
	s := listen(t, testOptions())
	return s, s.accept(s.initiate())
}

// sync proves that the association lives, and that what was sent before it had no answer.
func (s *script) sync() {
	s.t.Helper()
	info := appendField(nil, parameterHeartbeatInfo, []byte("sync"))
	s.send(chunk(chunkHeartbeat, 0, info...))
	if p := s.expect(chunkHeartbeatAck); !bytes.Equal(p.first.value(), info) || p.header != s.out.reply(s.offer.tag) {
		s.t.Fatalf("HEARTBEAT ACK %+v with %x", p.header, p.first)
	}
}

func expectMessage(t testing.TB, c transport.Conn, want string) {
	t.Helper()
	if got, err := c.Read(); err != nil || string(got) != want {
		t.Fatalf("read %.40q, %v; want %.40q", got, err, want)
	}
}

func expectEnd(t testing.TB, c transport.Conn, want error) {
	t.Helper()
	if got, err := c.Read(); !errors.Is(err, want) {
		t.Fatalf("read %.40q, %v; want %v", got, err, want)
	}
}
