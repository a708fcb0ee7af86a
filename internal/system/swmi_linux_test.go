package system

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

const ordinary, emergency = 0, 15

// call is what a home SwMI knows of a call.
type call struct {
	handle, link string
	answered     bool
	ended        time.Time
	cause        isi.DisconnectCause
	demands      int // for the floor, from the other side
}

func (c call) stands() bool { return c.answered && c.ended.IsZero() }

func (c call) settled() bool { return c.answered || !c.ended.IsZero() }

// swmi is a home SwMI that answers every call. A call's number is the SSI of both
// its parties, so that the two ends know it by the same.
type swmi struct {
	network
	t    *testing.T
	home *client.Home

	mu       sync.Mutex
	calls    map[int]*call
	byHandle map[string]*call
}

func (g *gateway) attach() *swmi {
	g.t.Helper()
	s := &swmi{network: g.network, t: g.t, home: ask(g.t, g.api.Home), calls: map[int]*call{}, byHandle: map[string]*call{}}
	serve(g.t, func(ctx context.Context) {
		defer s.home.Close()
		for m, err := s.home.Receive(ctx); err == nil; m, err = s.home.Receive(ctx) {
			if s.take(m) {
				_ = say(ctx, s.home, `{"call":%q,"pdus":[{"pdu":"isiic.connect"}]}`, m.Call) // the next Receive fails too
			}
		}
	})
	return s
}

// serve runs f beside the test, until that ends or calls stop.
func serve(t *testing.T, f func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { f(ctx) })
	stop = func() { cancel(); running.Wait() }
	t.Cleanup(stop)
	return stop
}

func say(ctx context.Context, home *client.Home, format string, args ...any) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	return home.SendJSON(ctx, fmt.Appendf(nil, format, args...))
}

// take notes a message, and reports whether it offers a call.
func (s *swmi) take(m ssbridge.HomeMessage) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	c := s.byHandle[m.Call]
	if m.Event == ssbridge.EventOffered {
		c = &call{handle: m.Call, answered: true}
		s.byHandle[m.Call] = c
	}
	if m.Error != "" && (c == nil || c.ended.IsZero()) { // or our message has crossed the call's end
		s.t.Errorf("%s is told: %s", s.name, m.Error)
	}
	if c == nil {
		return false
	}
	for _, pdu := range m.PDUs {
		switch pdu := pdu.(type) {
		case *isi.ICSetup:
			s.calls[int(pdu.Calling.SSI())] = c
		case *isi.ICTxDemand:
			c.demands++
		case *isi.ICDisconnect:
			c.cause = pdu.Cause
		}
	}
	switch m.Event {
	case ssbridge.EventOffered, ssbridge.EventRouted:
		c.link = m.Link
	case ssbridge.EventConnected:
		c.answered = true
	case ssbridge.EventReleased:
		c.ended = time.Now()
	}
	return m.Event == ssbridge.EventOffered
}

func (s *swmi) call(n int) call {
	s.mu.Lock()
	defer s.mu.Unlock()
	if c := s.calls[n]; c != nil {
		return *c
	}
	return call{}
}

const setup = `{"call":"a%d","call_id":41,"pdus":[{"pdu":"isiic.setup","calling":%q,"called":%q,"priority":%d}]}`

func (s *swmi) dial(to network, n, priority int) {
	s.t.Helper()
	c := &call{handle: fmt.Sprint("a", n)}
	s.mu.Lock()
	s.calls[n], s.byHandle[c.handle] = c, c
	s.mu.Unlock()
	must(s.t, say(s.t.Context(), s.home, setup, n, s.user(n), to.user(n), priority))
}

// outcome waits until a call is answered or has failed.
func (s *swmi) outcome(n int) (c call) {
	s.t.Helper()
	await(s.t, func() error {
		c = s.call(n)
		return unless(c.settled(), "call %d of %s is neither answered nor refused", n, s.name)
	})
	return c
}

// establish makes ordinary calls, which must all be answered.
func (s *swmi) establish(to *swmi, numbers ...int) {
	s.t.Helper()
	for _, n := range numbers {
		s.dial(to.network, n, ordinary)
	}
	for _, n := range numbers {
		c := s.outcome(n)
		must(s.t, unless(c.stands(), "call %d of %s has failed: %v", n, s.name, c.cause))
	}
}

func (s *swmi) hangUp(numbers ...int) {
	s.t.Helper()
	for _, n := range numbers {
		s.mu.Lock()
		c := s.calls[n]
		c.ended = time.Now()
		s.mu.Unlock()
		must(s.t, say(s.t.Context(), s.home, `{"call":%q,"pdus":[{"pdu":"isiic.disconnect","cause":1}]}`, c.handle))
	}
}

// demandFloor sends one message with so many demands.
func (s *swmi) demandFloor(n, times int) {
	s.t.Helper()
	pdus := strings.Repeat(`,{"pdu":"isiic.tx-demand"}`, times)[1:]
	must(s.t, say(s.t.Context(), s.home, `{"call":%q,"pdus":[%s]}`, s.call(n).handle, pdus))
}

// converse proves that calls are whole: on each, a PDU crosses each way.
func converse(a, b *swmi, numbers ...int) {
	a.t.Helper()
	for from, to := range map[*swmi]*swmi{a: b, b: a} {
		before := map[int]int{}
		for _, n := range numbers {
			before[n] = to.call(n).demands
			from.demandFloor(n, 1)
		}
		for _, n := range numbers {
			await(a.t, func() error {
				c := to.call(n)
				return unless(c.demands > before[n], "nothing has reached %s on call %d: %+v", to.name, n, c)
			})
		}
	}
}

func (s *swmi) standing() (numbers []int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for n, c := range s.calls {
		if c.stands() {
			numbers = append(numbers, n)
		}
	}
	slices.Sort(numbers)
	return numbers
}

// awaitStanding waits until a gateway and its home SwMI have exactly these calls, given in order.
func awaitStanding(g *gateway, s *swmi, want ...int) {
	g.t.Helper()
	await(g.t, func() error {
		got, c := s.standing(), g.status().Census
		return errors.Join(
			unless(slices.Equal(got, want), "%s has the calls %v, want %v", s.name, got, want),
			unless(c.Calls == len(want) && c.Circuits == len(want), "the gateway of %s holds %+v, want %d calls", g.name, c, len(want)),
		)
	})
}

// series returns the numbers from first to last.
func series(first, last int) (numbers []int) {
	for n := first; n <= last; n++ {
		numbers = append(numbers, n)
	}
	return numbers
}
