package peer

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/ssbridge"
)

// A probe asks after a call that does not exist, which changes nothing and must be
// answered (Q.931 5.8.3.2).
const (
	probeRef    = pisn.MaxCallRef
	probeHandle = "isigw-probe"
	// probePause stands in for a probe.
	probePause = 100 * time.Millisecond
)

var (
	linkProbe = (&pisn.Message{Ref: pisn.CallRef{Value: probeRef, Length: 2}, Type: pisn.MsgStatusEnquiry}).Append(nil)
	homeProbe = []byte(`{"call":"` + probeHandle + `"}`)
)

// IsProbe reports whether a message is a bench's probe, or the answer to one.
func IsProbe(m *dissect.Message) bool {
	if m.Kind != capture.PSS1 {
		return m.Kind == capture.Home && m.Home().Call == probeHandle
	}
	asks := m.PSS1.Type == pisn.MsgStatusEnquiry
	return m.PSS1.Ref.Value == probeRef && !m.Connection.Form.Set && m.PSS1.Ref.Flag != asks
}

// Sync returns once the gateway has taken all that was sent on an end, and all that it
// had sent there by then has come.
func (b *Bench) Sync(ctx context.Context, end string) error {
	probe, deadline, pauses := linkProbe, time.Now().Add(b.config.Patience), b.config.NoProbe && end != Home
	if end == Home {
		probe = homeProbe
	}
	if pauses {
		deadline = time.Now().Add(probePause)
	} else if err := b.write(ctx, end, probe); err != nil {
		return err
	}
	if b.unanswered != nil && *b.unanswered == end {
		b.unanswered = nil
	}
	for {
		m, err := b.read(ctx, deadline)
		switch {
		case errors.Is(err, ErrTimeout) && pauses:
			return nil
		case errors.Is(err, ErrTimeout) && end == Home:
			return errors.New("the home interface does not answer")
		case errors.Is(err, ErrTimeout):
			return fmt.Errorf("link %s: %w", end, ErrProbe)
		case err != nil:
			return err
		case IsProbe(m) && m.Link == end:
			return nil
		case len(b.unread) == MaxUnread:
			b.failure = ErrFlooded
		case !IsProbe(m) && (b.greeted || m.Link != Home):
			b.see(m)
			b.unread = append(b.unread, m)
		}
	}
}

// ErrProbe says that a link is up, and the gateway says nothing on it.
var ErrProbe = errors.New("STATUS ENQUIRY is not answered")

// Settle is Sync for every end. After it, all that the gateway does at once about
// what it was sent is there to be received.
func (b *Bench) Settle(ctx context.Context) error {
	ends := b.ends
	if b.unanswered != nil && *b.unanswered != ends[0] {
		ends = append([]string{*b.unanswered}, ends...)
	}
	for _, end := range ends {
		if err := b.Sync(ctx, end); err != nil {
			return err
		}
	}
	b.greeted = true
	return nil
}

// IsListing reports whether a message asks for the list of standing calls, or belongs to it.
func IsListing(m *dissect.Message) bool {
	if m.Kind != capture.Home {
		return false
	}
	event := ssbridge.HomeEvent(m.Home().Event)
	return event == ssbridge.EventList || event == ssbridge.EventStanding || event == ssbridge.EventListed
}
