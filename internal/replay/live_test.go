package replay_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/internal/dissect/dissecttest"
	"github.com/isigw/isigw/internal/ladder"
	"github.com/isigw/isigw/internal/peer/benchtest"
	"github.com/isigw/isigw/internal/replay"
)

func live(t *testing.T, g *benchtest.Gateway, records []capture.Record, choice replay.Choice, o replay.LiveOptions) *outcome {
	t.Helper()
	dialogue, err := captureOf(t, records).Dialogue(choice)
	daemontest.Must(t, err)
	out := new(outcome)
	o.Report = out.add
	daemontest.Must(t, replay.Live(t.Context(), g.Bench, dialogue, o))
	if calls := g.Status().Calls; calls != 0 {
		t.Errorf("%d calls are left", calls)
	}
	return out
}

var (
	every   = replay.Choice{Every: true}
	patient = replay.LiveOptions{Timeout: daemontest.Patience}
)

func TestLiveTranslatesWhatTheGatewayChooses(t *testing.T) {
	t.Parallel()
	records := recorded(t, "*/*")
	// As side b it picks other circuits, and by now other references, handles and invoke ids too.
	g := benchtest.Start(t, "max_crv: medium", "max_crv: medium\n    side: b")
	play(t, g, "ic/*")
	play(t, g, "call/group")
	out := live(t, g, records, every, patient)
	out.isSame(t)
	out.has(t, "same FACILITY", "request-not-supported")
	if out.counts[replay.Skipped] > 0 {
		t.Error(out.counts)
	}
}

func TestLiveReportsDifferences(t *testing.T) {
	t.Parallel()
	out := live(t, benchtest.Start(t, "max_crv: medium", "max_crv: low"), recorded(t, "crt/border"), every, patient)
	if out.has(t, "differs SETUP", `crv: want "medium", got "low"`); len(out.differences) != 1 {
		t.Error(out.differences)
	}

	// The call is refused: another message comes on one link, and none on the other.
	out = live(t, benchtest.Start(t, `"2405"`, `"2406"`), recorded(t, "call/transit"), every, replay.LiveOptions{Timeout: time.Second})
	out.has(t, "missing SETUP")
	out.has(t, "skipped DISCONNECT")
	if !slices.ContainsFunc(out.differences, func(line string) bool { return strings.Contains(line, "no-route") }) {
		t.Error(out.differences)
	}

	// The call goes on: its SETUP was never recorded.
	out = live(t, benchtest.Start(t, "max_crv: medium", "accept_from: [240-5]"), recorded(t, "call/refused"), every, replay.LiveOptions{Timeout: time.Second})
	out.has(t, "unexpected home", "event=offered")
}

// foreign is a call as tcpdump saw it, after the end of one that had begun earlier.
func foreign(t *testing.T, link string) (records []capture.Record) {
	for _, r := range dissecttest.Records(t, `
		0s 192.0.2.1 > 192.0.2.9 {"message":"release","call_ref":5}
		0s 192.0.2.9 > 192.0.2.1 {"message":"setup","call_ref":900,"calling":"2449","called":"2621","apdus":[{"id":-5,"pdus":[{"pdu":"ccbs.cancellation","calling":"244-9-1","called":"262-1001-1"}],"form":"call-independent"},{"id":-6,"code":"1.2.3"}]}
		1ms 192.0.2.1 > 192.0.2.9 {"message":"connect","call_ref":900,"call_ref_flag":true,"apdus":[{"apdu":"reject","id":-6,"problem":"invoke:unrecognised-operation"}]}
		200ms 192.0.2.9 > 192.0.2.1 {"message":"release","call_ref":900,"cause":16}
		1ms 192.0.2.1 > 192.0.2.9 {"message":"release-complete","call_ref":900,"call_ref_flag":true}`) {
		if r.Node == "192.0.2.1" {
			r.Link = link
			records = append(records, r)
		}
	}
	return records
}

