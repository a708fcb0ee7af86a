package daemon_test

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/daemon/calllog"
	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/internal/testenv"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/standard"
)

// eventfulDay has a gateway see each kind of input, and returns its capture file.
func eventfulDay(t *testing.T) (*conf.Config, string) {
	b := newBorder(t, westConfig(listenTCP+", circuits: 1", "capture: {folder: captures}"), daemon.Options{})
	ctx, api := daemontest.Context(t), b.west.API
	b.westHome.RequestCCBS(b.eastHome, alice, bob)
	b.eastHome.Say(`{"user":%q,"state":"free"}`, bob)
	b.westHome.Await(alice, `"ccbs.recall"`) // by a timer, since nobody says whether she is free
	_, err1 := api.CancelCCBS(ctx, engine.Requests{User: itsi(alice)})
	eventually(t, "the circuit is free", func() bool { return b.west.Status().Circuits == 0 })
	b.westHome.Call(b.eastHome, "a1", "262-1001-1002", "244-9-4002", 0)
	b.westHome.Call(b.eastHome, "a2", "262-1001-1003", "244-9-4003", 15)
	b.westHome.Say("nonsense")
	b.westHome.Await(`"error"`)
	_, err2 := api.Command(ctx, client.Block, "east")
	b.westHome.Dial("a3", 3, "262-1001-1004", "244-9-4004", 0)
	b.westHome.Await(`"a3"`, `"released"`)
	_, err3 := api.Command(ctx, client.Unblock, "east")
	b.westHome = b.west.Home()
	standing, err := api.Calls(ctx, calllog.Filter{}, 0)
	must(t, err)
	_, err4 := api.ClearCall(ctx, standing.Calls[0].ID)
	_, err5 := api.Command(ctx, client.Restart, "east")
	must(t, errors.Join(err1, err2, err3, err4, err5))
	b.east.Restart(daemon.Options{})
	eventually(t, "the link is back", func() bool { return b.west.Link("east").Ups == 2 })
	must(t, b.west.Close())

	config, err := conf.Load(b.west.File)
	must(t, err)
	files, _ := filepath.Glob(filepath.Join(config.Capture.Folder, "*.pcapng"))
	if len(files) != 1 {
		t.Fatalf("capture files: %v", files)
	}
	return config, files[0]
}

func TestACapture(t *testing.T) {
	config, path := eventfulDay(t)
	t.Run("is private", func(t *testing.T) {
		if info, err := os.Stat(path); err != nil || runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
			t.Errorf("%v, %v", info, err)
		}
	})
	t.Run("is read by tshark", func(t *testing.T) {
		out, err := exec.Command(testenv.Program(t, "tshark"), "-r", path, "-V").Output()
		must(t, err)
		if text := string(out); !strings.Contains(text, "0.4.0.392.0") || !strings.Contains(text, "Interface name: east") || strings.Contains(text, "Malformed") {
			t.Errorf("tshark says:\n%.3000s", text)
		}
	})
	t.Run("reproduces every decision", func(t *testing.T) {
		file, err := os.Open(path)
		must(t, err)
		defer file.Close()
		records, err := capture.ReadAll(file)
		must(t, err)
		core, err := standard.New(config.Core())
		must(t, err)
		replay(t, core, records)
	})
}

func replay(t *testing.T, core *standard.Gateway, records []capture.Record) {
	var recorded, replayed []string
	var kinds []engine.EventKind
	var last capture.Record
	for _, r := range records {
		line := func(link string, data []byte) string { return fmt.Sprintf("%d %s %q", r.Time.UnixNano(), link, data) }
		asJSON := func(link string, v any) string { data, _ := json.Marshal(v); return line(link, data) }
		var event engine.Event
		if r.Kind == capture.Event {
			must(t, json.Unmarshal(r.Data, &event))
		}
		effects := new(ssbridge.Effects)
		switch {
		case event.Kind == engine.EventState:
			continue
		case r.Dir == capture.Out || r.Kind == capture.Event && event.Kind == "":
			recorded = append(recorded, line(r.Link, r.Data))
			continue
		case r.Kind == capture.Event:
			kinds, effects = append(kinds, event.Kind), cmp.Or(event.Apply(core, r.Time), effects)
		case r.Kind == capture.PSS1:
			id, _ := core.Link(r.Link)
			effects = core.Receive(r.Time, id, r.Data)
		default:
			if m, err := ssbridge.ParseHomeMessage(r.Data); err != nil {
				effects.Home = append(effects.Home, m.Refusal(err))
			} else {
				effects = core.FromHome(r.Time, m)
			}
		}
		if !r.Time.After(last.Time) {
			t.Errorf("%q is no later than %q", r.Data, last.Data)
		}
		last = r
		for _, note := range effects.Notes {
			replayed = append(replayed, asJSON(note.Link, note))
		}
		for _, send := range effects.Sends {
			replayed = append(replayed, line(core.LinkName(send.Link), send.Message))
		}
		for _, m := range effects.Home {
			replayed = append(replayed, asJSON("", m))
		}
	}
	if !slices.Equal(recorded, replayed) {
		t.Errorf("recorded\n%s\nreplayed\n%s", strings.Join(recorded, "\n"), strings.Join(replayed, "\n"))
	}
	for _, kind := range []engine.EventKind{
		engine.EventStart, engine.EventTick, engine.EventStored, engine.EventLinkUp, engine.EventLinkDown, engine.EventHomeAttached,
		engine.EventHomeDetached, engine.EventBlock, engine.EventUnblock, engine.EventRestart, engine.EventClearCall,
		engine.EventCancelCCBS, engine.EventDrain, engine.EventClearAll, engine.EventStop,
	} {
		if !slices.Contains(kinds, kind) {
			t.Errorf("no event %s", kind)
		}
	}
}

func TestATraceFollowsOneUserThroughACallThatHasBegun(t *testing.T) {
	b := newBorder(t, westConfig(listenTCP+", circuits: 2", ""), daemon.Options{})
	b.westHome.Call(b.eastHome, "traced", alice, bob, 0)
	ctx := daemontest.Context(t)
	one, err := b.west.API.Trace(ctx, client.TraceOptions{User: bob, Text: true})
	must(t, err)
	all, err := b.west.API.Trace(ctx, client.TraceOptions{})
	must(t, err)
	b.westHome.Call(b.eastHome, "bystander", "262-1001-1002", "244-9-4002", 5)
	b.westHome.Call(b.eastHome, "urgent", "262-1001-1003", "244-9-4003", 15)
	must(t, b.west.Close())

	text := func(lines *client.Lines) (text string) {
		defer lines.Close()
		for lines.Scan() {
			text += lines.Text() + "\n"
		}
		must(t, lines.Err())
		return text
	}
	got := text(one)
	if strings.Contains(got, "SETUP") || strings.Contains(got, "bystander") || !strings.Contains(got, "DISCONNECT") || !strings.Contains(got, "pre-empted on link east by a call of priority 15") {
		t.Errorf("the trace of one:\n%s", got)
	}
	got = text(all)
	for line := range strings.Lines(got) {
		if !json.Valid([]byte(line)) {
			t.Errorf("not JSON: %s", line)
		}
	}
	if strings.Count(got, `"isiic.setup"`) != 4 || !strings.Contains(got, `"kind":"pre-empted"`) || !strings.Contains(got, `"event":"stop"`) {
		t.Errorf("the trace of all:\n%s", got)
	}
}
