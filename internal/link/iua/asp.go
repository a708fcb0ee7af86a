// Package iua reaches a D channel through a signalling gateway, as the application
// server process (ASP) of RFC 4233, over any SCTP transport.
package iua

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"net"
	"sync"
	"time"

	"github.com/isigw/isigw/internal/link/transport"
)

// maxControl bounds the management messages that wait to be written.
const maxControl = 256

var errNotReading = errors.New("the signalling gateway does not read")

// Config is an ASP's settings. All but InterfaceID must be set.
type Config struct {
	InterfaceID uint32
	// The signalling gateway is dead after it has missed Misses heartbeats in a row.
	Heartbeat time.Duration
	Misses    int
	// Trouble is told of faulty messages and of Error messages that change nothing.
	Trouble func(error)
}

type outgoing struct {
	Message
	link *dataLink // nil for management
}

// ASP keeps a data link established over one association, again after each loss.
type ASP struct {
	conn    transport.Conn
	machine machine
	current *dataLink

	in            chan []byte
	control, data chan outgoing
	links         chan *dataLink
	obstacle      chan error
	lost          chan error // why the association ended
	leaving       chan struct{}

	ctx     context.Context // ends with the association
	end     context.CancelCauseFunc
	running sync.WaitGroup
}

// Start takes over an association and begins to bring the ASP up.
func Start(conn transport.Conn, config Config) *ASP {
	a := &ASP{
		conn: conn, in: make(chan []byte), control: make(chan outgoing, maxControl), data: make(chan outgoing),
		links: make(chan *dataLink), obstacle: make(chan error), lost: make(chan error), leaving: make(chan struct{}, 1),
	}
	a.machine = machine{Config: config, effects: a}
	a.ctx, a.end = context.WithCancelCause(context.Background())
	a.running.Go(a.read)
	a.running.Go(a.write)
	a.running.Go(a.run)
	return a
}

// Establish waits for the data link. When ctx ends first, the error says what is in the way.
// The data link ends with ErrDataLinkDown if it is worth calling Establish again.
func (a *ASP) Establish(ctx context.Context) (transport.Conn, error) {
	select {
	case link := <-a.links:
		return link, nil
	case <-a.ctx.Done():
	case <-ctx.Done():
		select {
		case link := <-a.links:
			return link, nil
		case obstacle := <-a.obstacle:
			return nil, obstacle
		case <-a.ctx.Done():
		}
	}
	return nil, context.Cause(a.ctx)
}

// Ended tells whether the association is gone.
func (a *ASP) Ended() bool { return a.ctx.Err() != nil }

// Close aborts the association, unless a data link's Shutdown has ended it.
func (a *ASP) Close() {
	a.end(net.ErrClosed)
	a.conn.Close()
	a.running.Wait()
}

func (a *ASP) run() {
	ticker := time.NewTicker(a.machine.Heartbeat)
	defer ticker.Stop()
	m := &a.machine
	m.ask()
	for {
		select {
		case b := <-a.in:
			m.receive(b)
		case err := <-a.lost:
			a.end(err)
		case <-ticker.C:
			m.tick()
		case <-a.leaving:
			m.leave()
		case a.obstacle <- cmp.Or(m.obstacle, obstacles[m.state], ErrDataLinkDown):
		case <-a.ctx.Done():
			return
		}
	}
}

func (a *ASP) read() {
	for {
		b, err := a.conn.Read()
		if err != nil {
			// Taken only once the last message has been dealt with.
			select {
			case a.lost <- err:
			case <-a.ctx.Done():
			}
			return
		}
		select {
		case a.in <- bytes.Clone(b):
		case <-a.ctx.Done():
			return
		}
	}
}

// write ignores errors: the reader learns of the association's end, with the better reason.
func (a *ASP) write() {
	for {
		var out outgoing
		select {
		case out = <-a.control:
		case out = <-a.data:
		case <-a.ctx.Done():
			return
		}
		if out.link == nil || out.link.ctx.Err() == nil {
			_ = a.conn.Write(out.Kind.Stream(), [][]byte{out.Encode()})
		}
	}
}

func (a *ASP) send(m Message) {
	select {
	case a.control <- outgoing{Message: m}:
	default:
		a.end(errNotReading)
	}
}

func (a *ASP) linkUp() {
	a.current = newDataLink(a)
	select {
	case a.links <- a.current:
	case <-a.ctx.Done():
	}
}

func (a *ASP) linkDown(reason error) { a.current.end(reason) }

func (a *ASP) deliver(message []byte) {
	select {
	case a.current.in <- message:
	case <-a.current.ctx.Done():
	}
}

func (a *ASP) finish(reason error) {
	if reason != nil {
		a.end(reason)
		return
	}
	a.running.Go(a.conn.Shutdown)
}
