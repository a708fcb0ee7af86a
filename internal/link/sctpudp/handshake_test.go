package sctpudp

import (
	"bytes"
	"errors"
	"net"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/link/transport"
)

func TestAnInitMayListAddressesAndExtensions(t *testing.T) {
	s := listen(t, testOptions())
	var parameters []byte
	for _, p := range []struct {
		kind  uint16
		value []byte
	}{
		{5, []byte{127, 0, 0, 1}}, {6, net.IPv6loopback}, {9, []byte{0, 0, 0, 1}}, {12, []byte{0, 5}},
		{0xC000, nil}, {0x8008, []byte{64, 194}}, // FORWARD TSN and I-DATA
	} {
		parameters = appendField(parameters, p.kind, p.value)
	}
	c := s.accept(s.initiate(parameters...), s.data(flagWhole, 0, "with the cookie"))
	expectMessage(t, c, "with the cookie")
	check(t, c.Write(0, [][]byte{[]byte("reply")}))
	s.expect(chunkData) // and not I-DATA
}

func TestAFaultyInitHasNoAnswer(t *testing.T) {
	s := listen(t, testOptions())
	for _, spoil := range []func(*offer){
		func(o *offer) { o.tag = 0 },
		func(o *offer) { o.window = minWindow - 1 },
		func(o *offer) { o.inStreams = 0 },
		func(o *offer) { o.outStreams = 0 },
	} {
		o := newOffer(1)
		spoil(&o)
		s.send(o.token())
	}
	s.send(chunk(chunkInit, 0, 1, 2, 3, 4))
	s.send(newOffer(1).token(), chunk(chunkCookieAck, 0))
	s.sendTagged(1, newOffer(1).token())
	s.initiate() // which checks that the first answer is its own
}

func TestAnInitForAnotherPortIsAborted(t *testing.T) {
	s := listen(t, testOptions())
	s.out.destination++
	s.send(s.offer.token())
	if p := s.expect(chunkAbort); p.tag != s.offer.tag || p.reflected() {
		t.Errorf("ABORT %+v", p)
	}
}

func TestAStrangerHearsNothing(t *testing.T) {
	var welcome atomic.Bool
	options, refused := testOptions(), make(chan error, 1)
	options.Allowed = func(netip.Addr) bool { return welcome.Load() }
	options.Refused = func(_ netip.AddrPort, why error) { refused <- why }
	s := listen(t, options)
	s.sendTagged(1, s.data(flagWhole, 0, "out of the blue"))
	s.send(s.offer.token())
	if why := <-refused; !errors.Is(why, transport.ErrNotAllowed) {
		t.Errorf("refused because %v", why)
	}
	welcome.Store(true)
	s.reborn().initiate()
}

func TestPacketsOutOfTheBlue(t *testing.T) { // RFC 9260 clause 8.4
	s := listen(t, testOptions())
	for _, unanswered := range []chunkType{chunkAbort, chunkShutdownComplete, chunkCookieAck, chunkError} {
		s.sendTagged(1, chunk(unanswered, 0))
	}
	for kind, answer := range map[chunkType]chunkType{chunkShutdownAck: chunkShutdownComplete, chunkHeartbeat: chunkAbort} {
		s.sendTagged(7, chunk(kind, 0))
		if p := s.expect(answer); p.tag != 7 || !p.reflected() {
			t.Errorf("answer to chunk %d: %+v", kind, p)
		}
	}
}

func TestARestartCountsOnlyWithItsCookie(t *testing.T) {
	old, c := associate(t)
	fresh := old.reborn()
	cookieEcho := fresh.initiate()
	forged := bytes.Clone(cookieEcho)
	forged[10] ^= 1
	fresh.send(forged)
	old.sync()

	next := fresh.accept(cookieEcho)
	expectEnd(t, c, transport.ErrPeerRestarted)
	if !transport.Restarted(c) || transport.Restarted(next) {
		t.Error("the restart is not put down to the old association alone")
	}
	old.send(old.data(flagWhole, 0, "old"))
	fresh.send(fresh.data(flagWhole, 0, "fresh"))
	expectMessage(t, next, "fresh")
}

func TestARepeatedCookieChangesNothing(t *testing.T) {
	first := listen(t, testOptions())
	firstCookie := first.initiate()
	c := first.accept(firstCookie)
	first.send(firstCookie) // as if the COOKIE ACK were lost
	first.expect(chunkCookieAck)

	second := first.reborn()
	second.accept(second.initiate())
	expectEnd(t, c, transport.ErrPeerRestarted)
	first.send(firstCookie)
	first.expect(chunkError)
	second.sync()
}

func TestAnOldCookieIsStale(t *testing.T) {
	options := testOptions()
	options.Handshake = -time.Second
	s := listen(t, options)
	s.send(s.initiate())
	if p := s.expect(chunkError); !hasCause(p.first, causeStaleCookie) {
		t.Errorf("ERROR %x", p.first)
	}
}

// dialled returns a peer that has just had an INIT, and the outcome of that Dial.
func dialled(t *testing.T) (*script, <-chan error) {
	s := script{t: t, socket: loopbackSocket(t)}.reborn()
	outcome := make(chan error, 1)
	go func() {
		to := transport.Endpoint{Hosts: []string{"127.0.0.1"}, Port: s.socket.local().Port(), SCTPPort: peerPort}
		c, err := Transport{testOptions()}.Dial(t.Context(), to)
		if err == nil {
			c.Close()
		}
		outcome <- err
	}()
	p := s.expect(chunkInit)
	theirs, _ := parseOffer(p.first.value())
	s.out = p.reply(theirs.tag)
	return s, outcome
}

func TestDialRepeatsItsRequests(t *testing.T) {
	s, outcome := dialled(t)
	s.sendTagged(s.out.tag+1, chunk(chunkAbort, 0))
	s.expect(chunkInit)
	s.send(chunk(chunkInitAck, 0, appendField(s.offer.append(nil), parameterCookie, []byte("odd"))...))
	for echoes := 0; echoes < 2; {
		p, _, err := s.socket.read()
		check(t, err)
		if p.first.chunkType() == chunkCookieEcho && p.tag == s.offer.tag && string(p.first.value()) == "odd" {
			echoes++
		}
	}
	s.send(chunk(chunkCookieAck, 0))
	check(t, <-outcome)
}

func TestDialNamesARefusal(t *testing.T) {
	for want, answer := range map[string][]byte{
		"refuses SCTP port 2906": chunk(chunkAbort, 0),
		"not valid":              chunk(chunkInitAck, 0, 1, 2, 3),
		"no cookie":              chunk(chunkInitAck, 0, newOffer(1).append(nil)...),
		"stale":                  chunk(chunkError, 0, appendField(nil, causeStaleCookie, nil)...),
	} {
		s, outcome := dialled(t)
		s.send(answer)
		if err := <-outcome; err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}
