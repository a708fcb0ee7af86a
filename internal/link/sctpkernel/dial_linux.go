package sctpkernel

import (
	"context"
	"errors"
	"os"
	"slices"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"

	"github.com/isigw/isigw/internal/link/transport"
)

// Dial connects to whichever of the endpoint's addresses answers.
func (t Transport) Dial(ctx context.Context, to transport.Endpoint) (transport.Conn, error) {
	addrs, err := to.Resolve(ctx)
	if err != nil {
		return nil, err
	}
	s, err := t.open(slices.Concat(addrs, to.From), func(fd int) error {
		if len(to.From) > 0 {
			if err := bind(fd, to.From, 0); err != nil {
				return err
			}
		}
		err := setOption(fd, "SCTP_SOCKOPT_CONNECTX", sctp.SCTP_SOCKOPT_CONNECTX, rawAddrs(addrs, to.Port))
		if err == nil || errors.Is(err, unix.EINPROGRESS) {
			return nil
		}
		return os.NewSyscallError("connect", errors.Unwrap(err))
	})
	if err != nil {
		return nil, err
	}
	c := t.newConn(s)
	stop := context.AfterFunc(ctx, c.Close)
	if err = c.awaitUp(); err == nil {
		err = s.control(c.established)
	}
	if !stop() {
		err = ctx.Err()
	}
	if err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

// awaitUp reads the notification that ends the handshake.
func (c *conn) awaitUp() error {
	for {
		b, notification, err := c.receive()
		if err != nil {
			return os.NewSyscallError("connect", err)
		}
		switch state, ok := associationChange(b); {
		case !notification || !ok:
		case state == sctp.SCTP_COMM_UP:
			return nil
		default:
			return os.NewSyscallError("connect", unix.ECONNREFUSED)
		}
	}
}
