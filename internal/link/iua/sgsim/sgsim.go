// Package sgsim is a simulated IUA signalling gateway (RFC 4233) with one D channel.
// It serves one ASP at a time. What stands for Q.921 and the E1 is the caller's.
package sgsim

import (
	"errors"
	"net"
	"net/netip"
	"sync"
	"time"

	"github.com/isigw/isigw/internal/link/iua"
	"github.com/isigw/isigw/internal/link/sctpudp"
	"github.com/isigw/isigw/internal/link/transport"
)

// ErrNotEstablished is returned by Indicate while no ASP has the data link.
var ErrNotEstablished = errors.New("the data link is not established")

// Config describes the gateway. Its functions may be nil.
type Config struct {
	InterfaceID uint32
	// Data gets each Q.931 message that the ASP sends down the D channel, in order.
	// The message is valid during the call, which may use the gateway but not close it.
	Data func(message []byte)
	// DataLink is told when the data link is established for an ASP, and when that ends.
	// Trace sees each IUA message. Neither may use the gateway.
	DataLink func(established bool)
	Trace    func(fromASP bool, message []byte)
}

// Gateway is a running signalling gateway. Its line is up at first.
type Gateway struct {
	config   Config
	listener transport.Listener
	running  sync.WaitGroup

	mu       sync.Mutex
	conn     transport.Conn
	state    state
	lineDown bool
	frozen   bool
	closed   bool
}

// Options returns transport settings that suit a gateway for ASPs on loopback.
func Options() transport.Options {
	return transport.Options{
		Allowed: netip.Addr.IsLoopback, Refused: func(netip.AddrPort, error) {},
		PPID: iua.PPID, Streams: iua.Streams, Heartbeat: time.Second, Misses: 10, Handshake: 10 * time.Second,
	}
}

// Start runs a gateway on a free loopback port, and returns its sctp+udp:// URL too.
func Start(config Config) (g *Gateway, url string, err error) {
	listener, err := sctpudp.Transport{Options: Options()}.Listen(transport.Endpoint{Hosts: []string{"127.0.0.1"}})
	if err != nil {
		return nil, "", err
	}
	return Serve(listener, config), "sctp+udp://" + listener.Addr().String(), nil
}

// Serve runs a gateway on a listener of any SCTP transport, which it takes over.
func Serve(listener transport.Listener, config Config) *Gateway {
	if config.Data == nil {
		config.Data = func([]byte) {}
	}
	if config.DataLink == nil {
		config.DataLink = func(bool) {}
	}
	if config.Trace == nil {
		config.Trace = func(bool, []byte) {}
	}
	g := &Gateway{config: config, listener: listener}
	g.running.Go(func() {
		for {
			conn, err := listener.Accept()
			if errors.Is(err, net.ErrClosed) {
				return
			}
			if err == nil {
				g.attach(conn)
				g.running.Go(func() { g.serve(conn) })
			}
		}
	})
	return g
}

// attach makes conn, which may be nil, the association in place of the one before.
func (g *Gateway) attach(conn transport.Conn) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.conn != nil {
		g.conn.Close()
	}
	g.conn = conn
	g.enter(aspDown)
	if g.closed && conn != nil {
		conn.Close()
	}
}

func (g *Gateway) serve(conn transport.Conn) {
	defer conn.Close()
	for {
		b, err := conn.Read()
		var data []byte
		g.mu.Lock()
		switch {
		case g.conn != conn:
		case err != nil:
			g.conn = nil
			g.enter(aspDown)
		case !g.frozen:
			data = g.receive(b)
		}
		g.mu.Unlock()
		if err != nil {
			return
		}
		if data != nil {
			g.config.Data(data)
		}
	}
}

// Indicate passes a Q.931 message from the D channel to the ASP.
func (g *Gateway) Indicate(message []byte) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.state != established {
		return ErrNotEstablished
	}
	g.send(g.primitive(iua.DataIndication).With(iua.TagProtocolData, message))
	return nil
}

// SetLine fails or repairs the E1. While it is down the data link is released and refused.
func (g *Gateway) SetLine(up bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.lineDown = !up
	if !up && g.state == established {
		g.release()
	}
}

// Freeze makes the gateway ignore IUA while its SCTP goes on answering, or ends that.
func (g *Gateway) Freeze(frozen bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.frozen = frozen
}

// Inject sends any message to the ASP, without a change of state here.
func (g *Gateway) Inject(m iua.Message) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.send(m)
}

// Abort drops the association. The gateway goes on listening.
func (g *Gateway) Abort() { g.attach(nil) }

// Close stops the gateway.
func (g *Gateway) Close() {
	g.mu.Lock()
	g.closed = true
	g.mu.Unlock()
	g.listener.Close()
	g.Abort()
	g.running.Wait()
}
