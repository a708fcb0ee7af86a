package daemon_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"

	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/daemon/calllog"
	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/internal/daemon/logging"
	"github.com/isigw/isigw/internal/testenv"
	"github.com/isigw/isigw/ssbridge"
)

func TestMetricsCountWhatHappensAndAreInTheManual(t *testing.T) {
	b := newBorder(t, westConfig(listenTCP+", circuits: 1", ""), daemon.Options{})
	b.westHome.RequestCCBS(b.eastHome, alice, bob)
	b.westHome.Call(b.eastHome, "a1", "262-1001-1001", "244-9-4001", 0)
	b.westHome.Dial("a2", 2, "262-1001-1002", "244-9-4002", 0)
	b.westHome.Await(`"a2"`, `"released"`)
	b.westHome.Call(b.eastHome, "a3", "262-1001-1003", "244-9-4003", 15)
	body, err := b.west.API.Open(daemontest.Context(t), http.MethodGet, "/metrics", nil, nil)
	must(t, err)
	defer body.Close()
	text, err := io.ReadAll(body)
	must(t, err)
	for _, want := range []string{
		`isigw_active 1`, `isigw_calls 1`, `isigw_home_attached 1`, `isigw_link_up{link="east"} 1`,
		`isigw_link_calls{crv="low",link="east"} 1`, `isigw_link_circuits_in_use{link="east"} 1`,
		`isigw_preemptions_total{crv="low",link="east"} 1`, `isigw_calls_refused_total{cause="congestion"} 1`,
		`isigw_calls_ended_total{answered="true",crv="low",kind="individual"} 1`,
		`isigw_call_causes_total{cause="called-busy",cleared_by="called"} 1`,
		`isigw_ccbs_requests{queue="A"} 1`, `isigw_service_events_total{code="accepted",kind="service",service="ccbs"} 1`,
		`isigw_capture_dropped_total{where="file"} 0`,
	} {
		if !bytes.Contains(text, []byte("\n"+want+"\n")) {
			t.Errorf("no %s", want)
		}
	}
	if bytes.Contains(text, []byte("isigw_message_latency_seconds_count 0\n")) {
		t.Error("no latency was sampled")
	}
	if problems, err := promlint.New(bytes.NewReader(text)).Lint(); err != nil || len(problems) > 0 {
		t.Errorf("%v, %v", problems, err)
	}
	manual, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "operations.md"))
	must(t, err)
	for line := range strings.Lines(string(text)) {
		if rest, ours := strings.CutPrefix(line, "# TYPE isigw_"); ours && !bytes.Contains(manual, []byte("`"+strings.Fields(rest)[0]+"`")) {
			t.Errorf("the manual lacks %s", line)
		}
	}
}

func TestTheLogHasDecisionsAndAtDebugTransitions(t *testing.T) {
	var text bytes.Buffer
	log := logging.NewOutput(&text, false, false)
	b := newBorder(t, westConfig(listenTCP+", circuits: 1", ""), daemon.Options{Log: log})
	b.westHome.Call(b.eastHome, "a1", alice, bob, 0)
	b.west.Write(westConfig(listenTCP+", circuits: 1", "log: {level: debug}"))
	_, err := b.west.Reload()
	must(t, err)
	b.westHome.Call(b.eastHome, "a2", "262-1001-1003", "244-9-4003", 15)
	must(t, b.west.Close())
	log.Close()

	before, after, _ := strings.Cut(text.String(), `"reloaded"`)
	if !strings.Contains(before, `"link up"`) || strings.Contains(before, "transition") {
		t.Errorf("at info:\n%s", before)
	}
	for _, want := range []string{
		`"level":"warn","link":"east","call":1,"by_call":2,"calling":"262-1001-1007","called":"244-9-4711","code":"low","why":"pre-empted on link east`,
		`"level":"debug","link":"east","call":2,"calling":"262-1001-1003","called":"244-9-4003","from":"null","to":"call-initiated"`,
	} {
		if !strings.Contains(after, want) {
			t.Errorf("no %s in\n%s", want, after)
		}
	}
}

func TestALogThatNobodyReadsStallsNoCall(t *testing.T) {
	reader, writer := io.Pipe()
	defer reader.Close()
	log := logging.NewOutput(writer, false, false)
	b := newBorder(t, westConfig(listenTCP, "log: {level: debug}"), daemon.Options{Log: log})
	for filler := log.Logger(); log.Dropped() == 0; {
		filler.Info().Msg(strings.Repeat("x", 100))
	}
	b.westHome.Call(b.eastHome, "a1", alice, bob, 0)
	b.hangsUp("a1")
}

func TestRecordsAreFollowedAndFoundAfterARestart(t *testing.T) {
	b := newBorder(t, westConfig(listenTCP, "records: {file: calls.jsonl}"), daemon.Options{})
	next := func(filter calllog.Filter, follow bool) func() (r ssbridge.CallInfo) {
		lines, err := b.west.API.Records(daemontest.Context(t), filter, 0, follow)
		must(t, err)
		t.Cleanup(func() { lines.Close() })
		return func() (r ssbridge.CallInfo) {
			if lines.Scan() {
				must(t, json.Unmarshal(lines.Bytes(), &r))
			}
			return r
		}
	}
	live := next(calllog.Filter{User: itsi(bob)}, true)
	for i, called := range []string{"244-9-4001", bob, "244-9-4002"} {
		b.westHome.Call(b.eastHome, fmt.Sprint("a", i), alice, called, 0)
		b.hangsUp(fmt.Sprint("a", i))
	}
	seen := live()
	if seen.ID != 2 || seen.Kind != ssbridge.KindIndividual || seen.Out.Link != "east" || seen.Cause != "user-request" || seen.ClearedBy != "caller" {
		t.Errorf("followed %+v", seen)
	}
	b.west.Restart(daemon.Options{})
	found := next(calllog.Filter{Since: seen.Ended, Until: seen.Ended.Add(1)}, false)
	if first, second := found(), found(); first != seen || second.ID != 0 {
		t.Errorf("found %+v and %+v", first, second)
	}
}
