// Package linktest helps tests that use real links: a handler that records, and certificates.
package linktest

import (
	"bytes"
	"errors"
	"fmt"
	"net/netip"
	"sync/atomic"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/link"
)

// Patience is how long a test waits for an event before it fails.
const Patience = 30 * time.Second

// Up is a recorded call of Handler.Up.
type Up struct {
	Peer      netip.AddrPort
	Restarted bool
}

// End is a started link with a handler that records events and checks their order.
type End struct {
	*link.Link
	Ups        chan Up
	Downs      chan error
	Messages   chan []byte
	Congestion chan bool

	t             testing.TB
	onMessage     func(*End, []byte)
	up, congested bool
	calling       atomic.Bool
}

// Start starts a link that records its messages, and closes it when the test ends.
func Start(t testing.TB, config link.Config) *End {
	t.Helper()
	return StartFunc(t, config, func(e *End, message []byte) { record(e.Messages, bytes.Clone(message)) })
}

// Echo sends each message back; it is for StartFunc.
func Echo(e *End, message []byte) { _ = e.Send(message) }

// StartFunc is Start with a function that takes the messages.
func StartFunc(t testing.TB, config link.Config, onMessage func(*End, []byte)) *End {
	t.Helper()
	e := &End{
		Ups: make(chan Up, 256), Downs: make(chan error, 256),
		Messages: make(chan []byte, 1<<15), Congestion: make(chan bool, 256),
		t: t, onMessage: onMessage,
	}
	var err error
	if e.Link, err = link.New(config, recorder{e}); err != nil {
		t.Fatal(err)
	}
	if err := e.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(e.Close)
	return e
}

// Next waits for a value, and fails the test if none comes.
func Next[T any](t testing.TB, c <-chan T, what string) T {
	t.Helper()
	select {
	case v := <-c:
		return v
	case <-time.After(Patience):
		t.Fatalf("waited %v for %s", Patience, what)
		panic("unreachable")
	}
}

// WaitUp waits for the next Up.
func (e *End) WaitUp() Up {
	e.t.Helper()
	return Next(e.t, e.Ups, fmt.Sprintf("Up on %s", e.URL()))
}

// WaitDown waits for the next Down, whose reason must be one of those given.
func (e *End) WaitDown(reasons ...error) {
	e.t.Helper()
	got := Next(e.t, e.Downs, fmt.Sprintf("Down on %s", e.URL()))
	for _, want := range reasons {
		if errors.Is(got, want) {
			return
		}
	}
	e.t.Fatalf("down because %q, want one of %q", got, reasons)
}

// Expect waits for the next message, which must be the one given.
func (e *End) Expect(want []byte) {
	e.t.Helper()
	if got := Next(e.t, e.Messages, "a message"); !bytes.Equal(got, want) {
		e.t.Fatalf("got %d octets %.40x, want %d octets %.40x", len(got), got, len(want), want)
	}
}

// MustSend sends a message or fails the test.
func (e *End) MustSend(message []byte) {
	e.t.Helper()
	if err := e.Send(message); err != nil {
		e.t.Fatalf("send: %v; last failure: %s", err, e.Status().LastFailure.Reason)
	}
}

// WaitStatus waits for what no handler call announces, such as a refusal.
func (e *End) WaitStatus(what string, reached func(link.Status) bool) link.Status {
	e.t.Helper()
	poll, limit := time.Tick(2*time.Millisecond), time.After(Patience)
	for {
		s := e.Status()
		if reached(s) {
			return s
		}
		select {
		case <-poll:
		case <-limit:
			e.t.Fatalf("waited %v for %s; status: %+v", Patience, what, s)
		}
	}
}

// record drops what a test has left unread for too long; waiting for it then fails.
func record[T any](c chan T, v T) {
	select {
	case c <- v:
	default:
	}
}

type recorder struct{ *End }

func (r recorder) enter(call string, wantUp bool) {
	if r.calling.Swap(true) {
		r.t.Errorf("%s during another call of the handler", call)
	}
	if r.up != wantUp {
		r.t.Errorf("%s while up is %v", call, r.up)
	}
}

func (r recorder) Up(peer netip.AddrPort, restarted bool) {
	r.enter("Up", false)
	defer r.calling.Store(false)
	r.up = true
	record(r.Ups, Up{peer, restarted})
}

func (r recorder) Message(message []byte) {
	r.enter("Message", true)
	defer r.calling.Store(false)
	r.onMessage(r.End, message)
}

func (r recorder) Congested(congested bool) {
	r.enter("Congested", true)
	defer r.calling.Store(false)
	if congested == r.congested {
		r.t.Errorf("Congested(%v) twice", congested)
	}
	r.congested = congested
	record(r.Congestion, congested)
}

func (r recorder) Down(reason error) {
	r.enter("Down", true)
	defer r.calling.Store(false)
	if r.congested {
		r.t.Error("Down while congested")
	}
	r.up = false
	record(r.Downs, reason)
}