func TestLivePlaysAnotherToolsCaptureAtItsPace(t *testing.T) {
	t.Parallel()
	g := benchtest.Start(t)
	dialogue, err := captureOf(t, foreign(t, "192.0.2.1:2905-192.0.2.9:2905")).Dialogue(replay.Choice{Links: []string{""}})
	daemontest.Must(t, err)
	if got := fmt.Sprint(dialogue.Remarks); !strings.Contains(got, "playing 192.0.2.9 against") || !strings.Contains(got, "left out: 1 messages") {
		t.Error(got)
	}
	for i := range dialogue.Steps {
		dialogue.Steps[i].Link = "north"
		dialogue.Steps[i].Call.End = "north"
	}
	out, started := new(outcome), time.Now()
	daemontest.Must(t, replay.Live(t.Context(), g.Bench, dialogue, replay.LiveOptions{Speed: 2, Timeout: daemontest.Patience, Report: out.add}))
	if out.isSame(t); out.counts[replay.Same] != 2 || time.Since(started) < 100*time.Millisecond {
		t.Errorf("%v in %v", out.counts, time.Since(started))
	}
	sent := g.Records()
	if m := from(t, sent, "SETUP")[0]; slices.Equal(m.Data, dialogue.Steps[0].Data) {
		t.Error("the SETUP has kept its reference and ids")
	}
}

func TestChoices(t *testing.T) {
	const first, second = "192.0.2.1:2905-192.0.2.9:2905", "192.0.2.1:2906-192.0.2.9:2906"
	one, two := foreign(t, first), append(foreign(t, first), foreign(t, second)...)
	own := dissecttest.Records(t, `
		0s west > hub {"message":"setup"}
		0s hub > east {"message":"setup"}
		0s home > hub {"user":"1-1-1","state":"free"}`)
	onward := one[1] // the SETUP, passed on by the host that got it
	onward.Link, onward.Peer, onward.Dir = "192.0.2.1:2905-192.0.2.7:2905", "192.0.2.7", capture.Out
	transit := append(slices.Clone(one), onward)
	nobody, err := ladder.Query{User: "9-9-9"}.Filter()
	daemontest.Must(t, err)
	link := func(name string) []string { return []string{name} }
	for _, c := range []struct {
		records []capture.Record
		choice  replay.Choice
		want    string
	}{
		{one, every, "playing 192.0.2.9 against the part of 192.0.2.1"},
		{one, replay.Choice{Links: link(""), Sides: link("192.0.2.1")}, "playing 192.0.2.1 against the part of 192.0.2.9"},
		{one, replay.Choice{Links: link(""), Sides: link("north")}, "ask: say with --side which end of " + first + " to play: 192.0.2.1 or 192.0.2.9"},
		{one[2:], every, "ask: say with --side"},
		{one[2:], replay.Choice{Every: true, Sides: link("192.0.2.9")}, "all 3 messages are of calls"},
		{one, replay.Choice{Home: true}, "ask: the capture holds no traffic of the home interface"},
		{one, replay.Choice{Every: true, Filter: nobody}, "no message passes"},
		{two, every, "ask: the capture has 2 links; choose with --link, by name or number:\n  1  " + first + "  (5 messages)\n  2  " + second},
		{two, replay.Choice{Links: link("2")}, "[" + second + "]"},
		{two, replay.Choice{Links: link("192.0.2.9")}, "ask: \"192.0.2.9\" fits 2 links"},
		{two, replay.Choice{Links: []string{"1", first}}, "ask: link " + first + " is named twice"},
		{two, replay.Choice{Links: link("192.0.2.9:2906")}, "[" + second + "]"},
		{two, replay.Choice{Links: []string{"1", "2"}}, "ask: say with --side"},
		{transit, replay.Choice{Links: []string{"1", "2"}}, "playing 192.0.2.9 against the part of 192.0.2.1 playing 192.0.2.7 against the part of 192.0.2.1"},
		{own, every, "ask: several gateways recorded this capture; choose one with --node: west, hub, east"},
		{own, replay.Choice{Node: "hub", Every: true}, "[west east]"},
		{own, replay.Choice{Node: "hub", Links: link("west")}, "link east is not played"},
		{own, replay.Choice{Node: "hub", Links: link("west")}, "the home SwMI is not played"},
		{own, replay.Choice{Node: "hub", Links: link("east"), Sides: link("hub")}, "playing hub against the part of east"},
		{own, replay.Choice{Node: "hub", Links: link("south")}, "ask: the capture has no link \"south\""},
	} {
		dialogue, err := captureOf(t, c.records).Dialogue(c.choice)
		got := fmt.Sprint(err)
		if _, asks := errors.AsType[replay.ChoiceError](err); asks {
			got = "ask: " + got
		} else if err == nil {
			got = fmt.Sprint(dialogue.Links, dialogue.Remarks)
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%+v: got %s\nwant %s", c.choice, got, c.want)
		}
	}
}
