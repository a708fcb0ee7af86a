package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/sim/swmi"
	"github.com/isigw/isigw/isi"
)

// act is one story. It fails only if it cannot go on; what it finds wrong is in its checks.
type act struct {
	title, story string
	play         func(*scene) error
}

var acts = []act{protectedCall, emergencyCall, callToPBX, completedCall, groupCall, inclusion, migration}

// scene is an act while it is played.
type scene struct {
	*Demo
	ctx    context.Context
	checks []check
	// from and until bound the records that are drawn. Until is negative while that goes on.
	from, until int
}

// check is a claim about an outcome.
type check struct {
	claim string
	// failure is empty if the claim holds.
	failure string
}

// expect checks a claim, which holds if got equals want.
func expect[T comparable](s *scene, claim string, got, want T) {
	c := check{claim: claim}
	if got != want {
		c.failure = fmt.Sprintf("got %+v, want %+v", got, want)
	}
	s.checks = append(s.checks, c)
}

// Play plays the acts and writes their stories, ladders and checks. It fails unless every check holds.
func (d *Demo) Play(ctx context.Context, to io.Writer) error { return d.play(ctx, to, acts) }

func (d *Demo) play(ctx context.Context, to io.Writer, acts []act) error {
	out := &report{to: to, colour: d.options.Colour}
	out.opening()
	var checks []check
	for i, a := range acts {
		out.act(i+1, a)
		s := &scene{Demo: d, ctx: ctx, until: -1}
		err := s.run(a)
		out.ladder(d.draw(d.script.records[s.from:s.until]))
		out.checks(s.checks, err)
		if checks = append(checks, s.checks...); err != nil {
			return fmt.Errorf("act %d: %w", i+1, err)
		} else if out.err != nil {
			return out.err
		}
	}
	all := len(checks)
	if failed := slices.DeleteFunc(checks, func(c check) bool { return c.failure == "" }); len(failed) > 0 {
		return fmt.Errorf("%d of %d checks have failed", len(failed), all)
	}
	out.closing(all)
	return out.err
}

func (s *scene) run(a act) error {
	for _, each := range s.sites {
		each.heard = nil
	}
	s.beginLadder()
	err := a.play(s)
	if s.endLadder(); err != nil {
		return err
	}
	for _, each := range s.sites {
		for _, c := range each.home.Calls() {
			c.Clear(isi.CauseUserRequest)
		}
	}
	return s.await("every call and circuit to be released", func() bool { return s.held() == holdings{} })
}

func (s *scene) beginLadder() { s.from = s.recorded() }

func (s *scene) endLadder() {
	if s.until < 0 {
		s.until = s.recorded()
	}
}

func (s *scene) recorded() int {
	s.script.gather()
	s.script.merge()
	return len(s.script.records)
}

// await waits until something is reached and all that it has set off is over.
func (s *scene) await(what string, reached func() bool) error {
	return s.stage.await(s.ctx, what, func() bool { return reached() && s.settled() })
}

// outcome waits until a call is answered or over.
func (s *scene) outcome(c *swmi.Call, name string) error {
	return s.await(name+" to be answered or refused", func() bool { return c.Connected || c.Over })
}

// answered is outcome for a call without which the act cannot go on.
func (s *scene) answered(c *swmi.Call, name string) error {
	if err := s.outcome(c, name); err != nil || !c.Over {
		return err
	}
	return errors.New(name + " was " + stateOf(c))
}

// holdings is what the gateways hold, all together.
type holdings struct{ calls, circuits int }

func (d *Demo) held() (h holdings) {
	for _, s := range d.sites {
		status := s.gateway.Status()
		h.calls, h.circuits = h.calls+status.Calls, h.circuits+status.Circuits
	}
	return h
}

// The states of a call, as checks compare them.
const (
	absent   = "no call"
	standing = "standing"
)

func clearedWith(cause isi.DisconnectCause) string { return "cleared with " + cause.String() }

func stateOf(c *swmi.Call) string {
	switch {
	case c == nil:
		return absent
	case c.Over:
		return clearedWith(c.Cause)
	case c.Connected:
		return standing
	}
	return "unanswered"
}

// first returns the first of some calls, or nil.
func first(calls []*swmi.Call) *swmi.Call {
	if len(calls) == 0 {
		return nil
	}
	return calls[0]
}

func crvOf(c *swmi.Call) anfisiss.CRV {
	if c == nil {
		return anfisiss.CRVNone
	}
	return c.CRV
}

func forward(crv anfisiss.CRV) isi.PDU { return &anfisiss.CRTForward{CRV: isi.Some(crv)} }

func backward(crv anfisiss.CRV) isi.PDU { return &anfisiss.CRTBackward{CRV: isi.Some(crv)} }
