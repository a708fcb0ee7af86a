// Package link keeps one signalling link to a peer alive over SCTP, SCTP in UDP, TCP or TLS.
// It moves whole messages in order and, its probe apart, knows nothing of what they mean.
package link

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"sync"

	"github.com/rs/zerolog"

	"github.com/isigw/isigw/internal/link/iua"
	"github.com/isigw/isigw/internal/link/transport"
)

// Errors of Send, and reasons given to Handler.Down. Compare them with errors.Is.
var (
	ErrDown     = errors.New("the link is down")
	ErrEmpty    = errors.New("empty message")
	ErrTooLong  = transport.ErrTooLong
	ErrOverflow = errors.New("the send queue overflowed")
	ErrReplaced = transport.ErrReplaced
	ErrClosed   = errors.New("the link was closed")

	ErrPeerClosed    = transport.ErrPeerClosed
	ErrPeerAborted   = transport.ErrPeerAborted
	ErrPeerSilent    = transport.ErrPeerSilent
	ErrPeerRestarted = transport.ErrPeerRestarted
	ErrDataLinkDown  = iua.ErrDataLinkDown
)

// Handler hears what happens on a link. The link's own goroutines call it, one call at a
// time and in order: Up, any number of Message and Congested, Down, and Up again.
// A call may use Send and Status, but not Close. While it blocks, nothing more is read.
type Handler interface {
	// Up says that Send now works. Restarted is true only when the peer is known
	// to have lost its state; false does not promise that it kept it.
	Up(peer netip.AddrPort, restarted bool)
	// Message delivers one message, which is valid only during the call.
	Message(message []byte)
	// Congested says that the queue is over half full, or has drained again.
	// Each true is followed by a false, at the latest just before Down.
	Congested(congested bool)
	// Down says that the association has ended. What was still queued is discarded.
	Down(reason error)
}

// Link is a supervised link: it accepts or makes one association after another.
// Its methods may be called from any goroutine.
type Link struct {
	config  Config
	handler Handler
	log     zerolog.Logger
	routes  []route
	queue   queue
	book    statusBook
	// changeLog is for up and down, which a peer can cause as often as it likes.
	changeLog zerolog.Logger

	ctx     context.Context
	stop    context.CancelCauseFunc
	running sync.WaitGroup

	lifecycle sync.Mutex // Start against Close
	started   bool

	restarted bool // the last association ended in the peer's restart
}

// New checks the configuration, reads its TLS files, and returns a link that is not started.
func New(config Config, handler Handler) (*Link, error) {
	config = config.withDefaults()
	l := &Link{config: config, handler: handler, log: config.Log.With().Str("link", config.Name).Logger()}
	l.changeLog = l.log.Sample(&zerolog.BurstSampler{Burst: changesLogged, Period: logEvery})
	err := config.check()
	if err == nil {
		err = l.planRoutes()
	}
	if err != nil {
		return nil, fmt.Errorf("link %s: %w", config.Name, err)
	}
	l.queue.init(config.QueueBytes)
	l.book.enter(StateClosed, netip.AddrPort{})
	l.book.setURL(l.routes[0].String(), netip.AddrPort{})
	l.ctx, l.stop = context.WithCancelCause(context.Background())
	return l, nil
}

// Start binds a listening link, or begins to connect. A link runs only once:
// to open it again after Close, make a new one.
func (l *Link) Start() error {
	l.lifecycle.Lock()
	defer l.lifecycle.Unlock()
	if l.started || l.ctx.Err() != nil {
		return fmt.Errorf("link %s: already started or closed", l.config.Name)
	}
	if err := l.CheckKernel(); err != nil {
		return err
	}
	if l.config.Listen == "" {
		l.book.enter(StateConnecting, netip.AddrPort{})
		l.running.Go(l.connect)
	} else if err := l.listen(); err != nil {
		return fmt.Errorf("link %s: %w", l.config.Name, err)
	}
	l.started = true
	return nil
}

// Send copies a message into the queue and never blocks. It returns ErrDown without an
// association. If the queue is full it returns ErrOverflow and drops the association,
// so that both ends know that messages were lost.
func (l *Link) Send(message []byte) error {
	switch {
	case len(message) == 0:
		return ErrEmpty
	case len(message) > l.MaxMessage():
		return fmt.Errorf("%w: %d octets, and this link takes %d", ErrTooLong, len(message), l.MaxMessage())
	}
	return l.queue.push(message)
}

// MaxMessage returns the longest message that Send takes: 260 octets on a D channel.
func (l *Link) MaxMessage() int {
	if l.config.Framing == FramingIUA {
		return iua.MaxMessage
	}
	return MaxMessage
}

// Close sends what is queued and ends the association gracefully, or aborts it after
// CloseTimeout. When it returns the port is free and the handler has had its last call.
func (l *Link) Close() {
	l.lifecycle.Lock()
	defer l.lifecycle.Unlock()
	l.stop(ErrClosed)
	l.running.Wait()
	l.book.enter(StateClosed, netip.AddrPort{})
}

// Addr returns the bound address of a started listening link, with the real port for port 0.
func (l *Link) Addr() netip.AddrPort { return l.Status().Local }

// URL returns what a peer connects to, for a started listening link.
// For a connecting link it is the URL in use or being tried.
func (l *Link) URL() string { return l.Status().URL }
