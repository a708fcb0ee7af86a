package sctpudp

import (
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/link/transport"
)

func TestOnlyThePeerCanAbort(t *testing.T) { // RFC 9260 clause 8.5.1
	for _, reflected := range []byte{0, flagReflected} {
		s, c := associate(t)
		abort := chunk(chunkAbort, reflected)
		right, wrong := s.out.tag, s.offer.tag
		if reflected != 0 {
			right, wrong = wrong, right
		}
		s.sendTagged(wrong, abort)
		s.sendTagged(0, abort)
		s.write(build(header{peerPort + 1, ownPort, right}, abort))
		s.write(build(header{peerPort, ownPort + 1, right}, abort))
		damaged := build(header{peerPort, ownPort, right}, abort)
		damaged[8] ^= 1
		s.write(damaged)
		s.sync()

		s.sendTagged(right, abort)
		expectEnd(t, c, transport.ErrPeerAborted)
	}
}

func TestDataBeforeAnAbortIsDelivered(t *testing.T) {
	s, c := associate(t)
	s.send(s.data(flagWhole, 0, "last words"), chunk(chunkAbort, 0))
	expectMessage(t, c, "last words")
	expectEnd(t, c, transport.ErrPeerAborted)
}

func TestChunksThatPionCannotParseDoNotCostTheirPacket(t *testing.T) {
	s, c := associate(t)
	first := s.data(flagWhole, 0, "a")
	first[len(first)-1] = 0xFF // padding
	s.send(chunk(chunkHeartbeatAck, 0, 0, 1, 0, 4), chunk(0xBF, 0, 1), first, chunk(0x3F, 0), chunk(chunkAbort, 0))
	expectMessage(t, c, "a")
	s.sync() // the second unknown chunk ended its packet
}

func TestAPacketLongerThanPionReads(t *testing.T) {
	s, c := associate(t)
	long := strings.Repeat("x", transport.MaxMessage)
	s.send(s.data(flagWhole, 0, "first"), s.data(flagWhole, 0, long), s.data(flagWhole, 0, "middle"), s.data(flagWhole, 0, long[:500]))
	for _, want := range []string{"first", long, "middle", long[:500]} {
		expectMessage(t, c, want)
	}
}

func TestFaultyDataAborts(t *testing.T) {
	half := strings.Repeat("x", transport.MaxMessage/2+1)
	for name, c := range map[string]struct {
		send func(*script)
		want error
	}{
		"empty":          {func(s *script) { s.send(s.data(flagWhole, 0, "")) }, errViolation},
		"cut short":      {func(s *script) { s.send(chunk(chunkData, flagWhole, 1)) }, errViolation},
		"unknown stream": {func(s *script) { s.send(s.data(flagWhole, 2, "x")) }, errViolation},
		"too long":       {func(s *script) { s.send(s.data(flagWhole, 0, half+half)) }, transport.ErrTooLong},
		"never whole":    {func(s *script) { s.send(s.data(flagBeginning, 0, half), s.data(0, 0, half)) }, transport.ErrTooLong},
		"too long, out of order": {func(s *script) {
			first, last := s.data(flagBeginning, 0, half), s.data(flagWhole&^flagBeginning, 0, half)
			s.send(last, first)
		}, transport.ErrTooLong},
	} {
		t.Run(name, func(t *testing.T) {
			s, conn := associate(t)
			c.send(s)
			expectEnd(t, conn, c.want)
			s.expect(chunkAbort)
		})
	}
}

func TestWrittenDataHasItsPPIDAndAStreamThatThePeerTakes(t *testing.T) {
	for _, streams := range []uint16{1, 2} {
		s := listen(t, testOptions())
		s.offer.inStreams = streams
		c := s.accept(s.initiate())
		check(t, c.Write(1, [][]byte{make([]byte, transport.MaxMessage)}))
		p := s.expect(chunkData)
		stream, ppid := wire.Uint16(p.first[8:]), wire.Uint32(p.first[12:])
		if stream != streams-1 || ppid != 13 || p.first[1]&flagAckNow == 0 || commonHeaderSize+len(p.chunks) > packetSize {
			t.Errorf("to a peer of %d streams: %x in %d octets", streams, p.first[:dataHeaderSize], len(p.chunks))
		}
	}
}

