package engine

import (
	"cmp"
	"errors"
	"time"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/ssbridge"
)

// DefaultHomeQueue is how many octets may wait for the home SwMI. Past half of it the
// home interface is congested.
const DefaultHomeQueue = 16 << 20

// Why a Home ends, besides ErrStopped and what is given to Detach.
var (
	ErrReplaced = errors.New("another connection has attached as the home SwMI")
	ErrBehind   = errors.New("the home SwMI has fallen too far behind")
)

// HomeStatus describes the home interface.
type HomeStatus struct {
	Attached bool   `json:"attached"`
	Peer     string `json:"peer,omitempty"`
	// Since is when it last attached or detached.
	Since            time.Time `json:"since,omitzero"`
	LastFailure      string    `json:"last_failure,omitempty"`
	Attachments      uint64    `json:"attachments"`
	MessagesSent     uint64    `json:"messages_sent"`
	MessagesReceived uint64    `json:"messages_received"`
	// Errors counts the messages that could not be used.
	Errors      uint64 `json:"errors"`
	QueuedBytes int    `json:"queued_bytes"`
	Congested   bool   `json:"congested"`
}

type homeSide struct {
	status    HomeStatus
	attached  *Home
	congested bool
}

// Home is one attachment of the home SwMI. One goroutine may Receive while another takes Next.
type Home struct {
	engine *Engine
	work   chan struct{}
	done   chan struct{}

	// Under the engine's lock.
	waiting []byte // a line for each message
	taken   []byte // by the last Next
	// burst is the most that one event has queued since the queue was last empty. It does
	// not count against the limit: an attachment is told of every call and every watch at once.
	burst  int
	reason error
}

// AttachHome attaches the home SwMI, in place of an earlier attachment.
func (e *Engine) AttachHome(peer string) (*Home, error) {
	h := &Home{engine: e, work: make(chan struct{}, 1), done: make(chan struct{})}
	err := e.operate(func() error {
		e.detachHome(ErrReplaced)
		e.home.attached = h
		s := &e.home.status
		s.Peer, s.Since, s.Attachments = peer, time.Unix(0, e.arrived), s.Attachments+1
		e.options.Log.Info().Str("peer", peer).Msg("home SwMI attached")
		e.step(Event{Kind: EventHomeAttached, Peer: peer})
		return nil
	})
	return h, err
}

// Receive takes one message from the home SwMI. One that cannot be used is answered with an error.
func (h *Home) Receive(data []byte) {
	message, err := ssbridge.ParseHomeMessage(data)
	e := h.engine
	if !e.enter() {
		return
	}
	if e.home.attached == h {
		now := e.stamp()
		e.home.status.MessagesReceived++
		e.record(now, capture.Home, "", capture.In, data)
		if err == nil {
			e.apply(now, e.core.FromHome(now, message))
		} else {
			e.tellHome(now, []ssbridge.HomeMessage{message.Refusal(err)})
			e.checkHomeQueue()
		}
	}
	e.leaveMessage()
}

// Next waits for messages, and returns them with a newline after each. They are valid, and
// count as queued, until the next call. Once none is left of an attachment that has ended,
// it returns the reason.
func (h *Home) Next() ([]byte, error) {
	for {
		lines, err := h.take()
		if len(lines) > 0 || err != nil {
			return lines, err
		}
		select {
		case <-h.work:
		case <-h.done:
		}
	}
}

// keptBuffer is the largest buffer that outlives the burst which made it grow.
const keptBuffer = 256 << 10

func (h *Home) take() ([]byte, error) {
	e := h.engine
	acting := e.enter()
	if !acting {
		e.mu.Lock()
	}
	defer e.mu.Unlock()
	spare := h.taken[:0]
	if cap(spare) > keptBuffer {
		spare = nil
	}
	h.taken, h.waiting = h.waiting, spare
	lines := h.taken
	if acting {
		e.checkHomeQueue()
	}
	if len(lines) > 0 {
		return lines, nil
	}
	h.burst = 0
	return nil, h.reason
}

// Done is closed when the attachment ends. Next may still have its last messages.
func (h *Home) Done() <-chan struct{} { return h.done }

// Detach ends the attachment, unless it has ended already.
func (h *Home) Detach(reason error) {
	e := h.engine
	_ = e.operate(func() error { // an engine that stops ends its attachment
		if e.home.attached == h {
			e.detachHome(reason)
		}
		return nil
	})
}

func (h *Home) end(reason error) {
	h.engine.home.attached, h.reason = nil, reason
	close(h.done)
}

func (h *Home) queued() int { return len(h.waiting) + len(h.taken) }

func (e *Engine) detachHome(reason error) {
	h := e.home.attached
	if h == nil {
		return
	}
	h.waiting = nil
	h.end(reason)
	s := &e.home.status
	e.options.Log.Warn().Str("peer", s.Peer).AnErr("reason", reason).Msg("home SwMI detached")
	s.Peer, s.Since, s.LastFailure = "", time.Unix(0, e.arrived), reason.Error()
	e.step(Event{Kind: EventHomeDetached, Reason: reason.Error()})
	e.setHomeCongested(false)
}

func (e *Engine) tellHome(now time.Time, messages []ssbridge.HomeMessage) {
	h := e.home.attached
	if h == nil {
		return
	}
	before := len(h.waiting)
	for i := range messages {
		line := e.journal.marshal(&messages[i])
		e.record(now, capture.Home, "", capture.Out, line)
		h.waiting = append(append(h.waiting, line...), '\n')
		if messages[i].Error != "" {
			e.home.status.Errors++
		}
	}
	e.home.status.MessagesSent += uint64(len(messages))
	h.burst = max(h.burst, len(h.waiting)-before)
	select {
	case h.work <- struct{}{}:
	default:
	}
}

func (e *Engine) checkHomeQueue() {
	limit := cmp.Or(e.options.HomeQueue, DefaultHomeQueue)
	switch h := e.home.attached; {
	case h == nil:
	case h.queued() > limit+h.burst:
		e.detachHome(ErrBehind)
	case h.queued() > limit/2:
		e.setHomeCongested(true)
	case h.queued() <= limit/8:
		e.setHomeCongested(false)
	}
}

func (e *Engine) setHomeCongested(congested bool) {
	if congested == e.home.congested {
		return
	}
	kind := EventHomeRelieved
	if e.home.congested = congested; congested {
		kind = EventHomeCongested
	}
	e.step(Event{Kind: kind})
}
