package link

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/rs/zerolog"

	"github.com/isigw/isigw/internal/link/iua"
	"github.com/isigw/isigw/internal/link/transport"
)

// MaxMessage is the longest message, in octets, that a link sends or accepts.
// With IUA, Link.MaxMessage is less.
const MaxMessage = transport.MaxMessage

// Values of the Config fields that are left zero.
const (
	DefaultPPID           = 13
	DefaultHeartbeat      = time.Second
	DefaultMisses         = 4
	DefaultConnectTimeout = 3 * time.Second
	DefaultBackoffMin     = 100 * time.Millisecond
	DefaultBackoffMax     = 3 * time.Second
	DefaultCloseTimeout   = 2 * time.Second
	DefaultQueueBytes     = 4 << 20
)

// Framing is what lies between the transport and the messages.
type Framing string

// The framings.
const (
	FramingNone Framing = ""    // one message in each SCTP message or TPKT frame
	FramingIUA  Framing = "iua" // RFC 4233, as the application server; SCTP only
)

// TLS names the PEM files of a tls:// link and whom it expects.
type TLS struct {
	CertFile, KeyFile string
	// CAFile holds the only authorities that are trusted.
	CAFile string
	// PeerName must be a subject alternative name in the peer's certificate.
	PeerName string
}

// Config describes a link. It needs Listen or Connect; a zero field takes its default.
type Config struct {
	Name string
	// Listen is a URL such as sctp://192.0.2.1,198.51.100.1:2905, sctp+udp://[::1]:9899,
	// tcp://127.0.0.1:0 or tls://0.0.0.0:4029. With sctp+udp the SCTP port is the UDP
	// port's number, unless the URL ends in ?sctp-port=N.
	Listen string
	// Connect are alternative URLs, tried in turn. ?from=ADDRESS picks the local address.
	Connect []string
	Allow   AllowList

	Framing Framing
	// InterfaceID names the D channel at an IUA signalling gateway.
	InterfaceID uint32
	// PPID marks SCTP messages. The default is DefaultPPID, or 1 with IUA.
	PPID uint32
	TLS  TLS

	// The peer is dead once it has missed Misses heartbeats in a row.
	Heartbeat time.Duration
	Misses    int
	// Probe demands the same of the peer's process, with a PSS1 message. It is not for IUA.
	Probe bool
	// ConnectTimeout bounds one handshake, in either direction.
	ConnectTimeout time.Duration
	// The pause after a round of the Connect list doubles from BackoffMin to BackoffMax.
	BackoffMin, BackoffMax time.Duration
	// CloseTimeout bounds how long Close waits for the peer to take what is queued.
	CloseTimeout time.Duration
	// QueueBytes bounds the messages that wait to be sent.
	QueueBytes int

	// Log gets a line for each change of state, at a bounded rate. The zero Logger is silent.
	Log zerolog.Logger
}

func (c Config) withDefaults() Config {
	if c.Framing == FramingIUA {
		c.PPID = cmp.Or(c.PPID, iua.PPID)
	}
	c.PPID = cmp.Or(c.PPID, DefaultPPID)
	c.Heartbeat = cmp.Or(c.Heartbeat, DefaultHeartbeat)
	c.Misses = cmp.Or(c.Misses, DefaultMisses)
	c.ConnectTimeout = cmp.Or(c.ConnectTimeout, DefaultConnectTimeout)
	c.BackoffMax = cmp.Or(c.BackoffMax, max(DefaultBackoffMax, c.BackoffMin))
	c.BackoffMin = cmp.Or(c.BackoffMin, min(DefaultBackoffMin, c.BackoffMax))
	c.CloseTimeout = cmp.Or(c.CloseTimeout, DefaultCloseTimeout)
	c.QueueBytes = cmp.Or(c.QueueBytes, DefaultQueueBytes)
	return c
}

func (c Config) check() error {
	switch {
	case (c.Listen == "") == (len(c.Connect) == 0):
		return errors.New("it needs either listen or connect")
	case c.Framing != FramingNone && c.Framing != FramingIUA:
		return fmt.Errorf("unknown framing %q: the only one is iua", c.Framing)
	case c.Probe && c.Framing == FramingIUA:
		return errors.New("framing iua takes no probe")
	case c.Heartbeat < 10*time.Millisecond || c.Heartbeat > time.Hour:
		return fmt.Errorf("heartbeat %v is not between 10ms and 1h", c.Heartbeat)
	case c.Misses < 1 || c.Misses > 100:
		return fmt.Errorf("misses %d is not between 1 and 100", c.Misses)
	case c.ConnectTimeout < 0 || c.CloseTimeout < 0 || c.BackoffMin <= 0:
		return errors.New("a timeout or backoff is negative")
	case c.BackoffMin > c.BackoffMax:
		return fmt.Errorf("the least backoff %v is above the greatest, %v", c.BackoffMin, c.BackoffMax)
	case c.QueueBytes < 0:
		return fmt.Errorf("a queue of %d bytes is negative", c.QueueBytes)
	}
	return nil
}

func (c Config) checkAddress(a address) error {
	switch {
	case c.Listen == "" && a.Port == 0:
		return errors.New("cannot connect to port 0")
	case c.Listen != "" && len(a.From) > 0:
		return errors.New("from is only for connect")
	case c.Framing == FramingIUA && a.scheme != schemeSCTP && a.scheme != schemeSCTPUDP:
		return errors.New("framing iua needs sctp:// or sctp+udp://")
	case a.scheme == schemeTLS && (c.TLS.CertFile == "" || c.TLS.KeyFile == "" || c.TLS.CAFile == "" || c.TLS.PeerName == ""):
		return errors.New("it needs a certificate, a key, a CA and the peer's name: tls.cert, tls.key, tls.ca and, if the default will not do, tls.peer_name")
	case a.scheme != schemeTLS && c.TLS != TLS{}:
		return errors.New("TLS is configured, but only tls:// would use it")
	}
	return nil
}
