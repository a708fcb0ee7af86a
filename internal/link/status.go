package link

import (
	"net/netip"
	"sync"
	"sync/atomic"
	"time"
)

// State is what a link is doing.
type State string

// The states.
const (
	StateClosed     State = "closed" // before Start and after Close
	StateListening  State = "listening"
	StateConnecting State = "connecting"
	StateUp         State = "up"
)

// Status is a link at one moment. The counters run from New.
type Status struct {
	Name  string    `json:"name"`
	State State     `json:"state"`
	Since time.Time `json:"since"`
	// URL is the bound one, or the one in use or being tried.
	URL string `json:"url"`
	// Local is set for a listening link, Peer while the link is up.
	Local netip.AddrPort `json:"local,omitzero"`
	Peer  netip.AddrPort `json:"peer,omitzero"`

	// LastFailure is why an association last ended or could not be made.
	LastFailure Failure `json:"last_failure,omitzero"`
	// LastRefusal is who was last turned away, and why.
	LastRefusal Failure `json:"last_refusal,omitzero"`

	Ups              uint64 `json:"ups"`
	Failures         uint64 `json:"failures"`
	Refused          uint64 `json:"refused"`
	MessagesSent     uint64 `json:"messages_sent"`
	MessagesReceived uint64 `json:"messages_received"`
	BytesSent        uint64 `json:"bytes_sent"`
	BytesReceived    uint64 `json:"bytes_received"`

	QueuedBytes int  `json:"queued_bytes"`
	Congested   bool `json:"congested"`
}

// Failure is something that went wrong, and when.
type Failure struct {
	Reason string    `json:"reason"`
	At     time.Time `json:"at"`
}

// Status returns the link's state and counters.
func (l *Link) Status() Status {
	b := &l.book
	b.mu.Lock()
	s := b.status
	b.mu.Unlock()
	s.Name = l.config.Name
	s.MessagesSent, s.BytesSent = b.sent.messages.Load(), b.sent.bytes.Load()
	s.MessagesReceived, s.BytesReceived = b.received.messages.Load(), b.received.bytes.Load()
	s.QueuedBytes, s.Congested, _ = l.queue.level()
	return s
}

type traffic struct{ messages, bytes atomic.Uint64 }

func (t *traffic) add(messages, bytes int) {
	t.messages.Add(uint64(messages))
	t.bytes.Add(uint64(bytes))
}

type statusBook struct {
	sent, received traffic

	mu                     sync.Mutex
	status                 Status
	failureLog, refusalLog throttle
	troubleLog             throttle
}

func (b *statusBook) enter(state State, peer netip.AddrPort) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if state == b.status.State {
		return
	}
	b.status.State, b.status.Since, b.status.Peer = state, time.Now(), peer
	if state == StateUp {
		b.status.Ups++
	}
}

func (b *statusBook) setURL(url string, local netip.AddrPort) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.status.URL, b.status.Local = url, local
}

func (b *statusBook) fail(reason error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.status.Failures++
	b.status.LastFailure = Failure{reason.Error(), time.Now()}
}

// failed records an attempt that led to no association.
func (l *Link) failed(reason error) {
	if l.ctx.Err() != nil {
		return
	}
	l.book.fail(reason)
	if skipped, ok := l.book.failureLog.pass(); ok {
		l.log.Warn().AnErr("reason", reason).Int("not_logged", skipped).Msg("link cannot come up")
	}
}

// refused records a peer that the listener turned away.
func (l *Link) refused(peer netip.AddrPort, why error) {
	l.book.mu.Lock()
	l.book.status.Refused++
	l.book.status.LastRefusal = Failure{peer.String() + ": " + why.Error(), time.Now()}
	l.book.mu.Unlock()
	if skipped, ok := l.book.refusalLog.pass(); ok {
		l.log.Warn().Stringer("peer", peer).AnErr("reason", why).Int("not_logged", skipped).Msg("peer refused")
	}
}

// troubled logs a fault of the peer's that the link survives.
func (l *Link) troubled(fault error) {
	if skipped, ok := l.book.troubleLog.pass(); ok {
		l.log.Warn().AnErr("reason", fault).Int("not_logged", skipped).Msg("link trouble")
	}
}

const (
	logEvery      = 10 * time.Second
	changesLogged = 20 // in each logEvery
)

// throttle lets one log line through in each logEvery, and counts the others.
type throttle struct {
	mu      sync.Mutex
	last    time.Time
	skipped int
}

func (t *throttle) pass() (skipped int, ok bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if time.Since(t.last) < logEvery {
		t.skipped++
		return 0, false
	}
	skipped, t.skipped, t.last = t.skipped, 0, time.Now()
	return skipped, true
}
