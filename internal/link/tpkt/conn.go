package tpkt

import (
	"context"
	"errors"
	"io"
	"net"
	"net/netip"
	"os"
	"syscall"
	"time"

	"github.com/isigw/isigw/internal/link/transport"
)

// byteStream is a TCP connection, or TLS on one.
type byteStream interface {
	io.ReadWriter
	CloseWrite() error
}

type conn struct {
	tcp      *net.TCPConn
	stream   byteStream
	frames   frameReader
	out      []byte
	patience time.Duration

	open   context.Context // ends with Close
	closed context.CancelFunc
	// challengeable holds at the connecting end, without TLS, until the first frame is read.
	challengeable bool
}

func (c *conn) use(s byteStream) { c.stream, c.frames = s, newFrameReader(s) }

func (c *conn) Read() ([]byte, error) {
	for {
		message, err := c.frames.next()
		if err != nil {
			return nil, explain(err)
		}
		if c.challengeable && len(message) == 0 {
			c.answerChallenge()
		}
		if c.challengeable = false; len(message) > 0 {
			return message, nil
		}
	}
}

func (c *conn) Write(_ transport.Stream, batch [][]byte) error {
	c.out = c.out[:0]
	for _, message := range batch {
		c.out = appendFrame(c.out, message)
	}
	// Keep-alive probes stop while data waits, so waiting has its own limit.
	if err := c.tcp.SetWriteDeadline(time.Now().Add(c.patience)); err != nil {
		return err
	}
	_, err := c.stream.Write(c.out)
	return explain(err)
}

func (c *conn) Peer() netip.AddrPort { return peerOf(c.tcp) }

func (c *conn) Shutdown() {
	if c.stream.CloseWrite() != nil {
		c.Close()
	}
}

func (c *conn) Close() {
	reset(c.tcp)
	c.closed()
}

// reset closes a connection so that the kernel does not deliver old messages beside a new one.
func reset(tcp *net.TCPConn) {
	_ = tcp.SetLinger(0)
	_ = tcp.Close()
}

func peerOf(tcp *net.TCPConn) netip.AddrPort {
	addr, _ := tcp.RemoteAddr().(*net.TCPAddr)
	return transport.Unmap(addr.AddrPort())
}

func explain(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, io.EOF):
		return transport.ErrPeerClosed
	case errors.Is(err, syscall.ECONNRESET), errors.Is(err, syscall.EPIPE):
		return transport.ErrPeerAborted
	case errors.Is(err, syscall.ETIMEDOUT), errors.Is(err, syscall.EHOSTUNREACH), errors.Is(err, os.ErrDeadlineExceeded):
		return transport.ErrPeerSilent
	}
	return err
}
