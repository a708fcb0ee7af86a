package replay_test

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/internal/peer/benchtest"
	"github.com/isigw/isigw/internal/replay"
	"github.com/isigw/isigw/internal/scenario"
	"github.com/isigw/isigw/internal/testenv"
)

// play runs the shipped scenarios that a pattern such as "crt/*" names.
func play(t testing.TB, g *benchtest.Gateway, pattern string) {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(testenv.Root(t), "scenarios", pattern+".yaml"))
	if len(paths) == 0 {
		t.Fatal("no scenario is called", pattern)
	}
	for _, path := range paths {
		s, err := scenario.Load(path, nil)
		daemontest.Must(t, err)
		daemontest.Must(t, s.Run(t.Context(), g.Bench, scenario.Options{Timeout: daemontest.Patience}))
	}
}

func playText(t testing.TB, g *benchtest.Gateway, text string) {
	t.Helper()
	s, err := scenario.Parse("s.yaml", []byte(text), nil)
	daemontest.Must(t, err)
	daemontest.Must(t, s.Run(t.Context(), g.Bench, scenario.Options{Timeout: daemontest.Patience}))
}

func recorded(t testing.TB, pattern string) []capture.Record {
	g := benchtest.Start(t)
	play(t, g, pattern)
	return g.Records()
}

func captureOf(t testing.TB, records []capture.Record) *replay.Capture {
	c := new(replay.Capture)
	for _, r := range records {
		daemontest.Must(t, c.Add(r))
	}
	return c
}

// outcome is what a replay has reported, a line for each finding and remark.
type outcome struct {
	lines, differences []string
	counts             map[replay.Verdict]int
}

func (o *outcome) add(f replay.Finding) {
	line := fmt.Sprintf("%s %s %v", f.Verdict, cmp.Or(f.Recorded, f.Replayed).Summary(), f.Fields)
	if o.counts == nil {
		o.counts = map[replay.Verdict]int{}
	}
	if f.Filtered {
		line = "filtered " + line
	}
	if o.lines = append(o.lines, line); f.Verdict.IsDifference() {
		o.differences = append(o.differences, line)
	}
	o.counts[f.Verdict]++
}

// has wants one line that starts with the first part and has the others.
func (o *outcome) has(t testing.TB, start string, parts ...string) {
	t.Helper()
	if !slices.ContainsFunc(o.lines, func(line string) bool {
		return strings.HasPrefix(line, start) && !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(line, part) })
	}) {
		t.Errorf("no line is %s %q in\n%s", start, parts, strings.Join(o.lines, "\n"))
	}
}

func (o *outcome) isSame(t testing.TB) {
	t.Helper()
	if len(o.differences) > 0 || o.counts[replay.Same] == 0 {
		t.Errorf("%v; differences:\n%s", o.counts, strings.Join(o.differences, "\n"))
	}
}

func (o *outcome) around(line string) string {
	at := slices.Index(o.lines, line)
	return strings.Join(o.lines[max(at-20, 0):min(at+5, len(o.lines))], "\n")
}

func offline(t testing.TB, records []capture.Record, o replay.OfflineOptions, configs ...*conf.Config) *outcome {
	t.Helper()
	out := new(outcome)
	o.Configs, o.Report, o.Remark = configs, out.add, func(text string) { out.lines = append(out.lines, "remark "+text) }
	daemontest.Must(t, replay.Offline(t.Context(), captureOf(t, records), o))
	return out
}
