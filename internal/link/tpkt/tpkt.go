// Package tpkt carries messages over TCP or TLS, each in a TPKT frame (RFC 1006).
package tpkt

import (
	"context"
	"net"
	"net/netip"
	"strconv"
	"time"

	"github.com/isigw/isigw/internal/link/transport"
)

// Transport is tcp://, or tls:// when it has credentials.
type Transport struct {
	transport.Options
	TLS *Credentials
}

// Dial connects, and with TLS waits until both certificates are accepted.
func (t Transport) Dial(ctx context.Context, to transport.Endpoint) (transport.Conn, error) {
	var dialer net.Dialer
	if len(to.From) > 0 {
		dialer.LocalAddr = net.TCPAddrFromAddrPort(netip.AddrPortFrom(to.From[0], 0))
	}
	tcp, err := dialer.DialContext(ctx, "tcp", hostPort(to))
	if err != nil {
		return nil, err
	}
	c, err := t.open(ctx, tcp.(*net.TCPConn), (*Credentials).connect)
	if err != nil {
		return nil, err
	}
	c.challengeable = t.TLS == nil
	return c, nil
}

// open makes an association of a fresh connection, or closes it.
func (t Transport) open(ctx context.Context, tcp *net.TCPConn, secure func(*Credentials, *conn) error) (*conn, error) {
	c := &conn{tcp: tcp, patience: t.Patience()}
	c.open, c.closed = context.WithCancel(context.Background())
	err := t.watch(tcp)
	if err == nil && t.TLS != nil {
		stop := context.AfterFunc(ctx, c.Close)
		if err = secure(t.TLS, c); !stop() {
			err = errHandshakeTime
		}
	} else {
		c.use(tcp)
	}
	if err != nil {
		_ = tcp.Close() // not a reset, which could overtake the TLS alert
		return nil, err
	}
	return c, nil
}

// watch has the kernel find a dead peer, which needs nothing of the peer's software.
func (t Transport) watch(tcp *net.TCPConn) error {
	every := max(t.Heartbeat, time.Second)
	err := tcp.SetKeepAliveConfig(net.KeepAliveConfig{Enable: true, Idle: every, Interval: every, Count: t.Misses})
	if err != nil {
		return err
	}
	return limitUnacknowledged(tcp, t.Patience())
}

func hostPort(e transport.Endpoint) string {
	return net.JoinHostPort(e.Hosts[0], strconv.Itoa(int(e.Port)))
}
