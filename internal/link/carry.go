package link

import (
	"context"
	"errors"
	"fmt"

	"github.com/isigw/isigw/internal/link/iua"
	"github.com/isigw/isigw/internal/link/transport"
)

// carry uses an association until it or ctx ends, and closes it.
func (l *Link) carry(ctx context.Context, conn transport.Conn) {
	if l.config.Framing == FramingIUA {
		l.carryIUA(ctx, conn)
		return
	}
	var first []byte
	if l.config.Probe {
		var err error
		if first, err = l.greet(ctx, conn); err != nil {
			l.restarted = l.restarted || errors.Is(err, ErrPeerRestarted)
			l.failed(err)
			return
		}
	}
	// Only here is the SCTP peer the signalling peer, so that its restart means lost state.
	l.restarted = errors.Is(l.serve(ctx, conn, first), ErrPeerRestarted)
}

// carryIUA makes a session of each time that the D channel is established.
func (l *Link) carryIUA(ctx context.Context, conn transport.Conn) {
	c := l.config
	asp := iua.Start(conn, iua.Config{InterfaceID: c.InterfaceID, Heartbeat: c.Heartbeat, Misses: c.Misses, Trouble: l.troubled})
	defer asp.Close()
	for ctx.Err() == nil {
		attempt, cancel := context.WithTimeout(ctx, c.ConnectTimeout)
		dataLink, err := asp.Establish(attempt)
		cancel()
		if err == nil {
			if !errors.Is(l.serve(ctx, dataLink, nil), ErrDataLinkDown) {
				return
			}
		} else if ctx.Err() == nil {
			l.failed(fmt.Errorf("IUA with %v: %w", conn.Peer(), err))
			if asp.Ended() || len(l.routes) > 1 { // another gateway may have a working line
				return
			}
		}
	}
}
