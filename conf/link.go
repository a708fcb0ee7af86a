package conf

import (
	"net/netip"
	"time"

	"github.com/isigw/isigw/ssbridge"
)

// Link is one link: the policy at that border, and the transport beneath it.
type Link struct {
	ssbridge.LinkConfig

	// A link has either Listen or Connect. They are URLs.
	Listen  string
	Connect []string
	Allow   []netip.Prefix // empty admits loopback only

	Framing     Framing
	InterfaceID uint32
	PPID        uint32
	TLS         TLS
	PeerName    string // demanded of the peer's certificate

	Heartbeat              time.Duration
	Misses                 int
	Probe                  bool // the peer's process must answer too, and not only its kernel
	ConnectTimeout         time.Duration
	BackoffMin, BackoffMax time.Duration
	CloseTimeout           time.Duration
	QueueBytes             int
}

// Framing is what lies between a link's transport and its messages.
type Framing string

// The framings.
const (
	FramingNone Framing = ""
	FramingIUA  Framing = "iua" // RFC 4233
)
