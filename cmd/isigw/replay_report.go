package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/internal/replay"
)

// replayReport prints findings, and counts them.
type replayReport struct {
	*meter
	out           io.Writer
	verbose, json bool
	started       bool

	counts              map[replay.Verdict]int
	differences, hidden int
	err                 error
}

func newReplayReport(c *cli.Context) *replayReport {
	return &replayReport{
		meter: newMeter(c, "replay", 0), out: c.App.Writer, verbose: c.Bool("verbose"), json: c.Bool("json"), counts: map[replay.Verdict]int{},
	}
}

func (r *replayReport) start(steps int) { r.started, r.total = true, steps }

func (r *replayReport) remark(text string) {
	r.hide()
	fmt.Fprintln(r.stderr, text)
}

func (r *replayReport) add(f replay.Finding) {
	m, differs := cmp.Or(f.Recorded, f.Replayed), f.Verdict.IsDifference()
	if f.Recorded != nil {
		defer r.step()
	}
	if engine.IsRoutine(m.Record) {
		return
	}
	if r.counts[f.Verdict]++; differs {
		r.differences++
	}
	isNote := m.Kind == capture.Event && m.Home().Event == ""
	if f.Filtered && differs {
		r.hidden++
	}
	if f.Filtered || !differs && !isNote && !r.verbose {
		return
	}
	if r.yield(); r.json {
		r.err = cmp.Or(r.err, json.NewEncoder(r.out).Encode(f))
		return
	}
	text := fmt.Sprintf("%-10s  %s\n", f.Verdict, m.Line())
	if f.Verdict == replay.Differs {
		text += fmt.Sprintf("%10s  %s\n", "now", f.Replayed.Summary())
	}
	if len(f.Fields) > 0 && f.Fields[0].Path == "message" { // the two lines say it better
		f.Fields = nil
	}
	for _, d := range f.Fields {
		path := strings.TrimPrefix(strings.TrimPrefix(d.Path, "home."), "event.")
		text += fmt.Sprintf("%10s  %s: was %s, now %s\n", "", path, cmp.Or(d.Want, "absent"), cmp.Or(d.Got, "absent"))
	}
	_, err := io.WriteString(r.out, text)
	r.err = cmp.Or(r.err, err)
}

// finish sums up, and returns the command's error.
func (r *replayReport) finish(err error) error {
	if r.hide(); errors.Is(err, context.Canceled) {
		err = errors.New("interrupted")
	}
	if !r.started || len(r.counts) == 0 && err != nil {
		return err
	}
	summary := fmt.Sprintf("%d played, %d the same", r.counts[replay.Played], r.counts[replay.Same])
	for _, verdict := range []replay.Verdict{replay.Differs, replay.Missing, replay.Unexpected, replay.Skipped} {
		if n := r.counts[verdict]; n > 0 {
			summary += fmt.Sprintf(", %d %s", n, strings.Replace(string(verdict), "differs", "different", 1))
		}
	}
	if r.json {
		fmt.Fprintln(r.stderr, summary)
	} else {
		fmt.Fprintln(r.out, summary)
	}
	switch {
	case err != nil || r.err != nil:
		return cmp.Or(err, r.err)
	case r.hidden > 0:
		return fmt.Errorf("%s; the filters hide %d", counted(r.differences, "difference"), r.hidden)
	case r.differences > 0:
		return errors.New(counted(r.differences, "difference"))
	case r.counts[replay.Same] == 0:
		return errors.New("nothing could be compared")
	}
	return nil
}
