// Package transport is the one interface that every kind of link implements:
// an association that carries whole messages, reliably and in order.
package transport

import (
	"context"
	"errors"
	"net/netip"
	"time"
)

// MaxMessage is the longest message, in octets, that a transport sends or accepts.
// It fits in one DATA chunk of the longest packet that pion/sctp reads.
const MaxMessage = 8000

// Reasons for the end of an association that all transports share.
var (
	ErrPeerClosed    = errors.New("the peer closed the association")
	ErrPeerAborted   = errors.New("the peer aborted the association")
	ErrPeerSilent    = errors.New("the peer stopped answering")
	ErrPeerRestarted = errors.New("the peer restarted")
	ErrReplaced      = errors.New("replaced by a new association")
	ErrTooLong       = errors.New("message too long")
)

// ErrNotAllowed is why a stranger is refused.
var ErrNotAllowed = errors.New("address is not in the allow list")

// Stream is an SCTP stream identifier. Transports without streams ignore it.
type Stream uint16

// Conn is one association. One goroutine may read while another writes.
type Conn interface {
	// Read waits for the next message of any stream. It is valid until the next Read.
	Read() ([]byte, error)
	// Write sends messages of 1 to MaxMessage octets, and waits while the peer is slow.
	// A stream that the peer does not accept is replaced by stream 0.
	Write(stream Stream, batch [][]byte) error
	// Peer returns the peer's primary address.
	Peer() netip.AddrPort
	// Shutdown starts a graceful end, after the last Write. Read fails once the peer
	// has agreed. The caller must still Close, which also interrupts Shutdown.
	Shutdown()
	// Close ends the association at once and unblocks the other methods.
	// It may be called more than once.
	Close()
}

// Listener yields associations that have passed the allow list and their handshake.
type Listener interface {
	// Accept waits for an association. After Close it returns net.ErrClosed.
	Accept() (Conn, error)
	// Addr returns the first bound address.
	Addr() netip.AddrPort
	// Close stops listening. Accepted associations go on.
	Close()
}

// Transport opens associations of one kind.
type Transport interface {
	Listen(at Endpoint) (Listener, error)
	Dial(ctx context.Context, to Endpoint) (Conn, error)
}

// Options are the settings that transports share. All must be set.
type Options struct {
	// Allowed tells whether a listener takes associations from an address.
	Allowed func(netip.Addr) bool
	// Refused is told of each peer that a listener turns away. It must not block.
	Refused func(peer netip.AddrPort, why error)
	// PPID is the payload protocol identifier of the SCTP messages sent.
	PPID uint32
	// Streams is how many SCTP streams to offer in each direction.
	Streams uint16
	// A peer is dead after it has missed Misses heartbeats in a row.
	Heartbeat time.Duration
	Misses    int
	// Handshake bounds how long a listener keeps a half-open association.
	Handshake time.Duration
}

// Patience is how long a peer may stay silent.
func (o Options) Patience() time.Duration { return o.Heartbeat * time.Duration(o.Misses+1) }

// Unmap gives an IPv4 peer of an IPv6 socket its plain address.
func Unmap(a netip.AddrPort) netip.AddrPort {
	return netip.AddrPortFrom(a.Addr().Unmap(), a.Port())
}

// Restarted tells whether an association has ended because its peer restarted.
// A Conn whose listener can know this before its reader does has a Restarted method.
func Restarted(c Conn) bool {
	r, ok := c.(interface{ Restarted() bool })
	return ok && r.Restarted()
}
