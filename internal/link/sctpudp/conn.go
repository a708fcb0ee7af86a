package sctpudp

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"net/netip"
	"sync"
	"time"

	"github.com/pion/logging"
	"github.com/pion/sctp"

	"github.com/isigw/isigw/internal/link/transport"
)

const (
	// packetSize fits the least IPv6 MTU, so no path needs to fragment.
	packetSize = 1280 - 40 - 8
	// sendBuffer bounds the unacknowledged data, since pion's writes never block.
	sendBuffer = 128 << 10
	// maxUnread bounds the chunks that wait for the reader, within half the sequence numbers.
	maxUnread = 32000
)

var silent = &logging.DefaultLoggerFactory{Writer: io.Discard, DefaultLogLevel: logging.LogLevelDisabled}

// conn is the message side of an association; adapter is its packet side.
type conn struct {
	adapter *adapter
	pion    *sctp.Association
	streams []*sctp.Stream
	buffer  []byte
	merged  chan []byte // only with several streams
	drained chan struct{}

	closeOnce sync.Once
	closed    chan struct{}
	finished  chan struct{} // pion has stopped reading the socket
}

func (t Transport) newConn(s *socket, h handshake, l *listener) (*conn, error) {
	a := &adapter{
		handshake: h, Options: t.Options, socket: s, listener: l,
		opened: make(chan struct{}), ended: make(chan struct{}), nextBeat: time.Now().Add(t.Heartbeat),
	}
	a.peerUDPPort.Store(uint32(h.path.to.Port()))
	a.window.freed = make(chan struct{}, 1)
	a.window.advertised(receiveWindow)
	s.wakeAt(a.nextBeat)
	defer close(a.opened)

	pion, err := sctp.ClientWithOptions(
		sctp.WithNetConn(a), sctp.WithSNAP(h.own.token(), h.peer.token()), sctp.WithLoggerFactory(silent),
		sctp.WithEnableInterleaving(false), sctp.WithMTU(packetSize),
		sctp.WithMaxReceiveBufferSize(receiveWindow), sctp.WithMaxReassemblyQueueEntries(maxUnread),
		sctp.WithRTOMin(float64(minRTO.Milliseconds())), sctp.WithRTOMax(float64(t.maxRTO().Milliseconds())),
	)
	if err != nil {
		a.end(err, true)
		return nil, err
	}
	c := &conn{
		adapter: a, pion: pion, buffer: make([]byte, transport.MaxMessage),
		drained: make(chan struct{}, 1), closed: make(chan struct{}), finished: make(chan struct{}),
	}
	go func() {
		<-a.ended
		_ = pion.Close()
		close(c.finished)
	}()
	if err := c.openStreams(); err != nil {
		a.end(err, true)
		return nil, err
	}
	s.hold()
	return c, nil
}

func (c *conn) openStreams() error {
	for id := range c.adapter.Streams {
		stream, err := c.pion.OpenStream(id, 0)
		if err != nil {
			return err
		}
		stream.SetBufferedAmountLowThreshold(sendBuffer / 2)
		stream.OnBufferedAmountLow(func() { hint(c.drained) })
		c.streams = append(c.streams, stream)
	}
	if len(c.streams) > 1 {
		c.merge()
	}
	return nil
}

// merge reads every stream, for pion has no call that waits on all of them.
func (c *conn) merge() {
	c.merged = make(chan []byte)
	var readers sync.WaitGroup
	for _, stream := range c.streams {
		readers.Go(func() {
			buffer := make([]byte, transport.MaxMessage)
			for {
				message, err := c.readStream(stream, buffer)
				if err != nil {
					return
				}
				select {
				case c.merged <- bytes.Clone(message):
				case <-c.closed:
					return
				}
			}
		})
	}
	go func() {
		readers.Wait()
		close(c.merged)
	}()
}

func (c *conn) readStream(stream *sctp.Stream, buffer []byte) ([]byte, error) {
	n, _, err := stream.ReadSCTP(buffer)
	if errors.Is(err, io.ErrShortBuffer) {
		c.adapter.end(transport.ErrTooLong, true)
	}
	if err != nil {
		return nil, c.failure(err)
	}
	c.adapter.window.free(n)
	return buffer[:n], nil
}

// failure returns why the association ended; err, if nothing had ended it before.
func (c *conn) failure(err error) error {
	c.adapter.end(err, true)
	return c.adapter.reason
}

func (c *conn) Read() ([]byte, error) {
	if c.merged == nil {
		return c.readStream(c.streams[0], c.buffer)
	}
	if message, ok := <-c.merged; ok {
		return message, nil
	}
	return nil, c.failure(net.ErrClosed)
}

func (c *conn) Write(id transport.Stream, batch [][]byte) error {
	a := c.adapter
	if uint16(id) >= min(a.own.outStreams, a.peer.inStreams) {
		id = 0
	}
	stream := c.streams[id]
	for stream.BufferedAmount() > sendBuffer {
		select {
		case <-c.drained:
		case <-a.ended:
			return a.reason
		}
	}
	for _, message := range batch {
		if _, err := stream.WriteSCTP(message, sctp.PayloadProtocolIdentifier(a.PPID)); err != nil {
			if a.closing.Load() {
				return transport.ErrPeerClosed // and the shutdown goes on
			}
			return c.failure(err)
		}
	}
	return nil
}

func (c *conn) Peer() netip.AddrPort { return c.adapter.path.to }

// Restarted serves transport.Restarted.
func (c *conn) Restarted() bool {
	return isClosed(c.adapter.ended) && errors.Is(c.adapter.reason, transport.ErrPeerRestarted)
}

func (c *conn) Shutdown() {
	// It fails only if the association is already ending.
	_ = c.pion.Shutdown(context.Background())
}

func (c *conn) Close() {
	c.closeOnce.Do(func() {
		c.adapter.end(net.ErrClosed, true)
		close(c.closed)
		<-c.finished
		c.adapter.socket.release()
	})
}
