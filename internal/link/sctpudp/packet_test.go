package sctpudp

import (
	"bytes"
	"errors"
	"net"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"github.com/isigw/isigw/internal/link/transport"
)

func seedChunks(f *testing.F) [][]byte {
	s := script{t: f}
	return [][]byte{
		newOffer(2).token(),
		chunk(chunkInitAck, 0, appendField(newOffer(2).append(nil), parameterCookie, make([]byte, 80))...),
		chunk(chunkCookieEcho, 0, make([]byte, 80)...),
		slices.Concat(s.data(flagWhole, 0, "a"), s.data(flagBeginning, 1, "b"), s.data(1, 1, "c"), s.data(flagWhole|4, 0, "d")),
		chunk(chunkSack, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 0, 2, 0, 2, 0, 0, 0, 0),
		slices.Concat(chunk(chunkHeartbeat, 0, 0, 1, 0, 5, 9), chunk(chunkHeartbeatAck, 0, 0, 1, 0, 4)),
		slices.Concat(chunk(chunkShutdown, 0, 0, 0, 0, 0), chunk(chunkShutdownAck, 0), chunk(chunkShutdownComplete, flagReflected)),
		slices.Concat(chunk(chunkError, 0, 0, causeStaleCookie, 0, 4), chunk(0xC0, 0, 1), chunk(chunkAbort, 0)),
	}
}

// FuzzPacket checks the parsers of a packet and of the handshake, with gopacket as the judge.
func FuzzPacket(f *testing.F) {
	for _, chunks := range seedChunks(f) {
		f.Add(build(header{peerPort, ownPort, 7}, chunks))
	}
	key := newCookieKey()
	f.Fuzz(func(t *testing.T, b []byte) {
		if _, ok := parsePacket(bytes.Clone(b)); len(b) < commonHeaderSize {
			if ok {
				t.Fatal("a packet without a header is taken")
			}
			return
		}
		var judge layers.SCTP
		check(t, judge.DecodeFromBytes(b, gopacket.NilDecodeFeedback))
		h := header{uint16(judge.SrcPort), uint16(judge.DstPort), judge.VerificationTag}
		sealed := build(h, judge.Payload)
		damaged := bytes.Clone(sealed)
		damaged[len(b)/2] ^= 0x10
		if _, ok := parsePacket(damaged); ok {
			t.Fatal("a flipped bit goes unnoticed")
		}
		p, ok := parsePacket(sealed)
		if !ok {
			return
		}
		if p.header != h || !bytes.HasPrefix(judge.Payload, p.first) {
			t.Fatalf("%x is read as %+v", b, p)
		}
		if o, ok := parseOffer(p.first.value()); ok {
			parameters, same := bytes.CutPrefix(p.first.value(), o.append(nil))
			if !same || !bytes.Contains(parameters, findCookie(parameters)) {
				t.Fatalf("%x is read as %+v", p.first, o)
			}
		}
		hasCause(p.first, causeStaleCookie)
		if _, ok := key.open(p.first.value(), netip.IPv6Loopback(), peerPort); ok {
			t.Fatal("a cookie that we did not make is taken")
		}
	})
}

// FuzzAssociation gives any chunks, rightly tagged, to an association that has data in flight.
// It may end, but it must not panic, hang, or deliver more than it was sent.
func FuzzAssociation(f *testing.F) {
	for _, chunks := range seedChunks(f) {
		f.Add(chunks)
	}
	sink := loopbackSocket(f)
	f.Fuzz(func(t *testing.T, chunks []byte) {
		if len(chunks) > transport.MaxMessage {
			return
		}
		s := script{t: t, socket: sink, out: header{peerPort, ownPort, 1}}
		socket := loopbackSocket(t)
		s.to = socket.local()
		c, err := Transport{testOptions()}.newConn(socket, handshake{
			own: offer{1, receiveWindow, 2, 2, 0}, peer: offer{2, receiveWindow, 2, 2, 0},
			out: s.out.reply(2), path: path{to: sink.local()},
		}, nil)
		check(t, err)
		defer c.Close()
		check(t, c.Write(0, [][]byte{{1}, {2}, {3}, {4}}))
		s.send(chunks)
		s.send(chunk(chunkAbort, 0))
		limit := time.AfterFunc(patience, c.Close)
		defer limit.Stop()
		for delivered := 0; ; {
			message, err := c.Read()
			if delivered += len(message); delivered > len(chunks) || errors.Is(err, net.ErrClosed) {
				t.Fatalf("%d octets delivered, then %v", delivered, err)
			}
			if err != nil {
				return
			}
		}
	})
}
