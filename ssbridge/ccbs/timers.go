package ccbs

import (
	"slices"
	"time"

	"github.com/isigw/isigw/ssbridge"
)

// Timers are those of clause 5.7.
type Timers struct{ T1, T2, T3, T4, T5, T6 time.Duration }

const longestT2 = 45 * time.Minute

// TimerTable describes Timers.
func TimerTable() []ssbridge.TimerSpec[Timers] { return slices.Clone(timerTable) }

var timerTable = []ssbridge.TimerSpec[Timers]{
	timer("t1", 20*time.Second, 10*time.Second, 30*time.Second, "a request or a cancellation is unanswered", func(t *Timers) *time.Duration { return &t.T1 }),
	timer("t2", 30*time.Minute, 15*time.Minute, longestT2, "a request stands", func(t *Timers) *time.Duration { return &t.T2 }),
	timer("t3", 20*time.Second, 10*time.Second, 30*time.Second, "user A is recalled", func(t *Timers) *time.Duration { return &t.T3 }),
	timer("t4", 20*time.Second, 16*time.Second, 10*time.Minute, "a failed call is remembered for a request", func(t *Timers) *time.Duration { return &t.T4 }),
	timer("t5", 30*time.Second, 20*time.Second, time.Minute, "a radio's LIST is unanswered", func(t *Timers) *time.Duration { return &t.T5 }),
	timer("t6", 5*time.Second, 0, 15*time.Second, "a free user B is kept for the CCBS call; 0 keeps nobody", func(t *Timers) *time.Duration { return &t.T6 }),
}

func timer(name string, def, least, most time.Duration, meaning string, field func(*Timers) *time.Duration) ssbridge.TimerSpec[Timers] {
	return ssbridge.TimerSpec[Timers]{Name: name, Default: def, Min: least, Max: most, Meaning: meaning, Field: field}
}

func (t Timers) filled() Timers {
	given := t
	if ssbridge.FillTimers(&t, timerTable); given != (Timers{}) {
		t.T6 = given.T6
	}
	return t
}

// The times that the standard leaves open.
const (
	// queueLifetime guards an entry of queue B against an originating side that never returns.
	queueLifetime = longestT2 + time.Minute
	// stateGrace is how long a recall waits for the home SwMI to say whether user A is busy.
	stateGrace = 2 * time.Second
	// pisnRecall stands for T3 where a PISN recalls user A, and is longer than its own.
	pisnRecall = 45 * time.Second
	// awaitCall is how long queue B waits for the CCBS call, and rest how long
	// the entry is then passed over.
	awaitCall = time.Minute
	rest      = 30 * time.Second
	// linger is how long an ended request waits to hear that its last words were lost.
	linger = 15 * time.Second
	// retry is the pause before a hand-over or a PISN is tried again.
	retry = 5 * time.Second
	// patience is how often a hand-over is sent, with no loss heard of, before the
	// new SwMI must decide; a few more times without an answer, and it counts as done.
	patience, lastTry = 18, 24
	// settle lets one PDU and its answer go first: the news of a migration, or a resumption.
	settle = time.Second
)
