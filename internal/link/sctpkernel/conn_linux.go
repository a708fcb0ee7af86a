package sctpkernel

import (
	"encoding/binary"
	"errors"
	"io"
	"net/netip"
	"os"
	"sync/atomic"
	"unsafe"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"

	"github.com/isigw/isigw/internal/link/transport"
)

type conn struct {
	Transport
	socket     socket
	peer       netip.AddrPort
	outStreams uint16
	reader     reader
	writer     writer
	timedOut   atomic.Bool // the socket reports this once, maybe to the writer
}

func (t Transport) newConn(s socket) *conn {
	c := &conn{Transport: t, socket: s}
	c.reader.init()
	c.writer.init()
	return c
}

// established learns what the handshake settled.
func (c *conn) established(fd int) error {
	peer, err := unix.Getpeername(fd)
	if err != nil {
		return os.NewSyscallError("getpeername", err)
	}
	c.peer = addrPort(peer)
	var status [256]byte // struct sctp_status
	if err := getOption(fd, sctp.SCTP_STATUS, status[:]); err != nil {
		return os.NewSyscallError("get SCTP_STATUS", err)
	}
	c.outStreams = binary.NativeEndian.Uint16(status[unsafe.Offsetof(sctp.Status{}.Ostreams):])
	return c.watchPaths(fd)
}

func (c *conn) Read() ([]byte, error) {
	for {
		b, notification, err := c.receive()
		if err != nil {
			return nil, c.explain(err)
		}
		if !notification {
			return b, nil
		}
		switch state, ok := associationChange(b); {
		case !ok:
		case state == sctp.SCTP_RESTART:
			// The kernel would carry on, and give the new peer what was meant for the old.
			return nil, transport.ErrPeerRestarted
		case state == sctp.SCTP_COMM_LOST:
			return nil, c.explain(c.pendingError())
		case state == sctp.SCTP_SHUTDOWN_COMP:
			return nil, transport.ErrPeerClosed
		}
	}
}

// associationChange returns the state in a struct sctp_assoc_change.
func associationChange(b []byte) (state sctp.SCTPState, ok bool) {
	if len(b) < 10 || binary.NativeEndian.Uint16(b) != uint16(sctp.SCTP_ASSOC_CHANGE) {
		return 0, false
	}
	return sctp.SCTPState(binary.NativeEndian.Uint16(b[8:])), true
}

func (c *conn) pendingError() error {
	return c.socket.control(func(fd int) error {
		if errno, err := unix.GetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_ERROR); err == nil && errno != 0 {
			return unix.Errno(errno)
		}
		return unix.ECONNRESET
	})
}

func (c *conn) explain(err error) error {
	switch {
	case errors.Is(err, unix.ETIMEDOUT), c.timedOut.Load():
		c.timedOut.Store(true)
		return transport.ErrPeerSilent
	case errors.Is(err, io.EOF), errors.Is(err, unix.ESHUTDOWN):
		return transport.ErrPeerClosed
	case errors.Is(err, unix.ECONNRESET), errors.Is(err, unix.ECONNABORTED), errors.Is(err, unix.EPIPE), errors.Is(err, unix.ENOTCONN):
		return transport.ErrPeerAborted
	}
	return err
}

func (c *conn) Peer() netip.AddrPort { return c.peer }

func (c *conn) Shutdown() {
	if c.socket.control(func(fd int) error { return unix.Shutdown(fd, unix.SHUT_WR) }) != nil {
		c.Close()
	}
}

func (c *conn) Close() {
	// No lingering means ABORT, if the association is still there.
	_ = c.socket.control(func(fd int) error {
		return unix.SetsockoptLinger(fd, unix.SOL_SOCKET, unix.SO_LINGER, &unix.Linger{Onoff: 1})
	})
	_ = c.socket.file.Close()
}
