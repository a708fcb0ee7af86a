// Package scenario runs scripts of messages to send and to expect, as a gateway's peer
// on one or more links and as its home SwMI. docs/scenarios.md describes the language.
//
// [Parse] finds every mistake that does not depend on what the gateway sends.
package scenario

import (
	"slices"
	"time"
)

// homeName stands for the home interface in a scenario.
const homeName = "home"

// Scenario is a checked script.
type Scenario struct {
	File, Name string
	// Ends are the links that it uses, and peer.Home, in the order of their first use.
	Ends []End
	// Vars are the variables that it declares.
	Vars []string

	steps   []*step
	ignored []*step
	timeout time.Duration // zero if it gives none
}

// End is a link or the home interface, with the line that first names it.
type End struct {
	Name string
	Line int
}

// Steps counts the steps, with a group as one.
func (s *Scenario) Steps() int { return len(s.steps) }

func (s *Scenario) uses(end string) bool {
	return slices.ContainsFunc(s.Ends, func(e End) bool { return e.Name == end })
}

type verb string

const (
	send     verb = "send"
	expect   verb = "expect"
	anyOrder verb = "any_order"
	silence  verb = "silence"
	wait     verb = "wait"
)

type step struct {
	verb verb
	line int
	end  string
	// call is the label of the message's call, if labelled.
	call     string
	labelled bool
	// body is the message to send, or the pattern to expect.
	body *value
	// duration is the timeout of an expectation, or how long to wait or to hear nothing.
	duration time.Duration
	group    []*step
	onEnd    bool // a silence is only on its end
}
