package sctpkernel

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"os"
	"sync/atomic"

	"golang.org/x/sys/unix"

	"github.com/isigw/isigw/internal/link/transport"
)

const backlog = 16

type listener struct {
	Transport
	socket socket
	addr   netip.AddrPort
	closed atomic.Bool
}

// Listen binds all of the endpoint's addresses.
func (t Transport) Listen(at transport.Endpoint) (transport.Listener, error) {
	addrs, err := at.Resolve(context.Background())
	if err != nil {
		return nil, err
	}
	l := &listener{Transport: t}
	l.socket, err = t.open(addrs, func(fd int) error {
		// The port is then free again while an old association is still shutting down.
		if err := unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_REUSEADDR, 1); err != nil {
			return os.NewSyscallError("setsockopt", err)
		}
		// One at a time: in a list, port 0 would be chosen anew for each address.
		port := at.Port
		for i := range addrs {
			if err := bind(fd, addrs[i:i+1], port); err != nil {
				return err
			}
			bound, err := unix.Getsockname(fd)
			if err != nil {
				return os.NewSyscallError("getsockname", err)
			}
			port = addrPort(bound).Port()
		}
		l.addr = netip.AddrPortFrom(addrs[0], port)
		return os.NewSyscallError("listen", unix.Listen(fd, backlog))
	})
	if err != nil {
		return nil, err
	}
	return l, nil
}

func (l *listener) Accept() (transport.Conn, error) {
	for {
		fd, peer, err := l.accept()
		if err != nil {
			return nil, err
		}
		s, err := adopt(fd)
		if err != nil {
			return nil, err
		}
		// The primary address is where the handshake came from. The others are only the peer's word.
		c := l.newConn(s)
		if err = transport.ErrNotAllowed; l.Allowed(peer.Addr()) {
			err = s.control(c.established)
		}
		if err == nil {
			return c, nil
		}
		l.Refused(peer, err)
		c.Close()
	}
}

func (l *listener) accept() (fd int, peer netip.AddrPort, err error) {
	pollErr := l.socket.raw.Read(func(listening uintptr) bool {
		for {
			var sa unix.Sockaddr
			fd, sa, err = unix.Accept4(int(listening), unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC)
			if !errors.Is(err, unix.EINTR) && !errors.Is(err, unix.ECONNABORTED) {
				peer = addrPort(sa)
				return !errors.Is(err, unix.EAGAIN)
			}
		}
	})
	switch {
	case pollErr == nil:
		return fd, peer, os.NewSyscallError("accept", err)
	case l.closed.Load():
		return 0, peer, net.ErrClosed
	}
	return 0, peer, pollErr
}

func (l *listener) Addr() netip.AddrPort { return l.addr }

func (l *listener) Close() {
	l.closed.Store(true)
	_ = l.socket.file.Close()
}
