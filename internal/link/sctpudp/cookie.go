package sctpudp

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"net/netip"
	"time"
)

// cookie is all that a listener knows of a half-open association. The peer keeps it
// (RFC 9260 clause 5.1.3), so that no number of INITs costs the listener any memory.
type cookie struct {
	own, peer offer
	// generation counts the listener's associations. A cookie from before the latest
	// is void, so one that is replayed cannot displace it.
	generation uint64
	issued     time.Duration // since the listener began
}

const cookieBodySize = 2*offerSize + 16

// cookieKey binds cookies to one listener, and each to one peer.
type cookieKey [32]byte

func newCookieKey() (k cookieKey) {
	_, _ = rand.Read(k[:]) // never fails
	return k
}

func (k *cookieKey) sign(body []byte, peer netip.Addr, port uint16) []byte {
	mac := hmac.New(sha256.New, k[:])
	addr := peer.As16()
	mac.Write(body)
	mac.Write(wire.AppendUint16(addr[:], port))
	return mac.Sum(nil)
}

func (k *cookieKey) seal(c cookie, peer netip.Addr, port uint16) []byte {
	body := c.peer.append(c.own.append(nil))
	body = wire.AppendUint64(wire.AppendUint64(body, c.generation), uint64(c.issued))
	return append(body, k.sign(body, peer, port)...)
}

func (k *cookieKey) open(b []byte, peer netip.Addr, port uint16) (c cookie, ok bool) {
	if len(b) < cookieBodySize || !hmac.Equal(b[cookieBodySize:], k.sign(b[:cookieBodySize], peer, port)) {
		return cookie{}, false
	}
	c.own, _ = parseOffer(b)
	c.peer, _ = parseOffer(b[offerSize:])
	c.generation, c.issued = wire.Uint64(b[2*offerSize:]), time.Duration(wire.Uint64(b[2*offerSize+8:]))
	return c, true
}
