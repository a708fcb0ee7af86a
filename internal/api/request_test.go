package api_test

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/isigw/isigw/internal/api"
	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/daemon/calllog"
	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/isi"
)

func TestABadRequestIsToldWhy(t *testing.T) {
	g := daemontest.Start(t, node+"metrics: false\ncapture: {ring: off}", daemon.Options{})
	for request, want := range map[string]string{
		"GET /v1/nothing":                                   "404 no such route",
		"POST /v1/status":                                   "405 this route takes GET",
		"GET /v1/reload":                                    "405 this route takes POST",
		"GET /v1/home":                                      "426 is a WebSocket",
		"GET /v1/calls?user=4711":                           "400 user: ",
		"GET /v1/calls?limit=10001":                         "400 limit: want a number from 1 to 10000",
		"GET /v1/calls?limit=1&limit=2":                     "400 limit: want one value",
		"GET /v1/calls?%zz":                                 "400 the query cannot be read",
		"GET /v1/records?since=yesterday":                   "400 since: want a time",
		"GET /v1/ccbs?ccbsi=1":                              "400 need a user",
		"GET /v1/capture?last=-5m":                          "400 last: want a duration",
		"GET /v1/trace?service=nothing":                     "400 service: ",
		"DELETE /v1/calls/x":                                "400 id: ",
		"DELETE /v1/calls/9":                                "404 no such call",
		"DELETE /v1/ccbs/0-0-0":                             "400 nobody's",
		"DELETE /v1/ccbs/" + alice:                          "404 no such request",
		"DELETE /v1/ccbs/" + alice + "?ccbsi=":              "400 want one value",
		"DELETE /v1/ccbs/" + alice + "?queue=c":             "400 want A or B",
		"POST /v1/links/south/block":                        "404 no such link",
		"POST /v1/links/north/restart":                      "409 the link is down",
		"GET /v1/capture":                                   "409 turned off",
		"GET /v1/trace":                                     "409 turned off",
		"GET /metrics":                                      "409 turned off",
		`PUT /v1/echo {"text":"a"}`:                         `200 {"text":"a"}`,
		`PUT /v1/echo {"test":"a"}`:                         "400 unknown field",
		`PUT /v1/echo {}{}`:                                 "400 text follows",
		`PUT /v1/echo "` + strings.Repeat("x", api.MaxBody): "413 at most",
	} {
		parts := append(strings.SplitN(request, " ", 3), "")
		status, _ := strconv.Atoi(want[:3])
		call{method: parts[0], url: g.URL() + parts[1], body: parts[2]}.expect(t, status, want[4:])
	}
}

func TestStreamsAreBounded(t *testing.T) {
	g := daemontest.Start(t, node, daemon.Options{})
	var last *client.Lines
	for range api.MaxStreams {
		var err error
		last, err = g.API.Trace(daemontest.Context(t), client.TraceOptions{})
		must(t, err)
	}
	records := call{url: g.URL() + "/v1/records"}
	records.expect(t, http.StatusTooManyRequests, "running already")
	g.Home()
	call{url: g.URL() + "/v1/status"}.expect(t, http.StatusOK, `"attached":true`)
	must(t, last.Close())
	daemontest.Eventually(t, "the place is free", func() bool { return records.do(t).status == http.StatusOK })
}

func TestListingsAreFilteredAndLimited(t *testing.T) {
	g := daemontest.Start(t, node, daemon.Options{})
	home, ctx := g.Home(), daemontest.Context(t)
	user := func(ssi isi.SSI) isi.ITSI { return isi.NewITSI(isi.NewMNI(262, 1001), ssi) }
	for _, called := range []isi.SSI{1101, 1102, 1103} {
		home.RequestCCBS(home, alice, user(called).String())
	}
	for i := range isi.SSI(600) { // more than are looked at in one go
		home.Dial(fmt.Sprint("a", i), 1, user(1200+i).String(), bob, 0)
		home.Await(`"offered"`)
	}
	calls, err := g.API.Calls(ctx, calllog.Filter{}, 2)
	if err != nil || calls.Total != 600 || len(calls.Calls) != 2 || calls.Calls[0].Calling != user(1200) || calls.Calls[1].Calling != user(1201) {
		t.Errorf("the oldest: %+v, %v", calls, err)
	}
	if calls, err = g.API.Calls(ctx, calllog.Filter{User: user(1700)}, 0); err != nil || calls.Total != 1 || calls.Calls[0].In.Handle != "a500" {
		t.Errorf("one user's: %+v, %v", calls, err)
	}
	for which, want := range map[engine.Requests][2]int{
		{}:                                   {2, 6},
		{User: user(1007)}:                   {2, 3},
		{User: user(1007), With: user(1102)}: {1, 1},
		{User: user(1007), CCBSI: 3}:         {1, 1},
		{User: user(1007), Queue: "B"}:       {0, 0},
		{User: user(1101), With: user(1007)}: {1, 1},
	} {
		if got, err := g.API.CCBS(ctx, which, 2); err != nil || [2]int{len(got.Requests), got.Total} != want {
			t.Errorf("%+v: %+v, %v", which, got, err)
		}
	}
	cancelled, err := g.API.CancelCCBS(ctx, engine.Requests{User: user(1007), With: user(1102)})
	if err != nil || cancelled.Total != 1 || cancelled.Requests[0].UserB != user(1102) || g.Status().CCBS.QueueA != 2 {
		t.Errorf("cancelled %+v, %v", cancelled, err)
	}
}

func FuzzQuery(f *testing.F) {
	g := daemontest.Start(f, node, daemon.Options{})
	for _, seed := range []string{"user=262-1001-1&limit=5", "since=2026-03-01T14:02:00Z", "last=5m", "user=1-1-1&with=1-1-2&queue=a&ccbsi=1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, query string) {
		if len(query) > 1000 || strings.Contains(query, "follow") || strings.ContainsFunc(query, func(r rune) bool { return r <= ' ' || r > '~' || r == '#' }) {
			t.Skip()
		}
		for _, path := range []string{"/v1/calls", "/v1/ccbs", "/v1/records", "/v1/capture"} {
			body, err := g.API.Open(t.Context(), http.MethodGet, path+"?"+query, nil, nil)
			if err == nil {
				_, err = io.Copy(io.Discard, body)
				must(t, errors.Join(err, body.Close()))
			} else if refusal, ok := errors.AsType[*api.Error](err); !ok || refusal.Status != http.StatusBadRequest {
				t.Errorf("%s: %v", path, err)
			}
		}
	})
}
