package link

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/isigw/isigw/internal/link/transport"
)

// A kernel answers heartbeats, and accepts connections, for a process that has frozen. A probe is
// a message that only the process can answer. These two are all that a link knows of PSS1: it
// keeps them from its handler, so that an idle link fills no capture.
var (
	// STATUS ENQUIRY with the global call reference, which Q.931 5.8.3.2 f) has any peer answer.
	probe = []byte{0x08, 0x02, 0x00, 0x00, 0x75}
	// STATUS with cause 81 and the null state.
	probeAnswer = []byte{0x08, 0x02, 0x80, 0x00, 0x7d, 0x08, 0x02, 0x81, 0xd1, 0x14, 0x01, 0x00}
)

// ErrProbeUnanswered is why a link with Config.Probe leaves a peer whose transport is alive.
var ErrProbeUnanswered = errors.New("the peer does not answer the probe, a STATUS ENQUIRY")

// greet makes the first answer a part of the handshake, so that no call is sent to a frozen peer.
// It returns the peer's first message, whatever that is.
func (l *Link) greet(ctx context.Context, conn transport.Conn) (first []byte, err error) {
	ctx, cancel := context.WithTimeoutCause(ctx, l.config.ConnectTimeout, ErrProbeUnanswered)
	defer cancel()
	inTime := context.AfterFunc(ctx, conn.Close)
	if err = conn.Write(0, [][]byte{probe}); err == nil {
		first, err = conn.Read()
	}
	if !inTime() {
		err = context.Cause(ctx)
	}
	if err != nil {
		conn.Close()
		return nil, fmt.Errorf("with %v: %w", conn.Peer(), err)
	}
	return first, nil
}

// takeProbe answers a probe, and reports whether the message is one or its answer.
func (s *session) takeProbe(message []byte) bool {
	// Over IUA the answer could come between the segments of a message, so the handler gives it.
	if bytes.Equal(message, probe) && s.config.Framing != FramingIUA {
		_ = s.queue.push(probeAnswer) // a full queue ends the session
		return true
	}
	return s.config.Probe && bytes.Equal(message, probeAnswer)
}

// silence counts the heartbeat intervals in which nothing has arrived.
type silence struct {
	received  uint64
	intervals int
}

// probeTimes returns when to call checkSilence: never, for a link without probes.
func (s *session) probeTimes() <-chan time.Time {
	if !s.config.Probe {
		return nil
	}
	return time.Tick(s.config.Heartbeat)
}

// checkSilence probes a peer that has been silent, and gives it up once it has missed too many.
func (s *session) checkSilence() error {
	if !s.calling.TryLock() { // it is this end that does not read
		return nil
	}
	s.calling.Unlock()
	if received := s.book.received.messages.Load(); received != s.silence.received {
		s.silence = silence{received: received}
		return nil
	}
	if s.silence.intervals++; s.silence.intervals > s.config.Misses {
		return ErrProbeUnanswered
	}
	_ = s.queue.push(probe) // likewise
	return nil
}
