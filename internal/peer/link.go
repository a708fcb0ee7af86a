package peer

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

// firstInvokeID leaves the small ids to those who choose their own.
const firstInvokeID = 1000

// Link is one association with a gateway, which carries whole messages: it segments
// and joins those that a D channel cannot take. Its methods may be called from any goroutine.
type Link struct {
	link    *link.Link
	name    string
	receive func([]byte)

	up, down chan struct{}
	rise     func()
	fall     sync.Once
	reason   error // set before down is closed
	segments pisn.Reassembler

	refs, invokes atomic.Uint32
}

// StartLink begins to connect or to listen. Each message is given to receive, one at a
// time, and is valid only during that call. A Link ends with its first association.
func StartLink(config link.Config, receive func(message []byte)) (*Link, error) {
	l := &Link{name: config.Name, receive: receive, up: make(chan struct{}), down: make(chan struct{})}
	l.rise = sync.OnceFunc(func() { close(l.up) })
	var err error
	if l.link, err = link.New(config, (*handler)(l)); err != nil {
		return nil, err
	}
	return l, l.link.Start()
}

// URL is what the link listens on, with the real port, or connects to.
func (l *Link) URL() string { return l.link.URL() }

// WaitUp waits for the association. Its error says what has been in the way.
func (l *Link) WaitUp(ctx context.Context) error {
	select {
	case <-l.up:
		return nil
	case <-ctx.Done():
	}
	status, why := l.link.Status(), "nobody has connected"
	switch {
	case errors.Is(ctx.Err(), context.Canceled):
		return ctx.Err()
	case status.LastFailure.Reason != "":
		why = status.LastFailure.Reason
	case status.LastRefusal.Reason != "":
		why = "refused " + status.LastRefusal.Reason
	case status.State == link.StateConnecting:
		why = "no answer"
	}
	return fmt.Errorf("link %s at %s is not up: %s", l.name, status.URL, why)
}

// Done is closed when the association has ended, after its last message.
func (l *Link) Done() <-chan struct{} { return l.down }

// Err says why the association has ended, or is nil.
func (l *Link) Err() error {
	select {
	case <-l.down:
		return fmt.Errorf("link %s went down: %w", l.name, l.reason)
	default:
		return nil
	}
}

// Send queues a message, and never blocks.
func (l *Link) Send(message []byte) (err error) {
	if err := l.Err(); err != nil {
		return err
	}
	if most := l.link.MaxMessage(); len(message) <= most || most > pisn.MaxFrame {
		return l.link.Send(message)
	}
	tooLong := pisn.Split(nil, message, func(frame []byte) { err = errors.Join(err, l.link.Send(frame)) })
	return errors.Join(tooLong, err)
}

// NewRef returns the next call reference of this side. The values go round, without the probe's.
func (l *Link) NewRef() pisn.CallRef {
	return pisn.CallRef{Value: uint16((l.refs.Add(1)-1)%(probeRef-1)) + 1, Length: 2}
}

// NewInvokeID returns the next invoke id of this side. They go round likewise.
func (l *Link) NewInvokeID() rose.InvokeID {
	return rose.InvokeID((l.invokes.Add(1)-1)%(1<<15-firstInvokeID) + firstInvokeID)
}

// Close sends what is queued, and ends the association.
func (l *Link) Close() { l.link.Close() }

// handler keeps the methods of link.Handler out of Link's own.
type handler Link

func (h *handler) Up(netip.AddrPort, bool) { h.rise() }

func (*handler) Congested(bool) {}

func (h *handler) Down(reason error) {
	h.fall.Do(func() {
		h.reason = reason
		close(h.down)
	})
}

func (h *handler) Message(frame []byte) {
	if message, _ := h.segments.Add(time.Now(), frame); message != nil && h.reason == nil {
		h.receive(message)
	}
}
