package replay_test

import (
	"bytes"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/daemon/calllog"
	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/dissect/dissecttest"
	"github.com/isigw/isigw/internal/ladder"
	"github.com/isigw/isigw/internal/peer/benchtest"
	"github.com/isigw/isigw/internal/replay"
	"github.com/isigw/isigw/internal/testenv"
)

var plain replay.OfflineOptions

// from returns the records from the first whose line has a text.
func from(t *testing.T, records []capture.Record, text string) []capture.Record {
	t.Helper()
	var decoder dissect.Decoder
	i := slices.IndexFunc(records, func(r capture.Record) bool { return strings.Contains(decoder.Decode(r).Line(), text) })
	if i < 0 {
		t.Fatalf("no record has %q", text)
	}
	return records[i:]
}

func TestOfflineReproducesEveryOutput(t *testing.T) {
	t.Parallel()
	records := recorded(t, "*/*")
	outputs := 0
	for _, r := range records {
		if r.Dir == capture.Out || r.Kind == capture.Event && bytes.HasPrefix(r.Data, []byte(`{"kind"`)) {
			outputs++
		}
	}
	out := offline(t, records, plain, benchtest.Parsed(t))
	if out.isSame(t); out.counts[replay.Same] != outputs || out.counts[replay.Played] != len(records)-outputs {
		t.Errorf("%v of %d records with %d outputs", out.counts, len(records), outputs)
	}
	out.has(t, "same", "kind=pre-empted", "with CRV medium")
}

func TestOfflineUnderAnotherConfiguration(t *testing.T) {
	t.Parallel()
	records := recorded(t, "crt/pre-emption")
	out := offline(t, records, plain, benchtest.Parsed(t, "max_crv: medium", "max_crv: low"))
	out.has(t, "differs SETUP", `facility[1].apdus[0].pdus[0].crv: want "medium", got "low"`)
	out.has(t, "unexpected", "kind=pre-empted", "by a call of priority 13")

	filter, err := ladder.Query{User: "244-9-110"}.Filter()
	daemontest.Must(t, err)
	out = offline(t, records, replay.OfflineOptions{Filter: filter}, benchtest.Parsed(t))
	out.has(t, "same", "kind=refused")
	out.has(t, "filtered same", "kind=pre-empted")

	out = offline(t, recorded(t, "crt/border"), replay.OfflineOptions{Ignore: []string{"crv", "why"}}, benchtest.Parsed(t, "max_crv: medium", "max_crv: low"))
	out.isSame(t)
}

// A request that the other configuration accepts needs a commit that the capture does not have.
func TestOfflineSuppliesCommits(t *testing.T) {
	t.Parallel()
	records := recorded(t, "ccbs/denied")
	records = slices.DeleteFunc(records, func(r capture.Record) bool { return r.Kind == capture.PSS1 && r.Dir == capture.In && r.Data[4] == 0x5a })
	last := records[len(records)-1]
	records = append(records, capture.Record{Time: last.Time.Add(2 * time.Second), Node: last.Node, Kind: capture.Event, Data: []byte(`{"event":"tick"}`)})
	out := offline(t, records, plain, benchtest.Parsed(t, "last: 262-1001-1999\n    crt", "last: 262-1001-2999\n    crt"))
	out.has(t, "unexpected CONNECT", "ccbs.monitor-ack")
}

func TestOfflineRunsTimersOnItsOwnClock(t *testing.T) {
	records := dissecttest.Records(t, `
		0s gw ! north {"event":"start"}
		0s gw ! north {"event":"link-up","link":"north"}
		0s gw ! north {"event":"home-attached"}
		0s home > gw {"call":"a","pdus":[{"pdu":"isiic.setup","calling":"262-1001-1","called":"244-9-1"}]}
		1h gw ! north {"event":"stop"}`)
	out := new(outcome)
	var repeated time.Duration
	options := replay.OfflineOptions{Remark: func(string) {}, Report: func(f replay.Finding) {
		if out.add(f); f.Verdict == replay.Unexpected && f.Replayed.Title() == "SETUP" {
			repeated = f.Replayed.Time.Sub(dissecttest.Start)
		}
	}}
	options.Configs = append(options.Configs, benchtest.Parsed(t, "\nsubscribers:", "\ntimers: {call: {t303: 7s}}\nsubscribers:"))
	daemontest.Must(t, replay.Offline(t.Context(), captureOf(t, records), options))
	if out.has(t, "unexpected", "event=released", "cause=timer"); repeated != 7*time.Second {
		t.Errorf("SETUP is repeated after %v", repeated)
	}
}

func TestOfflineFromAnyPointOfTheRing(t *testing.T) {
	t.Parallel()
	config, stride := benchtest.Parsed(t), 3
	if testenv.Race {
		stride = 29
	}
	for _, pattern := range []string{"call/*", "crt/[bno]*", "crt/p*", "crt/total", "ic/*", "rose/*", "ccbs/cancel", "ccbs/denied", "ccbs/user-*"} {
		records := recorded(t, pattern)
		for cut := 1; cut < len(records)-5; cut += stride {
			if out := offline(t, records[cut:], plain, config); len(out.differences) > 0 {
				t.Errorf("%s from record %d:\n%s", pattern, cut, out.around(out.differences[0]))
				break
			}
		}
	}
}

