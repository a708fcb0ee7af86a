package scenario

import (
	"errors"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/internal/peer/benchtest"
	"github.com/isigw/isigw/internal/replay"
	"github.com/isigw/isigw/internal/testenv"
)

var patient = Options{Timeout: daemontest.Patience}

// shipped returns the scenarios, and their names such as "crt/border".
func shipped(t testing.TB) (all []*Scenario, names []string) {
	paths, err := filepath.Glob(filepath.Join(testenv.Root(t), "scenarios", "*", "*.yaml"))
	if err != nil || len(paths) == 0 {
		t.Fatal("no scenarios are found", err)
	}
	for _, path := range paths {
		s, err := Load(path, nil)
		daemontest.Must(t, err)
		all, names = append(all, s), append(names, filepath.Base(filepath.Dir(path))+"/"+strings.TrimSuffix(filepath.Base(path), ".yaml"))
	}
	return all, names
}

func TestShippedScenariosPassAndLeaveNothingBehind(t *testing.T) {
	t.Parallel()
	all, names := shipped(t)
	g := benchtest.Start(t)
	// A home SwMI that has attached again may hear once more of a request that has ended.
	repeated := parse(t, "ignore: [{on: home, pdus: [{pdu: ccbs.cancelled}]}]\nsteps: [{wait: 1s}]").ignored
	for round := range 2 { // the second is on new associations, and backwards
		for i := range all {
			if round == 1 {
				if i = len(all) - 1 - i; !strings.HasPrefix(names[i], "ccbs/") {
					all[i].ignored = append(all[i].ignored, repeated...)
				}
			}
			if err := all[i].Run(t.Context(), g.Bench, patient); err != nil {
				t.Errorf("round %d: %v", round, err)
			}
		}
		if status := g.Status(); status.Calls != 0 {
			t.Errorf("round %d leaves %d calls", round, status.Calls)
		}
		g.Open()
	}
}

func TestEachShippedScenarioFailsUnderAnotherConfiguration(t *testing.T) {
	t.Parallel()
	served := []string{"last: 262-1001-1999\n    crt", "last: 262-1001-2999\n    crt"}
	barred := []string{"max_crv: medium", "services: []"}
	changes := map[string]struct {
		edits []string
		shows string
	}{
		"call/group":        {[]string{"mni: 244-9,", "mni: 244-8,"}, "want call-proceeding, got release-complete"},
		"call/incoming":     {[]string{`number: "2621"`, `number: "2622"`}, "cause=no-route"},
		"call/outgoing":     {[]string{`"2449"`, `"2448"`}, `called: want "2449", got "2448"`},
		"call/refused":      {[]string{"max_crv: medium", "accept_from: [240-5]"}, "want release-complete, got call-proceeding"},
		"call/transit":      {[]string{`"2405"`, `"2406"`}, "cause=no-route"},
		"ccbs/cancel":       {[]string{"ccbs: true", "ccbs: false"}, "reject=not-subscribed"},
		"ccbs/denied":       {served, "reject: want long-term-denial, got nothing"},
		"ccbs/user-a":       {barred, "ccbs.call-information-retention"},
		"ccbs/user-b":       {[]string{"ccbs: true", "ccbs: false"}, "reject: want nothing, got long-term-denial"},
		"crt/border":        {[]string{"max_crv: medium", "max_crv: low"}, "crv: want medium, got low"},
		"crt/not-provided":  {served, "want no {pdu: crt.isi-forward}, got one"},
		"crt/outgoing":      {[]string{"max: medium", "max: total"}, "crv: want medium, got total"},
		"crt/pbx":           {[]string{"protocol: qsig", "protocol: qsig\n    protection: {medium: 1}"}, "level=low"},
		"crt/pre-emption":   {[]string{"\nsubscribers:", "\npreemption: {beats: {13: medium}}\nsubscribers:"}, "cause=pre-empted"},
		"crt/total":         {[]string{"circuits: 1\n", "circuits: 2\n"}, "event: want released, got routed"},
		"ic/fails":          {[]string{"services: [crt, ccbs]", "services: all"}, "also  south: SETUP"},
		"ic/include":        {[]string{"ic: true", "ic: false"}, "cause=not-subscribed"},
		"ic/not-subscribed": {served, "also  north: SETUP"},
		"rose/errors":       {[]string{"\nsubscribers:", "\nhome: {services: [40]}\nsubscribers:"}, "also  home:"},
		"rose/transit":      {[]string{"services: [crt, ccbs]", "services: all"}, "also  south: FACILITY"},
	}
	all, names := shipped(t)
	for i, s := range all {
		t.Run(names[i], func(t *testing.T) {
			t.Parallel()
			change, listed := changes[names[i]]
			if !listed {
				t.Fatal("no configuration is known to fail it")
			}
			if strings.HasPrefix(names[i], "ic/") && names[i] != "ic/include" {
				s.Ends = append(s.Ends, End{Name: "south"}) // so that a failure shows that link too
			}
			var err error
			// Some fail by a timeout, which is kept short unless the machine is too slow for that.
			for timeout := 100 * time.Millisecond; timeout < daemontest.Patience; timeout *= 8 {
				err = s.Run(t.Context(), benchtest.Start(t, change.edits...).Bench, Options{Timeout: timeout})
				if _, failed := errors.AsType[*Failure](err); failed && strings.Contains(err.Error(), change.shows) {
					return
				} else if !failed || !strings.Contains(err.Error(), "nothing came") {
					break
				}
			}
			t.Errorf("want a failure that shows %q, got %v", change.shows, err)
		})
	}
}

