package link

import (
	"fmt"
	"slices"

	"github.com/isigw/isigw/internal/link/iua"
	"github.com/isigw/isigw/internal/link/sctpkernel"
	"github.com/isigw/isigw/internal/link/sctpudp"
	"github.com/isigw/isigw/internal/link/tpkt"
	"github.com/isigw/isigw/internal/link/transport"
)

// route is one URL of a link with the transport that serves it.
type route struct {
	address
	via transport.Transport
}

func (l *Link) planRoutes() error {
	urls := l.config.Connect
	if l.config.Listen != "" {
		urls = []string{l.config.Listen}
	}
	for _, text := range urls {
		a, err := parseURL(text)
		if err != nil {
			return err
		}
		via, err := l.transportFor(a)
		if err != nil {
			return fmt.Errorf("%v: %w", a, err)
		}
		l.routes = append(l.routes, route{a, via})
	}
	return nil
}

func (l *Link) transportFor(a address) (transport.Transport, error) {
	c := l.config
	if err := c.checkAddress(a); err != nil {
		return nil, err
	}
	options := transport.Options{
		Allowed: c.Allow.Contains, Refused: l.refused,
		PPID: c.PPID, Streams: 1,
		Heartbeat: c.Heartbeat, Misses: c.Misses, Handshake: c.ConnectTimeout,
	}
	if c.Framing == FramingIUA {
		options.Streams = iua.Streams
	}
	switch a.scheme {
	case schemeSCTP:
		return sctpkernel.Transport{Options: options}, nil
	case schemeSCTPUDP:
		return sctpudp.Transport{Options: options}, nil
	case schemeTLS:
		credentials, err := tpkt.LoadCredentials(c.TLS.CertFile, c.TLS.KeyFile, c.TLS.CAFile, c.TLS.PeerName)
		return tpkt.Transport{Options: options, TLS: credentials}, err
	}
	return tpkt.Transport{Options: options}, nil
}

// CheckKernel makes an sctp:// link fail at its start, or before, not at every attempt to connect.
func (l *Link) CheckKernel() error {
	if !slices.ContainsFunc(l.routes, func(r route) bool { return r.scheme == schemeSCTP }) {
		return nil
	}
	if err := sctpkernel.Available(); err != nil {
		return fmt.Errorf("link %s: %w", l.config.Name, err)
	}
	return nil
}
