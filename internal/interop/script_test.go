package interop

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
)

// step is one line of a scenario. testdata/README.md describes them.
type step struct {
	where string // file and line
	only  string // the protocol that it is for, if not for all
	words words
}

func stepOf(where, line string) step {
	line, _, _ = strings.Cut(line, "#")
	return step{where: where, words: strings.Fields(line)}
}

type scenario struct {
	name      string
	protocols []string
	steps     []step
}

// readScenarios reads testdata/*.flow, with each "do" replaced by the steps that it names.
func readScenarios(t *testing.T) (scenarios []*scenario) {
	files, err := filepath.Glob("testdata/*.flow")
	check(t, err)
	defined := map[string]*scenario{}
	for _, file := range files {
		text, err := os.ReadFile(file)
		check(t, err)
		var current *scenario
		for i, line := range strings.Split(string(text), "\n") {
			s := stepOf(fmt.Sprintf("%s:%d", file, i+1), line)
			switch {
			case len(s.words) == 0:
			case s.words[0] == "define":
				current = new(scenario)
				defined[strings.Join(s.words[1:], " ")] = current
			case s.words[0] == "scenario":
				protocols, title, _ := strings.Cut(strings.Join(s.words[1:], " "), ": ")
				name := strings.TrimSuffix(filepath.Base(file), ".flow") + "/" + title
				current = &scenario{name: name, protocols: strings.Fields(protocols)}
				scenarios = append(scenarios, current)
			default:
				if only, ok := strings.CutSuffix(s.words[0], ":"); ok {
					s.only, s.words = only, s.words[1:]
				}
				current.steps = append(current.steps, s)
			}
		}
	}
	for _, s := range scenarios {
		s.steps = expand(t, s.steps, defined)
	}
	return scenarios
}

func expand(t *testing.T, steps []step, defined map[string]*scenario) (expanded []step) {
	for _, s := range steps {
		if s.only != "" && s.only != "qsig" && s.only != "dss1" {
			t.Fatalf("%s: no protocol is called %s", s.where, s.only)
		}
		if s.words[0] != "do" {
			expanded = append(expanded, s)
			continue
		}
		definition := defined[strings.Join(s.words[1:], " ")]
		if definition == nil || s.only != "" {
			t.Fatalf("%s: no such definition, or a protocol before do", s.where)
		}
		for _, inner := range expand(t, definition.steps, defined) {
			inner.where += ", from " + s.where
			expanded = append(expanded, inner)
		}
	}
	return expanded
}

// stepsFor returns the steps of one protocol.
func (s *scenario) stepsFor(protocol string) []step {
	return slices.DeleteFunc(slices.Clone(s.steps), func(s step) bool { return s.only != "" && s.only != protocol })
}

// rigsFor returns the rigs that can take all the steps.
func rigsFor(steps []step) []rig {
	has := func(verbs ...string) bool {
		return slices.ContainsFunc(steps, func(s step) bool { return slices.Contains(verbs, s.words[0]) })
	}
	switch {
	case has("wait", "remote"):
		return []rig{virtualRig}
	case has("sg"):
		return []rig{iuaRig}
	case has("await"):
		return []rig{tcpRig}
	}
	return []rig{virtualRig, tcpRig, iuaRig}
}

func TestAgainstLibpri(t *testing.T) {
	program, readings := buildPBX(t), newReadings(t)
	// The runs mostly wait, so more go at once than the limit on parallel tests allows.
	var running sync.WaitGroup
	slots := make(chan struct{}, 8)
	for _, s := range readScenarios(t) {
		for _, protocol := range s.protocols {
			steps := s.stepsFor(protocol)
			for _, rig := range rigsFor(steps) {
				slots <- struct{}{}
				running.Go(func() {
					defer func() { <-slots }()
					t.Run(s.name+"/"+protocol+"/"+string(rig), func(t *testing.T) {
						w := &world{t: t, rig: rig, protocol: protocol, pbx: startPBX(t, program, protocol)}
						w.play(steps)
						readings[protocol].add(t.Name(), w)
					})
				})
			}
		}
	}
	running.Wait()
	for _, read := range readings {
		read.check(t)
	}
}