func TestOfflineKeepsTheCircuitsOfEarlierCalls(t *testing.T) {
	t.Parallel()
	config, whole := benchtest.Parsed(t), recorded(t, "crt/pre-emption")
	out := offline(t, from(t, whole, "calling=244-9-112"), plain, config)
	out.isSame(t)
	out.has(t, "remark the capture begins")
	out.has(t, "skipped", "kind=pre-empted")
	out.has(t, "same SETUP", "calling=244-9-112") // only when the victim's circuit is free

	// The call that fills the link is in none of these records.
	refusal := from(t, whole, "calling=244-9-110")
	refusal = refusal[:len(refusal)-len(from(t, refusal, "calling=244-9-112"))]
	out = offline(t, refusal, plain, config)
	out.has(t, "missing", "kind=refused")
	out.has(t, "remark link south was full", "--busy south=1")
	offline(t, refusal, replay.OfflineOptions{Busy: map[string]int{"south": 1}}, config).isSame(t)
}

func TestOfflineComparesANewRequestOnAnEarlierConnection(t *testing.T) {
	t.Parallel()
	g := benchtest.Start(t)
	playText(t, g, `
steps:
  - {send: north, message: setup, calling: 2449, called: 2621, pdus: [{pdu: ccbs.monitor, ccbsi: 1, calling: 244-9-1, called: 262-1001-1001}]}
  - {expect: north, message: connect}
  - {send: north, message: facility, pdus: [{pdu: ccbs.monitor, ccbsi: 1, calling: 244-9-2, called: 262-1001-1002}]}
  - {expect: north, pdus: [{pdu: ccbs.monitor-ack}]}
  - {send: home, user: 262-1001-1001, state: free}
  - {expect: north, pdus: [{pdu: ccbs.free-notification}]}
  - {send: home, user: 262-1001-1002, state: free}
  - {expect: north, pdus: [{pdu: ccbs.free-notification}]}
ignore: [{on: home, watch: true}]`)
	out := offline(t, from(t, g.Records(), "calling=244-9-2"), plain, benchtest.Parsed(t))
	out.isSame(t)
	out.has(t, "same FACILITY", "ccbs.free-notification", "244-9-2")
	out.has(t, "skipped FACILITY", "ccbs.free-notification", "244-9-1")
}

func TestOfflineFollowsTheOperator(t *testing.T) {
	t.Parallel()
	g, ctx := benchtest.Start(t), daemontest.Context(t)
	play(t, g, "call/*")
	lowered := []string{"max_crv: medium", "max_crv: low"}
	_, err := client.Do[struct{}](ctx, g.API, http.MethodPost, "/v1/subscribers/262-1001-2001/provide", nil,
		map[string]any{"crt": map[string]string{"default": "total", "min": "none", "max": "total"}})
	daemontest.Must(t, err)
	daemontest.Must(t, g.Bench.Send(ctx, "", []byte(`{"call":"kept","pdus":[{"pdu":"isiic.setup","calling":"262-1001-2001","called":"244-9-1"}]}`)))
	daemontest.Must(t, g.Bench.Settle(ctx))
	calls, err := g.API.Calls(ctx, calllog.Filter{}, 0)
	daemontest.Must(t, err)
	_, err = g.API.ClearCall(ctx, calls.Calls[0].ID)
	daemontest.Must(t, err)
	daemontest.Must(t, g.Bench.Settle(ctx))
	daemontest.Must(t, g.Bench.Clear(ctx))
	g.Write(benchtest.Config(t, lowered...))
	_, err = g.API.Reload(ctx)
	daemontest.Must(t, err)
	playText(t, g, `
steps:
  - {send: north, message: setup, called: 2621, pdus: [{pdu: isiic.setup, originating: 244-9, calling: 244-9-1, called: 262-1001-1}, {pdu: crt.isi-forward, crv: total}]}
  - {expect: home, crv: low}
  - {expect: north}`)
	records := g.Records()
	for _, part := range [][]capture.Record{records, from(t, records, "event=subscribers")} {
		out := offline(t, part, plain, benchtest.Parsed(t), benchtest.Parsed(t, lowered...))
		out.isSame(t)
		out.has(t, "same SETUP", "calling=262-1001-2001", "crv=total")
		out.has(t, "same", "cleared by the operator")
	}
	out := offline(t, records, plain, benchtest.Parsed(t))
	out.has(t, "remark the configuration was reloaded")
	out.has(t, "differs", `home.crv: want "low", got "medium"`)

	g.Restart(daemon.Options{})
	g.Open()
	play(t, g, "call/transit")
	out = offline(t, append(records, g.Records()...), plain, benchtest.Parsed(t), benchtest.Parsed(t, lowered...))
	out.isSame(t)
	out.has(t, "remark", "with 1 stored records")
}

// FuzzOffline damages one record of a real capture, and cuts off its start.
func FuzzOffline(f *testing.F) {
	records, config := recorded(f, "c[cr]*/[pu]*"), benchtest.Parsed(f)
	for i := 0; i < len(records); i += 16 {
		f.Add(uint16(i/2), uint16(i), records[i].Data)
	}
	f.Add(uint16(0), uint16(9), []byte(`{"event":"stored","seq":18446744073709551615}`))
	f.Fuzz(func(t *testing.T, cut, at uint16, data []byte) {
		damaged := slices.Clone(records)
		damaged[int(at)%len(damaged)].Data = data
		damaged = damaged[int(cut)%(len(damaged)/2):]
		if out := offline(t, damaged, plain, config); len(out.lines) < len(damaged)-1 {
			t.Errorf("%d findings for %d records", len(out.lines), len(damaged))
		}
	})
}
