// Package load offers a gateway calls and CCBS requests as an ISI peer, and times the answers.
//
// At a set rate every attempt has an intended time, fixed in advance, and its latency counts
// from then. A gateway that stalls is thus charged for the attempts that it held up.
package load

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/peer"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// Defaults and limits.
const (
	DefaultTimeout = 5 * time.Second
	// FlatOutInFlight is the default of Plan.InFlight without a rate. With one it is ssbridge.DefaultCalls.
	FlatOutInFlight = 256
	MaxInFlight     = ssbridge.MaxLinkCalls
	MaxRate         = 10_000_000
	// Unlimited is the Plan.Count of a run that only Config.Duration or its context ends.
	Unlimited = math.MaxInt
)

// Network is a SwMI at one end of the calls.
type Network struct {
	// First is the first of its Config.Users users.
	First isi.ITSI
	// Number is its PISN number.
	Number string
}

// Plan says how many attempts of one kind to make, and how fast.
type Plan struct {
	Count int
	// Rate is in attempts a second. Zero is flat out: a new one whenever there is room.
	Rate float64
	// InFlight bounds the attempts that have begun and not ended.
	InFlight int
}

// Config describes a run.
type Config struct {
	// Caller is the link on which calls and requests are made.
	Caller link.Config
	// Answerer, if set, is a link on which they are answered.
	Answerer *link.Config
	// Home, if set, is attached to, and answers as the home SwMI.
	Home *client.Client
	// Patience bounds the wait for the links to come up.
	Patience time.Duration
	// NoProbe has a pause stand in for the STATUS ENQUIRY that shows the gateway to have them up too.
	NoProbe bool

	From, To Network
	Users    int

	Calls, Requests Plan
	// Duration, if set, is when no more attempts begin.
	Duration time.Duration
	// Timeout is how long an answer may take before the attempt is lost.
	Timeout time.Duration

	Priority isi.Priority
	CRV      anfisiss.CRV
	// Hold is how long an answered call stands.
	Hold time.Duration
	// Keep leaves acknowledged requests standing, which are otherwise cancelled at once.
	Keep bool

	// Listening is told each URL that the gateway is to connect to.
	Listening func(name, url string)
	// Progress is told, some times a second, how many attempts have ended.
	Progress func(ended int)
}

// Attempts returns how many calls and requests a run will make, or 0 if that is not known.
func (c *Config) Attempts() int {
	calls, requests := c.Calls.within(c.Duration), c.Requests.within(c.Duration)
	if calls > Unlimited/2 || requests > Unlimited/2 {
		return 0
	}
	return calls + requests
}

func (p Plan) within(d time.Duration) int {
	if d == 0 || p.Rate == 0 {
		return p.Count
	}
	return min(p.Count, int(math.Ceil(p.Rate*d.Seconds())))
}

// Check says what is wrong with the amounts.
func (c *Config) Check() error {
	for _, p := range []Plan{c.Calls, c.Requests} {
		switch {
		case p.Count < 0:
			return errors.New("a count cannot be negative")
		case p.Rate != 0 && !(p.Rate >= 0.001 && p.Rate <= MaxRate):
			return fmt.Errorf("a rate is from 0.001 to %d a second", MaxRate)
		case p.InFlight < 0 || p.InFlight > MaxInFlight:
			return fmt.Errorf("from 1 to %d may be in flight", MaxInFlight)
		}
	}
	const identities = 1 << 24
	switch room := identities - int(max(c.From.First.SSI(), c.To.First.SSI())); {
	case c.Calls.Count == 0 && c.Requests.Count == 0:
		return errors.New("there is neither a call nor a request to make")
	case c.Users < 1 || c.Users > room:
		return fmt.Errorf("there can be from 1 to %d users, counted from these identities", room)
	case c.Duration < 0 || c.Timeout < 0 || c.Hold < 0:
		return errors.New("a time cannot be negative")
	}
	return nil
}

// Report is the outcome of a run.
type Report struct {
	Seconds float64 `json:"seconds"`
	// Messages counts those sent and received, on both links.
	Messages int   `json:"messages"`
	Calls    Tally `json:"calls,omitzero"`
	Requests Tally `json:"ccbs,omitzero"`
}

// Tally is the outcome of the attempts of one kind.
type Tally struct {
	Attempted int `json:"attempted"`
	Completed int `json:"completed"`
	Lost      int `json:"lost"`
	// Rate is the completed ones a second.
	Rate float64 `json:"per_second"`
	// Latency is from the intended time to the CONNECT or the MONITOR ACK.
	Latency Percentiles `json:"latency_ms,omitzero"`
	// Lag is the part of it before the attempt was sent.
	Lag    Percentiles    `json:"lag_ms,omitzero"`
	Causes map[string]int `json:"lost_by_cause,omitempty"`
}

// Run makes the attempts, and returns when all have ended. When ctx ends, no more begin and
// held calls are cleared. If a link is lost it returns the report so far with the error.
func Run(ctx context.Context, config Config) (Report, error) {
	if err := config.Check(); err != nil {
		return Report{}, err
	}
	config.Timeout, config.Patience = cmp.Or(config.Timeout, DefaultTimeout), cmp.Or(config.Patience, peer.DefaultPatience)
	r := newRun(config)
	defer r.close()
	if err := r.meet(ctx); err != nil {
		return Report{}, err
	}
	return r.drive(ctx)
}
