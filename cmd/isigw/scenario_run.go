package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/peer"
	"github.com/isigw/isigw/internal/scenario"
)

// suite runs scenarios one after another on one bench, which it opens anew after a loss.
type suite struct {
	*meter
	c      *cli.Context
	config peer.Config
	bench  *peer.Bench
	// unreachable is why the bench could not be opened, which is not tried again.
	unreachable error
}

func runScenarios(c *cli.Context, results []scenario.Result, config peer.Config) (err error) {
	s := &suite{meter: newMeter(c, "steps", 0), c: c, config: config}
	for _, r := range results {
		s.total += r.Steps()
	}
	if c.Bool("verbose") {
		s.config.Observe = func(m *dissect.Message) { s.printf("      %s", m.Line()) }
	}
	finishJUnit, err := startJUnit(c, results)
	if err != nil {
		return err
	}
	finishCapture, err := recordBench(c, &s.config)
	if err != nil {
		return errors.Join(err, finishJUnit())
	}
	passed, failed := 0, 0
	for i := range results {
		r := &results[i]
		if c.Err() != nil {
			r.Skipped = "interrupted"
		} else if s.run(r); r.Err != nil {
			failed++
		} else if r.Skipped == "" {
			passed++
		}
	}
	if s.hide(); s.bench != nil {
		s.bench.Close()
	}
	switch skipped := len(results) - passed - failed; {
	case s.unreachable != nil:
		err = s.unreachable
	case failed > 0:
		err = fmt.Errorf("%d of %s failed", failed, counted(len(results), "scenario"))
	case passed == 0:
		err = errors.New("every scenario was skipped")
	case skipped > 0:
		s.printf("%d passed, %d skipped", passed, skipped)
	default:
		s.printf("%d passed", passed)
	}
	return errors.Join(cmp.Or(c.Err(), err), finishCapture(), finishJUnit())
}

func (s *suite) printf(format string, args ...any) {
	s.yield()
	fmt.Fprintf(s.c.App.Writer, format+"\n", args...)
}

func (s *suite) run(r *scenario.Result) {
	title := dissect.Printable(r.File)
	if r.Name != r.File {
		title += "  " + r.Name
	}
	if r.Skipped != "" {
		s.printf("skip  %s (%s)", title, r.Skipped)
		return
	}
	if s.bench == nil && s.unreachable == nil {
		s.hide()
		s.bench, s.unreachable = openBench(s.c, s.config)
	}
	if r.Err = s.unreachable; r.Err != nil {
		return
	}
	started := time.Now()
	r.Err = r.Run(s.c.Context, s.bench, scenario.Options{Timeout: s.c.Duration("timeout"), Stepped: s.step})
	if errors.Is(r.Err, context.Canceled) {
		r.Err, r.Skipped = nil, "interrupted"
		return
	}
	if r.Took = time.Since(started); r.Err == nil {
		s.printf("ok    %s", title)
		return
	}
	s.printf("FAIL  %s\n      %s", title, strings.ReplaceAll(printableLines(r.Err.Error()), "\n", "\n      "))
	if s.bench.Err() != nil {
		s.bench.Close()
		s.bench = nil
	}
}

// startJUnit makes the file of --junit, if any, so that it is known beforehand that it can be written.
func startJUnit(c *cli.Context, results []scenario.Result) (finish func() error, err error) {
	if c.String("junit") == "" {
		return func() error { return nil }, nil
	}
	if err := spareInputs(c, "junit"); err != nil {
		return nil, err
	}
	file, err := os.Create(c.String("junit"))
	if err != nil {
		return nil, err
	}
	started := time.Now()
	return func() error { return errors.Join(scenario.WriteJUnit(file, started, results), file.Close()) }, nil
}
