// Package logging writes the gateway's log without ever holding up a call.
package logging

import (
	"bytes"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
)

const (
	maxQueued = 1 << 20 // octets of lines that wait
	// closeGrace is how long Close waits for a reader that is not reading.
	closeGrace = time.Second
	timeLayout = "2006-01-02T15:04:05.000000Z07:00"
)

// Output is the writer of a log. It queues each line for a goroutine of its own, and
// when the queue is full drops the line and later says how many it dropped.
type Output struct {
	to      io.Writer
	text    bool
	level   atomic.Int32
	dropped atomic.Uint64
	work    chan struct{}
	done    chan struct{}

	mu      sync.Mutex
	waiting []byte
	closed  bool
}

// NewOutput starts a log at level info, as text for people or else as JSON lines.
func NewOutput(to io.Writer, text, colour bool) *Output {
	if text {
		to = zerolog.ConsoleWriter{Out: to, NoColor: !colour, TimeFormat: "2006-01-02 15:04:05.000"}
	}
	o := &Output{to: to, text: text, work: make(chan struct{}, 1), done: make(chan struct{})}
	o.SetLevel(zerolog.InfoLevel)
	go o.run()
	return o
}

// Logger returns a logger that writes here and follows SetLevel.
func (o *Output) Logger() zerolog.Logger { return stamped(o).Sample(o) }

func stamped(to io.Writer) zerolog.Logger {
	return zerolog.New(to).Hook(zerolog.HookFunc(func(e *zerolog.Event, _ zerolog.Level, _ string) {
		e.Str(zerolog.TimestampFieldName, time.Now().Format(timeLayout))
	}))
}

// SetLevel sets the least level that is written.
func (o *Output) SetLevel(level zerolog.Level) { o.level.Store(int32(level)) }

// Sample implements zerolog.Sampler, so that a line below the level is never built.
func (o *Output) Sample(level zerolog.Level) bool { return int32(level) >= o.level.Load() }

// WriteLevel implements zerolog.LevelWriter, for loggers that have a sampler of their own.
func (o *Output) WriteLevel(level zerolog.Level, line []byte) (int, error) {
	if !o.Sample(level) {
		return len(line), nil
	}
	return o.Write(line)
}

// Write queues one line of JSON.
func (o *Output) Write(line []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.closed || len(o.waiting)+len(line) > maxQueued {
		o.dropped.Add(1)
	} else {
		o.waiting = append(o.waiting, line...)
	}
	o.wake()
	return len(line), nil
}

// Dropped returns how many lines found the queue full.
func (o *Output) Dropped() uint64 { return o.dropped.Load() }

// Close writes what is queued, unless the reader is stalled.
func (o *Output) Close() {
	o.mu.Lock()
	o.closed = true
	o.wake()
	o.mu.Unlock()
	select {
	case <-o.done:
	case <-time.After(closeGrace):
	}
}

func (o *Output) wake() {
	select {
	case o.work <- struct{}{}:
	default:
	}
}

func (o *Output) run() {
	defer close(o.done)
	var warning bytes.Buffer
	direct := stamped(&warning)
	var lines []byte
	var reported uint64
	for closed := false; !closed; {
		<-o.work
		o.mu.Lock()
		lines, o.waiting, closed = o.waiting, lines[:0], o.closed
		dropped := o.Dropped()
		o.mu.Unlock()
		o.write(lines)
		if dropped > reported {
			direct.Warn().Uint64("dropped", dropped-reported).Msg("the log was not read fast enough")
			o.write(warning.Bytes())
			warning.Reset()
			reported = dropped
		}
	}
}

// write has nowhere to report a failure.
func (o *Output) write(lines []byte) {
	if !o.text && len(lines) > 0 {
		_, _ = o.to.Write(lines)
		return
	}
	for line := range bytes.Lines(lines) {
		_, _ = o.to.Write(line)
	}
}