func TestUnacknowledgedDataIsBounded(t *testing.T) {
	s, c := associate(t)
	written := make(chan int)
	go func() {
		n := 0
		for n < 100*sendBuffer && c.Write(0, [][]byte{make([]byte, 1000)}) == nil {
			n += 1000
		}
		written <- n
	}()
	// The first retransmission shows that the writer has had its time.
	for first := wire.Uint32(s.expect(chunkData).first.value()); wire.Uint32(s.expect(chunkData).first.value()) != first; {
		continue
	}
	c.Close()
	if n := <-written; n > sendBuffer+1000 {
		t.Errorf("%d octets were taken", n)
	}
}

func TestHeartbeatsFindADeadPeer(t *testing.T) {
	options := testOptions()
	options.Heartbeat, options.Misses = 10*time.Millisecond, 50
	s := listen(t, options)
	c := s.accept(s.initiate())
	for range options.Misses + 5 {
		p := s.expect(chunkHeartbeat)
		if info, _ := cutField(p.first.value()); info == nil || wire.Uint16(info) != parameterHeartbeatInfo {
			t.Fatalf("HEARTBEAT %x lacks its parameter", p.first)
		}
		s.send(chunk(chunkHeartbeatAck, 0, p.first.value()...))
	}
	for range options.Misses {
		s.expect(chunkHeartbeat)
	}
	expectEnd(t, c, transport.ErrPeerSilent)
}

func TestPionsEmptyHeartbeatIsNotSent(t *testing.T) {
	s, c := associate(t)
	_, err := c.(*conn).adapter.Write(build(header{pionPort, pionPort, s.offer.tag}, chunk(chunkHeartbeat, 0)))
	check(t, err)
	s.sync()
}

func TestPionIsToldToAcknowledgeAtOnce(t *testing.T) {
	a := adapter{handshake: handshake{own: newOffer(1), chunks: new(script).data(flagWhole, 0, "x")}}
	a.window.advertised(receiveWindow)
	p := make([]byte, maxBundle)
	if n := a.fill(p); n <= commonHeaderSize || p[commonHeaderSize+1] != flagWhole|flagAckNow {
		t.Errorf("pion gets %x", p[:n])
	}
}

func TestAShutdownWhoseLastPacketIsLostIsStillAShutdown(t *testing.T) {
	options := testOptions()
	options.Heartbeat, options.Misses = 10*time.Millisecond, 50
	s := listen(t, options)
	c := s.accept(s.initiate())
	acknowledged := c.(*conn).adapter.own.firstTSN - 1
	s.send(chunk(chunkShutdown, 0, wire.AppendUint32(nil, acknowledged)...))
	expectEnd(t, c, transport.ErrPeerClosed)
}

func TestThePeersUDPPortMayChange(t *testing.T) { // RFC 6951 clause 5.4
	s, _ := associate(t)
	s.socket = loopbackSocket(t)
	s.sync()
}

func TestAnICMPErrorEndsNothing(t *testing.T) {
	options := testOptions()
	options.Heartbeat = 10 * time.Millisecond
	s := listen(t, testOptions())
	to := transport.Endpoint{Hosts: []string{"127.0.0.1"}, Port: s.to.Port(), SCTPPort: ownPort}
	c, err := Transport{options}.Dial(t.Context(), to)
	check(t, err)
	defer c.Close()
	// The port closes without an ABORT, so each heartbeat brings "port unreachable".
	check(t, s.listener.(*listener).socket.udp.Close())
	expectEnd(t, c, transport.ErrPeerSilent)
}
