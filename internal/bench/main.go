// Command bench measures every figure of docs/performance.md, each beside its baseline.
//
//	go run ./internal/bench                  all but the soak
//	go run ./internal/bench transit restart  some of them
//	go run ./internal/bench soak
package main

import (
	"flag"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"
)

// bench holds the sizes of a run.
type bench struct {
	folder   string // for stores
	profiles string
	rounds   int
	turn     time.Duration // of one side in one round
	requests int
	calls    int
	soaked   int
	log      io.Writer
}

// row is one line of the table.
type row struct {
	work, ours, baseline string
	ratio                string
	target               string
	met                  bool
}

type part struct {
	name    string
	measure func(*bench) ([]row, error)
}

var parts = []part{
	{"codec", (*bench).codec},
	{"transit", (*bench).transit},
	{"durable", (*bench).durable},
	{"scale", (*bench).scale},
	{"restart", (*bench).restart},
	{"decode", (*bench).decode},
	{"import", (*bench).importing},
	{"soak", (*bench).soak}, // only when it is named
}

func main() {
	playRole()
	b := &bench{log: os.Stderr}
	flag.StringVar(&b.folder, "dir", os.TempDir(), "the `folder` for stores, on the disk to be measured")
	flag.StringVar(&b.profiles, "profile", "", "write CPU and heap profiles of each measured process to this `folder`")
	flag.IntVar(&b.rounds, "rounds", 7, "how often the two sides of a ratio take turns")
	flag.DurationVar(&b.turn, "turn", time.Second, "how long each turn is")
	flag.IntVar(&b.requests, "requests", 1_000_000, "standing CCBS requests")
	flag.IntVar(&b.calls, "calls", 100_000, "standing calls")
	flag.IntVar(&b.soaked, "soak", 1_000_000, "calls that the soak completes")
	flag.Parse()
	chosen, err := choose(flag.Args())
	if err == nil && (b.rounds < 1 || b.turn <= 0 || b.requests < 100 || b.calls < 100*linkPairs || b.soaked < 1) {
		err = fmt.Errorf("want a round, a turn, a call to soak, 100 requests and %d calls at least", 100*linkPairs)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(2)
	}
	if !b.run(os.Stdout, chosen) {
		os.Exit(1)
	}
}

func choose(names []string) (chosen []part, err error) {
	if len(names) == 0 {
		return parts[:len(parts)-1], nil
	}
	var known []string
	for _, p := range parts {
		known = append(known, p.name)
	}
	for _, name := range names {
		i := slices.Index(known, name)
		if i < 0 {
			return nil, fmt.Errorf("%q is none of %s", name, strings.Join(known, ", "))
		}
		chosen = append(chosen, parts[i])
	}
	return chosen, nil
}

// run prints the table, and reports whether every part could be measured.
func (b *bench) run(out io.Writer, chosen []part) (complete bool) {
	fmt.Fprintf(out, "%s\n\n| Work | isigw | Beside | Ratio | Target | |\n|---|---|---|---|---|---|\n", hardware())
	complete = true
	for _, p := range chosen {
		before := readTicks()
		rows, err := b.inFolder(p)
		if share := readTicks().stolenSince(before); share >= 0.01 {
			fmt.Fprintf(b.log, "bench: %s: the hypervisor took %.0f%% of the CPU time, so the next figures are disturbed\n", p.name, 100*share)
		}
		for _, r := range rows {
			verdict := ""
			if r.met {
				verdict = "met"
			} else if r.target != "" {
				verdict = "**missed**"
			}
			fmt.Fprintf(out, "| %s | %s | %s | %s | %s | %s |\n", r.work, r.ours, r.baseline, r.ratio, r.target, verdict)
		}
		if err != nil {
			fmt.Fprintf(b.log, "bench: %s: %v\n", p.name, err)
			complete = false
		}
	}
	return complete
}

func (b bench) inFolder(p part) (_ []row, err error) {
	if b.folder, err = os.MkdirTemp(b.folder, "isigw-bench"); err != nil {
		return nil, err
	}
	defer os.RemoveAll(b.folder)
	return p.measure(&b)
}

func hardware() string {
	text := fmt.Sprintf("%d cores, %s/%s, %s", runtime.NumCPU(), runtime.GOOS, runtime.GOARCH, runtime.Version())
	for _, fact := range []struct{ file, pattern, format string }{
		{"/proc/cpuinfo", `model name\s*: (.*)`, ", %s"},
		{"/proc/sys/kernel/osrelease", `([\d.]+)`, ", Linux %s"},
		{"/proc/loadavg", `(\S+)`, "; load %s at the start"},
	} {
		content, _ := os.ReadFile(fact.file) // other systems have none
		if found := regexp.MustCompile(fact.pattern).FindSubmatch(content); found != nil {
			text += fmt.Sprintf(fact.format, found[1])
		}
	}
	return text
}
