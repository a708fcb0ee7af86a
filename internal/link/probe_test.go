package link

import (
	"bytes"
	"context"
	"net/netip"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isigw/isigw/internal/link/transport"
)

// freezing is an association whose transport lives on when its peer has stopped answering.
type freezing struct {
	mortal
	at      time.Time
	answer  []byte
	inbound chan []byte
}

func (f freezing) Read() ([]byte, error) {
	select {
	case message := <-f.inbound:
		return message, nil
	case <-f.Done():
		return nil, ErrPeerAborted
	}
}

func (f freezing) Write(_ transport.Stream, batch [][]byte) error {
	for _, message := range batch {
		if bytes.Equal(message, probe) && time.Now().Before(f.at) {
			f.inbound <- f.answer
		}
	}
	return nil
}

// timeline records when a link came up and went down.
type timeline struct {
	start      time.Time
	ups, downs []time.Duration
	reasons    []error
	messages   int
}

func (h *timeline) Up(netip.AddrPort, bool) { h.ups = append(h.ups, time.Since(h.start)) }
func (h *timeline) Message(message []byte) {
	if h.messages++; string(message) == "slow" {
		time.Sleep(20 * time.Second)
	}
}
func (*timeline) Congested(bool) {}
func (h *timeline) Down(reason error) {
	h.downs, h.reasons = append(h.downs, time.Since(h.start)), append(h.reasons, reason)
}

// probePair runs a link to a pair for a minute. The first node freezes, and the second then takes over.
func probePair(t *testing.T, answer []byte, freeze, takeover time.Duration) (h *timeline, status Status) {
	synctest.Test(t, func(t *testing.T) {
		h = &timeline{start: time.Now()}
		l, err := New(Config{Connect: []string{"tcp://127.0.0.1:1", "tcp://127.0.0.1:2"}, Probe: true}, h)
		if err != nil {
			t.Fatal(err)
		}
		node := func(from, until time.Duration) dialer {
			return func(context.Context) (transport.Conn, error) {
				if time.Since(h.start) < from {
					return nil, errRefused
				}
				return freezing{lasting(time.Hour, nil), h.start.Add(until), answer, make(chan []byte, 8)}, nil
			}
		}
		l.routes[0].via, l.routes[1].via = node(0, freeze), node(takeover, time.Hour)
		if err := l.Start(); err != nil {
			t.Fatal(err)
		}
		time.Sleep(time.Minute)
		l.Close()
		status = l.Status()
	})
	return h, status
}

func TestAProbingLinkLeavesAFrozenNodeForTheOther(t *testing.T) {
	const freeze = 20500 * time.Millisecond
	h, _ := probePair(t, probeAnswer, freeze, freeze+7*time.Second)
	if !slices.Equal(h.reasons, []error{ErrProbeUnanswered, ErrClosed}) || h.messages != 0 {
		t.Fatalf("down because of %q, with %d messages for the handler", h.reasons, h.messages)
	}
	// The frozen node accepts a second association meanwhile, which must not count as up.
	if noticed, back := h.downs[0]-freeze, h.ups[1]-freeze; noticed < 4*time.Second || noticed > 6*time.Second || back > 10*time.Second {
		t.Errorf("the freeze is noticed after %v, and the link is back after %v", noticed, back)
	}
}

func TestAnyMessageAnswersAProbe(t *testing.T) {
	h, _ := probePair(t, []byte("another peer's answer"), time.Hour, time.Hour)
	if len(h.ups) != 1 || h.messages < 20 {
		t.Errorf("up at %v, with %d messages for the handler", h.ups, h.messages)
	}
}

func TestAHandlerThatBlocksIsNotTakenForASilentPeer(t *testing.T) {
	if h, _ := probePair(t, []byte("slow"), time.Hour, time.Hour); !slices.Equal(h.reasons, []error{ErrClosed}) {
		t.Errorf("down at %v, because of %q", h.downs, h.reasons)
	}
}

func TestAPeerThatNeverAnswersIsNeverUp(t *testing.T) {
	h, status := probePair(t, probeAnswer, 0, 2*time.Hour)
	if len(h.ups) != 0 || status.Failures < 10 {
		t.Errorf("up at %v; %+v", h.ups, status)
	}
}

func TestTheProbeIsAnsweredByALinkThatSendsNone(t *testing.T) {
	h := new(timeline)
	l, err := New(Config{Listen: "tcp://127.0.0.1:0"}, h)
	if err != nil {
		t.Fatal(err)
	}
	l.queue.reset(true)
	(&session{Link: l}).deliver(probe)
	if batch, _, _ := cutBatch(nil, l.queue.take(nil)); len(batch) != 1 || !bytes.Equal(batch[0], probeAnswer) || h.messages != 0 {
		t.Errorf("answered by %x, with %d messages for the handler", batch, h.messages)
	}
}