func fromCapture(t *testing.T, g *benchtest.Gateway) *Scenario {
	t.Helper()
	var recorded replay.Capture
	for _, r := range g.Records() {
		daemontest.Must(t, recorded.Add(r))
	}
	dialogue, err := recorded.Dialogue(replay.Choice{Every: true})
	daemontest.Must(t, err)
	for i := range dialogue.Steps { // or a slow machine's pauses would become waits and timeouts
		dialogue.Steps[i].Time = dialogue.Steps[0].Time
	}
	text, _, err := FromDialogue(dialogue, "recorded", func() {})
	daemontest.Must(t, err)
	s, err := Parse("recorded.yaml", text, nil)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestACaptureBecomesAScenarioThatPasses(t *testing.T) {
	t.Parallel()
	all, _ := shipped(t)
	g := benchtest.Start(t)
	for _, s := range append(all, parse(t, oddMessages)) {
		daemontest.Must(t, s.Run(t.Context(), g.Bench, patient))
	}
	recorded := fromCapture(t, g)

	// This gateway has other references, handles and invoke ids to give.
	other := benchtest.Start(t)
	daemontest.Must(t, other.Bench.Send(t.Context(), "", []byte(`{"call":"x","pdus":[{"pdu":"isiic.setup","calling":"262-1001-1","called":"262-1001-2"}]}`)))
	daemontest.Must(t, other.Bench.Send(t.Context(), "", []byte(`{"call":"y","pdus":[{"pdu":"isiic.setup","calling":"262-1001-1","called":"244-9-2"}]}`)))
	daemontest.Must(t, other.Bench.Settle(t.Context()))
	daemontest.Must(t, other.Bench.Clear(t.Context()))
	if err := recorded.Run(t.Context(), other.Bench, patient); err != nil {
		t.Error(err)
	}

	err := recorded.Run(t.Context(), benchtest.Start(t, "max_crv: medium", "max_crv: low").Bench, patient)
	if err == nil || !strings.Contains(err.Error(), "crv: want medium, got low") {
		t.Errorf("under another max_crv: %v", err)
	}
}

// oddMessages are what a capture may hold and short keys cannot say.
const oddMessages = `
steps:
  - {send: north, wire: ffff}
  - {send: north, message: facility, call_ref: 77, call_ref_flag: true}
  - {expect: north, message: release-complete, call_ref: 77, cause: invalid-call-reference}
  - {send: north, wire: 0802004e05040288901803a98381 1c}
  - {expect: north, message: release-complete, call_ref: 78}
  - {send: north, message: restart}
  - {expect: north, message: restart-acknowledge}
  - {send: home, json: "{\"call\":\"$$5 \\u001b[0m\",\"colour\":1}"}
  - {expect: home, field: colour}
  - {send: home, json: "not JSON"}
  - {expect: home, error: {not: null}}
  - send: pbx
    message: setup
    called: 61007
    ies: [{ie: bearer, capability: speech, layer1: a-law}, {ie: display, text: "$$x: \"y\" #é"}]
  - {expect: pbx, message: call-proceeding}
  - {expect: home, call: a, event: offered}
`
