package link

import (
	"context"
	"errors"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rs/zerolog"

	"github.com/isigw/isigw/internal/link/transport"
)

// dialer is a transport whose every attempt is up to the test.
type dialer func(context.Context) (transport.Conn, error)

func (d dialer) Dial(ctx context.Context, _ transport.Endpoint) (transport.Conn, error) {
	return d(ctx)
}
func (dialer) Listen(transport.Endpoint) (transport.Listener, error) {
	return nil, errors.ErrUnsupported
}

// mortal is an association that carries nothing and ends at a set time.
type mortal struct {
	context.Context
	cancel func()
}

func lasting(d time.Duration, reason error) mortal {
	ctx, cancel := context.WithTimeoutCause(context.Background(), d, reason)
	return mortal{ctx, cancel}
}

func (m mortal) Read() ([]byte, error) {
	<-m.Done()
	return nil, context.Cause(m)
}
func (mortal) Write(transport.Stream, [][]byte) error { return nil }
func (mortal) Peer() netip.AddrPort                   { return netip.AddrPort{} }
func (m mortal) Shutdown()                            { m.cancel() }
func (m mortal) Close()                               { m.cancel() }

// restarts records what each Up says.
type restarts []bool

func (r *restarts) Up(_ netip.AddrPort, restarted bool) { *r = append(*r, restarted) }
func (*restarts) Message([]byte)                        {}
func (*restarts) Congested(bool)                        {}
func (*restarts) Down(error)                            {}

type history struct {
	pauses   []time.Duration // between the starts of attempts
	restarts restarts
	status   Status
	log      strings.Builder
}

// supervise runs a connecting link for a while in virtual time.
func supervise(t *testing.T, while time.Duration, attempt func(ctx context.Context, n int) (transport.Conn, error)) *history {
	h := new(history)
	synctest.Test(t, func(t *testing.T) {
		l, err := New(Config{Connect: []string{"tcp://127.0.0.1:1"}, Log: zerolog.New(&h.log)}, &h.restarts)
		if err != nil {
			t.Fatal(err)
		}
		var last time.Time
		l.routes[0].via = dialer(func(ctx context.Context) (transport.Conn, error) {
			if !last.IsZero() {
				h.pauses = append(h.pauses, time.Since(last))
			}
			last = time.Now()
			return attempt(ctx, len(h.pauses))
		})
		if err := l.Start(); err != nil {
			t.Fatal(err)
		}
		time.Sleep(while)
		l.Close()
		h.status = l.Status()
	})
	return h
}

// expectPauses checks that each pause is between the half and the whole of its milliseconds.
func expectPauses(t *testing.T, pauses []time.Duration, milliseconds ...time.Duration) {
	t.Helper()
	for i, most := range milliseconds {
		if most *= time.Millisecond; pauses[i] < most/2 || pauses[i] > most {
			t.Errorf("pause %d is %v, want %v to %v", i, pauses[i], most/2, most)
		}
	}
}

var errRefused = errors.New("refused")

func TestBackoffDoublesUpToItsLimit(t *testing.T) {
	h := supervise(t, time.Minute, func(context.Context, int) (transport.Conn, error) { return nil, errRefused })
	expectPauses(t, h.pauses, 100, 200, 400, 800, 1600, 3000, 3000, 3000)
	if h.status.Failures < 20 || h.status.LastFailure.Reason != "connect to tcp://127.0.0.1:1: refused" {
		t.Errorf("status %+v", h.status)
	}
	if lines := strings.Count(h.log.String(), "\n"); lines < 5 || lines > 7 {
		t.Errorf("%d lines in a minute, want one each %v", lines, logEvery)
	}
}

func TestAnAssociationDroppedAtOnceDoesNotResetTheBackoff(t *testing.T) {
	h := supervise(t, time.Minute, func(context.Context, int) (transport.Conn, error) { return lasting(0, ErrPeerAborted), nil })
	expectPauses(t, h.pauses, 100, 200, 400, 800, 1600, 3000)
}

func TestALastingAssociationResetsTheBackoff(t *testing.T) {
	const good, lifetime = 6, 10 * time.Second
	h := supervise(t, time.Minute, func(_ context.Context, n int) (transport.Conn, error) {
		if n == good {
			return lasting(lifetime, ErrPeerSilent), nil
		}
		return nil, errRefused
	})
	h.pauses[good] -= lifetime
	expectPauses(t, h.pauses[good:], 100, 200, 400)
}

func TestAnUnansweredHandshakeIsGivenUp(t *testing.T) {
	h := supervise(t, 5*time.Second, func(ctx context.Context, _ int) (transport.Conn, error) {
		<-ctx.Done()
		return nil, ctx.Err()
	})
	if h.status.Failures != 1 || !strings.HasSuffix(h.status.LastFailure.Reason, "no answer within 3s") {
		t.Errorf("status %+v", h.status)
	}
}

func TestARestartIsReportedOnceEvenAfterFailedAttempts(t *testing.T) {
	h := supervise(t, time.Minute, func(_ context.Context, n int) (transport.Conn, error) {
		if reason := map[int]error{0: ErrPeerRestarted, 2: ErrPeerSilent, 3: ErrPeerClosed}[n]; reason != nil {
			return lasting(time.Second, reason), nil
		}
		return nil, errRefused
	})
	if !slices.Equal(h.restarts, restarts{false, true, false}) {
		t.Errorf("restarts %v", h.restarts)
	}
}

func TestAFlappingPeerCannotFloodTheLog(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log strings.Builder
		l, err := New(Config{Listen: "tcp://127.0.0.1:1", Log: zerolog.New(&log)}, new(restarts))
		if err != nil {
			t.Fatal(err)
		}
		for range 2 {
			for range 100 {
				l.carry(l.ctx, lasting(0, ErrPeerAborted))
			}
			time.Sleep(logEvery)
		}
		if lines := strings.Count(log.String(), "\n"); lines != 2*changesLogged || l.Status().Ups != 200 {
			t.Errorf("%d lines, status %+v", lines, l.Status())
		}
	})
}
