package ssbridge

import (
	"fmt"
	"slices"
	"time"
)

// TimerSpec is one row of a table of timers whose values are kept in a T. The
// table gives defaults, checks the configuration and feeds the manual.
type TimerSpec[T any] struct {
	Name              string // its key in the configuration
	Default, Min, Max time.Duration
	Meaning           string
	Field             func(*T) *time.Duration
}

func (s TimerSpec[T]) check(d time.Duration) error {
	if d < s.Min || d > s.Max {
		return fmt.Errorf("%s is %v, but must be from %v to %v", s.Name, d, s.Min, s.Max)
	}
	return nil
}

// FillTimers gives each timer that is zero its default.
func FillTimers[T any](timers *T, table []TimerSpec[T]) {
	for _, spec := range table {
		if field := spec.Field(timers); *field == 0 {
			*field = spec.Default
		}
	}
}

// CheckTimers refuses the first timer that is outside its range.
func CheckTimers[T any](timers *T, table []TimerSpec[T]) error {
	for _, spec := range table {
		if err := spec.check(*spec.Field(timers)); err != nil {
			return err
		}
	}
	return nil
}

// CallTimers are the timers of PSS1.
type CallTimers struct {
	T301, T302, T303, T304, T305, T308, T309, T310, T313, T316, T322 time.Duration
}

// CallTimerTable describes CallTimers.
func CallTimerTable() []TimerSpec[CallTimers] { return slices.Clone(callTimerTable) }

var callTimerTable = []TimerSpec[CallTimers]{
	{"t301", 3 * time.Minute, 30 * time.Second, 10 * time.Minute, "the called user is alerted and does not answer", func(t *CallTimers) *time.Duration { return &t.T301 }},
	{"t302", 15 * time.Second, time.Second, 30 * time.Second, "the next digit of a PISN caller is awaited", func(t *CallTimers) *time.Duration { return &t.T302 }},
	{"t303", 4 * time.Second, time.Second, 30 * time.Second, "SETUP is unanswered; it is sent twice", func(t *CallTimers) *time.Duration { return &t.T303 }},
	{"t304", 30 * time.Second, time.Second, 2 * time.Minute, "nothing follows SETUP ACKNOWLEDGE", func(t *CallTimers) *time.Duration { return &t.T304 }},
	{"t305", 30 * time.Second, time.Second, time.Minute, "DISCONNECT is unanswered", func(t *CallTimers) *time.Duration { return &t.T305 }},
	{"t308", 4 * time.Second, time.Second, 30 * time.Second, "RELEASE is unanswered; it is sent twice", func(t *CallTimers) *time.Duration { return &t.T308 }},
	{"t309", 30 * time.Second, 6 * time.Second, 90 * time.Second, "established calls outlive the loss of a link or of the home interface", func(t *CallTimers) *time.Duration { return &t.T309 }},
	{"t310", 30 * time.Second, time.Second, 2 * time.Minute, "nothing follows CALL PROCEEDING, or an offer to the home SwMI", func(t *CallTimers) *time.Duration { return &t.T310 }},
	{"t313", 4 * time.Second, time.Second, 30 * time.Second, "CONNECT is unacknowledged on a PISN link", func(t *CallTimers) *time.Duration { return &t.T313 }},
	{"t316", 2 * time.Minute, time.Second, 5 * time.Minute, "RESTART is unanswered; it is sent twice", func(t *CallTimers) *time.Duration { return &t.T316 }},
	{"t322", 4 * time.Second, time.Second, 30 * time.Second, "STATUS ENQUIRY is unanswered; it is sent twice", func(t *CallTimers) *time.Duration { return &t.T322 }},
}
