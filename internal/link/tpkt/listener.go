package tpkt

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"sync"

	"github.com/isigw/isigw/internal/link/transport"
)

// maxHandshakes bounds the TLS handshakes and the challenges in progress. One more ends the oldest,
// so that idle connections cannot keep the real peer out.
const maxHandshakes = 16

type accepted struct {
	conn transport.Conn
	err  error
}

type listener struct {
	Transport
	tcp     *net.TCPListener
	ready   chan accepted
	ctx     context.Context
	stop    context.CancelFunc
	running sync.WaitGroup

	admitting sync.Mutex
	latest    *conn // that was accepted
}

// Listen binds the endpoint.
func (t Transport) Listen(at transport.Endpoint) (transport.Listener, error) {
	network := "tcp"
	if at.Hosts[0] == "0.0.0.0" {
		network = "tcp4" // Go would open IPv6 as well
	}
	tcp, err := net.Listen(network, hostPort(at))
	if err != nil {
		return nil, err
	}
	l := &listener{Transport: t, tcp: tcp.(*net.TCPListener), ready: make(chan accepted)}
	l.ctx, l.stop = context.WithCancel(context.Background())
	l.running.Go(l.run)
	return l, nil
}

func (l *listener) run() {
	var handshakes [maxHandshakes]context.CancelFunc
	for slot := 0; l.ctx.Err() == nil; {
		tcp, err := l.tcp.AcceptTCP()
		switch present := l.present(); {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			l.offer(l.ctx, accepted{err: err})
		case !l.Allowed(peerOf(tcp).Addr()):
			l.Refused(peerOf(tcp), transport.ErrNotAllowed)
			reset(tcp)
		case l.TLS == nil && present == nil:
			l.admit(l.ctx, tcp, nil) // in line, so that the newest connection is offered last
		default:
			if oldest := handshakes[slot]; oldest != nil {
				oldest()
			}
			ctx, cancel := context.WithTimeout(l.ctx, l.Handshake)
			handshakes[slot], slot = cancel, (slot+1)%maxHandshakes
			l.running.Go(func() {
				defer cancel()
				l.admit(ctx, tcp, present)
			})
		}
	}
}

func (l *listener) admit(ctx context.Context, tcp *net.TCPConn, present *conn) {
	c, err := l.open(ctx, tcp, (*Credentials).accept)
	if err == nil && l.TLS == nil && present != nil {
		if err = c.challenge(ctx, present); err != nil {
			c.Close()
		}
	}
	if err != nil {
		l.Refused(peerOf(tcp), err)
		return
	}
	l.admitting.Lock()
	defer l.admitting.Unlock()
	if l.offer(ctx, accepted{conn: c}) {
		l.latest = c
	} else {
		c.Close()
	}
}

// present returns the connection that a new one would replace, or nil.
func (l *listener) present() *conn {
	l.admitting.Lock()
	defer l.admitting.Unlock()
	if l.latest != nil && l.latest.open.Err() == nil {
		return l.latest
	}
	return nil
}

func (l *listener) offer(ctx context.Context, a accepted) bool {
	select {
	case l.ready <- a:
		return true
	case <-ctx.Done():
		return false
	}
}

func (l *listener) Accept() (transport.Conn, error) {
	select {
	case a := <-l.ready:
		return a.conn, a.err
	case <-l.ctx.Done():
		return nil, net.ErrClosed
	}
}

func (l *listener) Addr() netip.AddrPort {
	return transport.Unmap(l.tcp.Addr().(*net.TCPAddr).AddrPort())
}

func (l *listener) Close() {
	l.stop()
	_ = l.tcp.Close()
	l.running.Wait()
}
