package link

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"sync"
	"time"

	"github.com/isigw/isigw/internal/link/transport"
)

func (l *Link) listen() error {
	r := l.routes[0]
	listener, err := r.via.Listen(r.Endpoint)
	if err != nil {
		return fmt.Errorf("listen on %v: %w", r.address, err)
	}
	r.Port = listener.Addr().Port()
	l.book.setURL(r.String(), listener.Addr())
	l.book.enter(StateListening, netip.AddrPort{})
	l.log.Info().Stringer("url", r.address).Msg("link listening")
	l.running.Go(func() { l.accept(listener) })
	l.running.Go(func() {
		<-l.ctx.Done()
		listener.Close()
	})
	return nil
}

// accept serves each new association in place of the one before.
func (l *Link) accept(listener transport.Listener) {
	var current sync.WaitGroup
	defer current.Wait()
	replace := func(error) {}
	pause := l.newBackoff()
	for {
		conn, err := listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil {
			l.failed(fmt.Errorf("accept: %w", err))
			pause.wait(l.ctx)
			continue
		}
		pause.reset()
		replace(ErrReplaced)
		current.Wait()
		ctx, cancel := context.WithCancelCause(l.ctx)
		replace = cancel
		current.Go(func() {
			defer cancel(nil)
			l.carry(ctx, conn)
		})
	}
}

// connect tries the routes in turn for ever, with a pause after each round.
func (l *Link) connect() {
	pause := l.newBackoff()
	for next, tried := 0, 0; l.ctx.Err() == nil; next = (next + 1) % len(l.routes) {
		// An association that is dropped at once counts as a failed attempt.
		if lasted := l.attempt(l.routes[next]); lasted >= l.config.BackoffMax {
			pause.reset()
			tried = 0
		}
		if tried++; tried == len(l.routes) {
			pause.wait(l.ctx)
			tried = 0
		}
	}
}

// attempt returns how long the route carried an association.
func (l *Link) attempt(r route) time.Duration {
	l.book.setURL(r.String(), netip.AddrPort{})
	ctx, cancel := context.WithTimeout(l.ctx, l.config.ConnectTimeout)
	conn, err := r.via.Dial(ctx, r.Endpoint)
	if err != nil && ctx.Err() != nil {
		err = fmt.Errorf("no answer within %v", l.config.ConnectTimeout)
	}
	cancel()
	if err != nil {
		l.failed(fmt.Errorf("connect to %v: %w", r.address, err))
		return 0
	}
	start := time.Now()
	l.carry(l.ctx, conn)
	return time.Since(start)
}

// backoff is a pause that doubles. Each is cut at random by up to a half,
// so that peers that lost each other together do not call in step.
type backoff struct{ least, most, next time.Duration }

func (l *Link) newBackoff() *backoff {
	return &backoff{l.config.BackoffMin, l.config.BackoffMax, l.config.BackoffMin}
}

func (b *backoff) reset() { b.next = b.least }

func (b *backoff) wait(ctx context.Context) {
	pause := b.next - rand.N(b.next/2+1)
	b.next += min(b.next, b.most-b.next)
	select {
	case <-time.After(pause):
	case <-ctx.Done():
	}
}
