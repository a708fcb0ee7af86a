package engine_test

import (
	"context"
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/daemon/calllog"
	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/link/linktest"
	"github.com/isigw/isigw/internal/testenv"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/standard"
)

// script is what a transit gateway receives in one call with Call Retention, from set-up to release.
type script struct {
	records []capture.Record
	calls   int
}

func recordCall(t testing.TB) *script {
	g := daemontest.Start(t, fmt.Sprintf(transit, ""), daemon.Options{})
	end := func(side, mni, number, farMNI, farNumber string) *daemontest.Home {
		e := daemontest.Start(t, fmt.Sprintf(`
node: {mni: %[1]s, number: %q}
subscribers: [{first: %[1]s-1, last: %[1]s-9, crt: {default: low, min: none, max: total}}]
links: [{name: transit, connect: %[3]q, swmis: [{mni: %s, number: %q}]}]`, mni, number, g.Link(side).URL, farMNI, farNumber), daemon.Options{})
		e.WaitUp("transit")
		g.WaitUp(side)
		return e.Home()
	}
	a, b := end("west", "262-1001", "2621", "244-9", "2449"), end("east", "244-9", "2449", "262-1001", "2621")
	a.Call(b, "a1", "262-1001-1", "244-9-1", 0)
	a.HangUp("a1", "user-request")
	daemontest.Eventually(t, "the call is over", func() bool { return g.Status().Legs == 0 })
	s := new(script)
	must(t, g.Recorder().Each(time.Time{}, func(r capture.Record) error {
		if r.Kind == capture.PSS1 && r.Dir == capture.In {
			s.records = append(s.records, r.Clone())
		}
		return nil
	}))
	return s
}

// player returns a function that gives a gateway its next call.
func (s script) player(west, east func([]byte)) (play func()) {
	return func() {
		ref := uint16(s.calls%pisn.MaxCallRef+1) | 0x8000 // as the gateway will choose it
		s.calls++
		for _, r := range s.records {
			if r.Link == "west" {
				west(r.Data)
			} else {
				binary.BigEndian.PutUint16(r.Data[2:], ref)
				east(r.Data)
			}
		}
	}
}

// onCore plays to a bare core, at a pace within the limit of set-ups.
func (s *script) onCore(t testing.TB) func() {
	config, err := conf.Parse("g.yaml", fmt.Appendf(nil, transit, ""))
	must(t, err)
	core, err := standard.New(config.Core())
	must(t, err)
	now := time.Now()
	core.Open(now)
	from := func(id ssbridge.LinkID) func([]byte) {
		core.LinkUp(now, id, false)
		return func(message []byte) {
			now = now.Add(time.Microsecond)
			core.Receive(now, id, message)
		}
	}
	return s.player(from(0), from(1))
}

// onEngine plays to a gateway whose peers discard what it sends.
func (s *script) onEngine(t testing.TB, more string) func() {
	g := daemontest.Start(t, fmt.Sprintf(transit, "")+more, daemon.Options{})
	for _, name := range []string{"west", "east"} {
		linktest.StartFunc(t, link.Config{Connect: []string{g.Link(name).URL}}, func(*linktest.End, []byte) {})
		g.WaitUp(name)
	}
	e := running(t, g)
	t.Cleanup(func() {
		last, err := g.API.Records(context.Background(), calllog.Filter{}, 1, false)
		must(t, err)
		defer last.Close()
		if last.Scan(); !strings.Contains(last.Text(), `"answered"`) || g.Status().Census != (ssbridge.Census{}) {
			t.Errorf("the calls did not run their course: %s, %+v", last.Text(), g.Status().Census)
		}
	})
	return s.player(e.Inject("west"), e.Inject("east"))
}

func TestTransitAllocatesNothingBeyondTheCore(t *testing.T) {
	if testenv.Race {
		t.Skip("the race detector allocates")
	}
	s := recordCall(t)
	if core, whole := testing.AllocsPerRun(2000, s.onCore(t)), testing.AllocsPerRun(2000, s.onEngine(t, "")); whole > core {
		t.Errorf("a call allocates %v times, and in the core alone %v", whole, core)
	}
}

// One operation is one call. With an engine it includes writing to the sockets, and the peers' reading.
func BenchmarkTransit(b *testing.B) {
	s := recordCall(b)
	run := func(name string, start func(testing.TB) func()) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for play := start(b); b.Loop(); {
				play()
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(s.records)), "ns/message")
		})
	}
	run("core", s.onCore)
	run("engine", func(t testing.TB) func() { return s.onEngine(t, "metrics: false\ncapture: {ring: off}") })
	run("engine with capture and metrics", func(t testing.TB) func() { return s.onEngine(t, "") })
}
