package main

import (
	"encoding/json"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/daemon/calllog"
	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/load"
	"github.com/isigw/isigw/internal/peer"
	"github.com/isigw/isigw/ssbridge"
)

const loadedGateway = `
node: {mni: 240-5, number: "2405"}
subscribers: [{first: 240-5-1, last: 240-5-1000, ccbs: true, crt: {default: low, min: none, max: total}}]
links:
  - {name: west, listen: "sctp+udp://127.0.0.1:0", swmis: [{mni: 262-1001, number: "2621"}], limits: {setup_rate: %d}}
  - {name: east, listen: "tcp://127.0.0.1:0", swmis: [{mni: 244-9, number: "2449"}]}
`

const (
	loadParties = "load --from 262-1001-1 --from-number 2621 --to 244-9-1 --to-number 2449 "
	loadAtHome  = " --to 240-5-1 --to-number 2405 "
)

func startLoaded(t *testing.T, setupRate int) (g *daemontest.Gateway, caller, answerer string) {
	g = daemontest.Start(t, fmt.Sprintf(loadedGateway, setupRate), daemon.Options{})
	return g, " --connect caller=" + g.Link("west").URL, " --connect answerer=" + g.Link("east").URL
}

func runLoad(t *testing.T, wantCode int, flags string) (report load.Report, stdout, stderr string) {
	t.Helper()
	var out, errs strings.Builder
	if code := execute(t.Context(), strings.Fields(loadParties+"--timeout 30s --wait 30s "+flags), nil, &out, &errs); code != wantCode {
		t.Fatalf("%s: exit code %d\n%s%s", flags, code, &out, &errs)
	}
	if strings.Contains(flags, "--json") {
		daemontest.Must(t, json.Unmarshal([]byte(out.String()), &report))
	}
	return report, out.String(), errs.String()
}

func TestLoadThroughATransitGateway(t *testing.T) {
	g, caller, answerer := startLoaded(t, 100000)
	r, _, _ := runLoad(t, 0, "--json --calls 500 --rate max --hold 1ms --crv medium --ccbs 100 --ccbs-rate 5000"+caller+answerer)
	if r.Calls.Completed != 500 || r.Requests.Completed != 100 || r.Messages < 500*16+100*6 || r.Calls.Latency.P50 <= 0 {
		t.Errorf("%+v", r)
	}
	daemontest.Eventually(t, "no call is left", func() bool { return g.Status().Legs == 0 })
	records, err := g.API.Records(t.Context(), calllog.Filter{}, 1000, false)
	daemontest.Must(t, err)
	defer records.Close()
	protected := 0
	for records.Scan() {
		var record ssbridge.CallInfo
		if daemontest.Must(t, json.Unmarshal([]byte(records.Text()), &record)); record.CRV == anfisiss.CRVMedium && !record.Answered.IsZero() {
			protected++
		}
	}
	if protected != 500 {
		t.Errorf("the gateway has had %d protected calls", protected)
	}
}

func TestLoadAsTheHomeSwMI(t *testing.T) {
	g, caller, _ := startLoaded(t, 100000)
	r, _, _ := runLoad(t, 0, "--json --rate 2000 --duration 50ms --ccbs 50 --ccbs-rate max --home "+g.URL()+loadAtHome+caller)
	if r.Calls.Completed != 100 || r.Requests.Lost != 0 {
		t.Errorf("%+v", r)
	}
	daemontest.Eventually(t, "the requests are cancelled", func() bool { return g.Status().CCBS.QueueB == 0 })
	// A user B has room for five.
	r, _, _ = runLoad(t, 1, "--json --calls 0 --ccbs 60 --ccbs-rate max --users 10 --in-flight 1 --keep --from 262-1001-500"+loadAtHome+caller)
	if standing := g.Status().CCBS.QueueB; standing != 50 || r.Requests.Causes["refused: short-term-denial"] != 10 {
		t.Errorf("%d stand after %+v", standing, r)
	}
}

func TestLoadSaysWhyCallsAreLost(t *testing.T) {
	g, caller, answerer := startLoaded(t, 1)
	_, out, errs := runLoad(t, 1, "--calls 200 --rate max"+caller+answerer)
	if !strings.Contains(out, "refused: congestion") || !strings.Contains(errs, "limits.setup_rate") {
		t.Errorf("%s%s", out, errs)
	}
	g.Home() // which never answers
	if r, _, _ := runLoad(t, 1, "--json --calls 3 --rate max --priority 15 --timeout 100ms"+loadAtHome+caller); r.Calls.Causes["timeout"] != 3 {
		t.Errorf("%+v", r)
	}
}

func TestLoadReportsALostLink(t *testing.T) {
	var setups atomic.Int32
	far, err := peer.StartLink(link.Config{Listen: "tcp://127.0.0.1:0"}, func([]byte) { setups.Add(1) })
	daemontest.Must(t, err)
	go func() {
		defer far.Close()
		daemontest.Eventually(t, "the calls have come", func() bool { return setups.Load() == 5 })
	}()
	r, _, errs := runLoad(t, 1, "--json --calls 5 --rate max --no-probe --connect "+far.URL())
	if r.Calls.Causes["link lost"] != 5 || !strings.Contains(errs, "went down") {
		t.Errorf("%+v, %s", r, errs)
	}
}

func TestLoadRefusesBadUsage(t *testing.T) {
	const listen = " --listen tcp://127.0.0.1:0"
	for flags, want := range map[string]string{
		"":                                 "a link to call on",
		"--listen north=tcp://127.0.0.1:0": "caller or answerer",
		"--rate 0" + listen:                "--rate",
		"--rate NaN" + listen:              "a rate is from",
		"--calls 0" + listen:               "neither a call",
		"--users 0" + listen:               "users",
		"--to 244-9-16777000" + listen:     "users",
		"--to-number 12a" + listen:         "digits",
		"--priority 256" + listen:          "--priority",
		"--crv high" + listen:              "--crv",
		"--in-flight 15001" + listen:       "in flight",
		"--hold -1s" + listen:              "negative",
	} {
		if _, _, errs := runLoad(t, 2, flags); !strings.Contains(errs, want) {
			t.Errorf("%s: %s", flags, errs)
		}
	}
}
