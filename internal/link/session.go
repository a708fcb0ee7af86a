package link

import (
	"context"
	"errors"
	"net/netip"
	"sync"
	"time"

	"github.com/isigw/isigw/internal/link/transport"
)

// session is the time from Up to Down. Its reader calls the handler directly, its writer
// empties the queue, and the goroutine in serve watches both.
type session struct {
	*Link
	conn      transport.Conn
	calling   sync.Mutex // held during a call of the handler
	congested bool       // as last told to the handler
	silence   silence
	readErr   chan error
	writeErr  chan error
}

// serve runs a session until the association or ctx ends, and returns the reason.
// First is a message that has been read already, or nil.
func (l *Link) serve(ctx context.Context, conn transport.Conn, first []byte) error {
	s := &session{Link: l, conn: conn, readErr: make(chan error, 1), writeErr: make(chan error, 1)}
	l.queue.reset(true)
	l.book.enter(StateUp, conn.Peer())
	l.changeLog.Info().Stringer("peer", conn.Peer()).Bool("restarted", l.restarted).Msg("link up")
	var workers sync.WaitGroup
	workers.Go(s.write)
	l.handler.Up(conn.Peer(), l.restarted)
	workers.Go(func() { s.read(first) })

	reason := s.watch(ctx)
	l.queue.seal()
	conn.Close()
	workers.Wait()
	l.queue.reset(false)

	l.book.enter(l.idleState(), netip.AddrPort{})
	if errors.Is(reason, ErrClosed) {
		l.log.Info().Msg("link closed")
	} else {
		l.book.fail(reason)
		l.changeLog.Warn().Stringer("peer", conn.Peer()).AnErr("reason", reason).Msg("link down")
	}
	s.tellCongested(false)
	l.handler.Down(reason)
	return reason
}

func (l *Link) idleState() State {
	if l.config.Listen != "" {
		return StateListening
	}
	return StateConnecting
}

func (s *session) watch(ctx context.Context) error {
	probeTimes := s.probeTimes()
	for {
		select {
		case err := <-s.readErr:
			return err
		case <-probeTimes:
			if err := s.checkSilence(); err != nil {
				return err
			}
		case err := <-s.writeErr:
			// The reader knows better why, and may still hold the peer's last messages.
			s.queue.seal()
			return s.awaitReader(err)
		case <-s.queue.pressure:
			_, congested, overflowed := s.queue.level()
			if overflowed {
				return ErrOverflow
			}
			s.tellCongested(congested)
		case <-ctx.Done():
			reason := context.Cause(ctx)
			if errors.Is(reason, ErrClosed) {
				s.flush()
			} else if errors.Is(reason, ErrReplaced) && transport.Restarted(s.conn) {
				return ErrPeerRestarted
			}
			return reason
		}
	}
}

// awaitReader returns the better reason of the reader's and the writer's. A socket
// reports its error once, so the reader may see no more than an ordinary end.
func (s *session) awaitReader(writeErr error) error {
	select {
	case err := <-s.readErr:
		if errors.Is(err, ErrPeerClosed) && errors.Is(writeErr, ErrPeerSilent) {
			return writeErr
		}
		return err
	case <-time.After(s.config.CloseTimeout):
		return writeErr
	}
}

// flush lets the writer finish and waits until the peer has agreed to the end.
func (s *session) flush() {
	s.queue.seal()
	if _, _, overflowed := s.queue.level(); overflowed {
		return
	}
	limit := time.AfterFunc(s.config.CloseTimeout, s.conn.Close)
	defer limit.Stop()
	<-s.readErr //nolint:errcheck // however the association ends, the reason is our Close
}

func (s *session) tellCongested(congested bool) {
	if congested == s.congested {
		return
	}
	s.congested = congested
	s.calling.Lock()
	defer s.calling.Unlock()
	s.handler.Congested(congested)
}

func (s *session) read(first []byte) {
	if first != nil {
		s.deliver(first)
	}
	for {
		message, err := s.conn.Read()
		if err != nil {
			s.readErr <- err
			return
		}
		s.deliver(message)
	}
}

func (s *session) deliver(message []byte) {
	s.book.received.add(1, len(message))
	if s.takeProbe(message) {
		return
	}
	s.calling.Lock()
	s.handler.Message(message)
	s.calling.Unlock()
}

func (s *session) write() {
	var taken []byte
	batch := make([][]byte, 0, batchMessages)
	for {
		if taken = s.queue.take(taken); len(taken) == 0 {
			break
		}
		for rest := taken; len(rest) > 0; {
			var bytes int
			batch, bytes, rest = cutBatch(batch[:0], rest)
			if err := s.conn.Write(0, batch); err != nil {
				s.writeErr <- err
				return
			}
			s.book.sent.add(len(batch), bytes)
			s.queue.written(bytes)
		}
	}
	if _, _, overflowed := s.queue.level(); s.ctx.Err() != nil && !overflowed {
		s.conn.Shutdown()
	}
}
