package engine_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"reflect"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/link/linktest"
	"github.com/isigw/isigw/internal/store/bolt"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/standard"
)

var must = daemontest.Must

const transit = `
node: {mni: 240-5, number: "2405"}
links:
  - {name: west, listen: "tcp://127.0.0.1:0", swmis: [{mni: 262-1001, number: "2621"}], limits: {setup_rate: 1000000}}
  - {name: east, listen: "tcp://127.0.0.1:0", swmis: [{mni: 244-9, number: "2449"}]%s}
`

func running(t testing.TB, g *daemontest.Gateway) *engine.Engine {
	e, err := g.Engine()
	must(t, err)
	return e
}

func events(t *testing.T, recorder *capture.Recorder) (all []engine.Event) {
	must(t, recorder.Each(time.Time{}, func(r capture.Record) (err error) {
		if r.Kind == capture.Event {
			all = append(all, engine.Event{})
			err = json.Unmarshal(r.Data, &all[len(all)-1])
		}
		return err
	}))
	return all
}

// enquiry is a STATUS ENQUIRY, which is answered whatever its call reference.
var enquiry = []byte{0x08, 2, 0, 1, 0x75}

func TestAStalledPeerLosesItsLinkAndDelaysNoOther(t *testing.T) {
	g := daemontest.Start(t, fmt.Sprintf(transit, ", heartbeat: 1m, limits: {queue: 256KiB}"), daemon.Options{})
	west := linktest.Start(t, link.Config{Connect: []string{g.Link("west").URL}})
	stalled, err := net.Dial("tcp", g.Link("east").Local.String())
	must(t, err)
	defer stalled.Close()
	west.WaitUp()
	g.WaitUp("west", "east")
	e := running(t, g)
	fromEast := e.Inject("east")
	congested := func() (congested bool) {
		must(t, e.View(func(core *standard.Gateway) { congested = core.Links()[1].Congested }))
		return congested
	}
	flood := func(what string, reached func() bool) {
		daemontest.Eventually(t, what, func() bool {
			for i := 0; i < 50 && !reached() && !g.Link("east").Congested; i++ {
				for range 100 {
					fromEast(enquiry)
				}
			}
			return reached()
		})
	}
	flood("the core knows of the congestion", congested)
	west.MustSend(enquiry)
	linktest.Next(t, west.Messages, "the other link's answer")

	daemontest.Eventually(t, "the link is down", func() bool {
		for range 5000 {
			fromEast(enquiry)
		}
		return g.Link("east").State != link.StateUp
	})
	daemontest.Eventually(t, "the core knows that", func() bool {
		return slices.ContainsFunc(events(t, g.Recorder()), func(e engine.Event) bool {
			return e.Kind == engine.EventLinkDown && e.Reason == link.ErrOverflow.Error()
		})
	})
}

func TestAnEngineThatOwnsNothingDoesNothing(t *testing.T) {
	config, err := conf.Parse("g.yaml", fmt.Appendf(nil, transit, ""))
	must(t, err)
	backend, err := bolt.Open(t.TempDir())
	must(t, err)
	defer backend.Close()
	var lost atomic.Bool
	recorder := capture.NewRecorder(capture.MinRingSize)
	links := []engine.LinkConfig{{Transport: link.Config{Name: "west", Listen: "tcp://127.0.0.1:0"}}, {Transport: link.Config{Name: "east", Listen: "tcp://127.0.0.1:0"}}}
	e, err := engine.Start(t.Context(), engine.Config{Core: config.Core(), Links: links}, engine.Options{Store: backend, Recorder: recorder, Owned: func() bool { return !lost.Load() }})
	must(t, err)
	e.Inject("west")(enquiry)
	before := recorder.Stats().Recorded
	lost.Store(true)
	e.Inject("west")(enquiry)
	if _, err := e.AttachHome("test"); !errors.Is(err, engine.ErrStopped) || before != 2 || recorder.Stats().Recorded != before {
		t.Errorf("%v, and %d records after %d", err, recorder.Stats().Recorded, before)
	}
	must(t, e.Stop())
}

func TestTheStateIsRecordedForACaptureThatLacksItsBeginning(t *testing.T) {
	g := daemontest.Start(t, fmt.Sprintf(transit, ""), daemon.Options{})
	linktest.Start(t, link.Config{Connect: []string{g.Link("west").URL}})
	g.WaitUp("west")
	g.Home()
	e := running(t, g)
	must(t, e.Block("east", true))
	e.AgeState()
	e.Inject("west")(enquiry)
	all := events(t, g.Recorder())
	if got, want := all[len(all)-1].State, (&engine.State{Up: []string{"west"}, Blocked: []string{"east"}, Home: true}); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestCallsMayEndWhileTheyAreListed(t *testing.T) {
	const calls = 1000
	g := daemontest.Start(t, fmt.Sprintf(transit, ""), daemon.Options{})
	home, e := g.Home(), running(t, g)
	for i := range calls {
		home.Dial(fmt.Sprint("a", i), 1, "240-5-1", "240-5-2", 0)
		home.Await(`"offered"`)
	}
	// That this does not hang shows that the lock is free while calls are matched.
	listed, total, err := e.Calls(func(c *ssbridge.CallInfo) bool { _, err := e.ClearCall(c.ID); return err == nil }, calls)
	if err != nil || len(listed) != calls || total != calls || g.Status().Calls != 0 {
		t.Errorf("%d of %d listed, %d left: %v", len(listed), total, g.Status().Calls, err)
	}
}
