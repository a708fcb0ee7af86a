package load

import (
	"cmp"
	"math"
	"time"

	"github.com/isigw/isigw/ssbridge"
)

const never time.Duration = math.MaxInt64

// schedule says when the attempts of one kind are due, and counts what becomes of them.
type schedule struct {
	Plan
	duration, timeout time.Duration

	begun, completed, lost int
	took                   time.Duration // until all had ended
	causes                 map[string]int
	latency, lag           histogram
}

func newSchedule(p Plan, c *Config) schedule {
	if p.Count = p.within(c.Duration); p.Rate == 0 {
		p.InFlight = cmp.Or(p.InFlight, FlatOutInFlight)
	}
	p.InFlight = cmp.Or(p.InFlight, ssbridge.DefaultCalls)
	return schedule{Plan: p, duration: cmp.Or(c.Duration, never), timeout: c.Timeout, causes: map[string]int{}}
}

func (s *schedule) ended() int { return s.completed + s.lost }
func (s *schedule) full() bool { return s.begun-s.ended() >= s.InFlight }
func (s *schedule) over() bool { return s.ended() == s.Count }
func (s *schedule) stop()      { s.Count = s.begun }

func (s *schedule) intended() time.Duration {
	return time.Duration(float64(s.begun) / s.Rate * float64(time.Second))
}

// due returns when the clock, rather than an answer, lets the next attempt begin.
func (s *schedule) due() time.Duration {
	if s.Rate == 0 || s.begun == s.Count || s.full() {
		return never
	}
	return s.intended()
}

// begin takes the next attempt, if it is due and can be made, and returns its intended time.
// Those that could not be made within the timeout are lost.
func (s *schedule) begin(now time.Duration, possible bool) (intended time.Duration, ok bool) {
	if s.Rate == 0 && now >= s.duration {
		s.stop()
	}
	for s.begun < s.Count {
		if intended = now; s.Rate != 0 {
			intended = s.intended()
		}
		switch {
		case now-intended > s.timeout:
			s.begun++
			s.lose("not sent in time")
		case intended > now || s.full() || !possible:
			return 0, false
		default:
			s.begun++
			s.lag.add(now - intended)
			return intended, true
		}
	}
	return 0, false
}

func (s *schedule) lose(cause string) {
	s.lost++
	s.causes[cause]++
}

// clock notes when the last attempt has ended.
func (s *schedule) clock(now time.Duration) {
	if s.took == 0 && s.over() {
		s.took = max(now, 1)
	}
}

func (s *schedule) tally() Tally {
	if s.begun == 0 {
		return Tally{}
	}
	return Tally{
		Attempted: s.begun, Completed: s.completed, Lost: s.lost, Rate: float64(s.completed) / s.took.Seconds(),
		Latency: s.latency.percentiles(), Lag: s.lag.percentiles(), Causes: s.causes,
	}
}
