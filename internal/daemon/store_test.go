package daemon_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/internal/store"
	"github.com/isigw/isigw/internal/store/bolt"
	"github.com/isigw/isigw/internal/store/storetest"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/ccbs"
	"github.com/isigw/isigw/ssbridge/standard"
)

// disk is a store that can be made to fail or to hang.
type disk struct {
	store.Backend
	full atomic.Bool
	hold sync.Mutex
}

func newDisk(t *testing.T) *disk {
	backend, err := bolt.Open(t.TempDir())
	must(t, err)
	return &disk{Backend: backend}
}

func (d *disk) Commit(ctx context.Context, batch []store.Record) error {
	d.hold.Lock()
	defer d.hold.Unlock()
	if d.full.Load() {
		return syscall.ENOSPC
	}
	return d.Backend.Commit(ctx, batch)
}

func requestsOf(t *testing.T, g *daemontest.Gateway) []ccbs.Info {
	t.Helper()
	all, err := g.API.CCBS(daemontest.Context(t), engine.Requests{}, 0)
	must(t, err)
	return all.Requests
}

func itsi(text string) isi.ITSI {
	id, _ := isi.ParseITSI(text)
	return id
}

func TestAFullDiskDeniesRequestsAndLeavesCallsAlone(t *testing.T) {
	d := newDisk(t)
	b := newBorder(t, westConfig(listenTCP, ""), daemon.Options{Store: d})
	b.westHome.Call(b.eastHome, "a1", "262-1001-1001", "244-9-4001", 0)
	d.full.Store(true)
	if ack := b.westHome.RequestCCBS(b.eastHome, alice, bob); ack.Reject != isi.Some(anfisiss.RejectShortTermDenial) {
		t.Errorf("answered with %v", ack.Reject)
	}
	b.westHome.Call(b.eastHome, "a2", "262-1001-1002", "244-9-4002", 0)
	if s := b.west.Status(); s.Calls != 2 || s.Store.Failure != syscall.ENOSPC.Error() {
		t.Errorf("status %+v", s)
	}
	d.full.Store(false)
	eventually(t, "the store works", func() bool { return b.west.Status().Store.Failure == "" })
	if ack := b.westHome.RequestCCBS(b.eastHome, "262-1001-1008", bob); ack.Reject.Set {
		t.Errorf("denied: %v", ack.Reject.Value)
	}
}

func TestAChangeWaitsForTheDiskAndCallsDoNot(t *testing.T) {
	d := newDisk(t)
	b := newBorder(t, westConfig(listenTCP, ""), daemon.Options{Store: d})
	b.westHome.RequestCCBS(b.eastHome, alice, bob)
	d.hold.Lock()
	cancelled := make(chan error, 1)
	go func() {
		_, err := b.west.API.CancelCCBS(daemontest.Context(t), engine.Requests{User: itsi(alice)})
		cancelled <- err
	}()
	eventually(t, "the cancellation waits", func() bool { return b.west.Status().Waiting > 0 })
	b.westHome.Call(b.eastHome, "a1", "262-1001-1001", "244-9-4001", 0)
	var err error
	select {
	case err = <-cancelled: // on a very slow machine the commit has counted as stalled
		if d.hold.Unlock(); err == nil || !strings.Contains(err.Error(), engine.ErrNotDurable.Error()) {
			t.Fatalf("answered before it was stored: %v", err)
		}
	default:
		d.hold.Unlock()
		must(t, <-cancelled)
	}
	eventually(t, "the other end has heard", func() bool { return len(requestsOf(t, b.east)) == 0 })
}

func TestARecordThatCannotBeStoredIsNotPromised(t *testing.T) {
	g := daemontest.Start(t, westConfig(listenTCP, ""), daemon.Options{})
	e, err := g.Engine()
	must(t, err)
	err = e.Change(t.Context(), engine.Event{Kind: "test"}, func(core *standard.Gateway) error {
		core.Save([]byte("x"), make([]byte, store.MaxValue+1))
		return nil
	})
	if !errors.Is(err, engine.ErrNotDurable) {
		t.Errorf("got %v", err)
	}
	eventually(t, "the store works", func() bool { return g.Status().Store.Failure == "" })
}

func TestAStoreThatCannotBeUsedStopsTheStartAndStaysAsItIs(t *testing.T) {
	g := daemontest.Start(t, westConfig(listenTCP, ""), daemon.Options{})
	config, err := conf.Load(g.File)
	must(t, err)
	path := filepath.Join(config.Node.State, bolt.FileName)
	refused := func(want error, advice string) {
		t.Helper()
		before, err := os.ReadFile(path)
		must(t, err)
		if _, err := daemon.Start(config, daemon.Options{}); !errors.Is(err, want) || !strings.Contains(err.Error(), advice) {
			t.Errorf("got %v, want %v", err, want)
		}
		if after, _ := os.ReadFile(path); !bytes.Equal(before, after) {
			t.Errorf("%v: the file has changed", want)
		}
	}
	refused(store.ErrInUse, "node.state")
	must(t, g.Close())

	backend, err := bolt.Open(config.Node.State)
	must(t, err)
	storetest.Commit(t, backend, storetest.Put("\xfeof a later version", "x"))
	must(t, backend.Close())
	refused(store.ErrDamaged, "newer version")

	must(t, os.WriteFile(path, bytes.Repeat([]byte("noise"), 8000), 0o600))
	refused(store.ErrDamaged, "restore --force")
}

func TestABackupBringsRequestsBack(t *testing.T) {
	b := plainBorder(t)
	b.westHome.RequestCCBS(b.eastHome, alice, bob)
	want := requestsOf(t, b.west)
	body, err := b.west.API.Backup(daemontest.Context(t))
	must(t, err)
	backup, err := io.ReadAll(body)
	must(t, errors.Join(err, body.Close(), b.west.Close()))

	config, err := conf.Load(b.west.File)
	must(t, err)
	must(t, os.RemoveAll(config.Node.State))
	if n, err := daemon.Restore(t.Context(), config, bytes.NewReader(backup), false); n != 1 || err != nil {
		t.Fatalf("restored %d records: %v", n, err)
	}
	b.west.Restart(daemon.Options{})
	if got := requestsOf(t, b.west); len(got) != 1 || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

// The files in testdata/format1 were written by the first release, and are never written again.
// Their deadlines have passed, so they go into a core whose clock is turned back.
func TestTheFirstFormatStillOpens(t *testing.T) {
	read := func(name string) []byte {
		data, err := os.ReadFile(filepath.Join("testdata", "format1", name))
		must(t, err)
		return data
	}
	var want []ccbs.Info
	must(t, json.Unmarshal(read("requests.json"), &want))
	for name, install := range map[string]func(*conf.Config) error{
		"file": func(c *conf.Config) error {
			return errors.Join(os.MkdirAll(c.Node.State, 0o700), os.WriteFile(filepath.Join(c.Node.State, bolt.FileName), read(bolt.FileName), 0o600))
		},
		"backup": func(c *conf.Config) error {
			_, err := daemon.Restore(t.Context(), c, bytes.NewReader(read("isigw.backup")), false)
			return err
		},
	} {
		t.Run(name, func(t *testing.T) {
			config, err := conf.Parse(filepath.Join(t.TempDir(), "gateway.yaml"), []byte(westConfig(listenTCP, `api: {listen: "127.0.0.1:0"}`)))
			must(t, err)
			must(t, install(config))
			core, err := standard.New(config.Core())
			must(t, err)
			backend, err := bolt.Open(config.Node.State)
			must(t, err)
			must(t, backend.Load(t.Context(), func(r store.Record) error { return core.Restore(ssbridge.Record(r)) }))
			must(t, backend.Close())
			core.Open(want[0].Deadline.Add(-29 * time.Minute))
			got := slices.Collect(core.CCBS.All())
			for _, w := range want {
				if !slices.ContainsFunc(got, func(g ccbs.Info) bool {
					renewed := w.Queue == "B" && w.Peer == config.Node.MNI && g.Deadline.After(w.Deadline) // by its other half, which is here
					return g.Queue == w.Queue && g.Place == w.Place && g.UserA == w.UserA && g.UserB == w.UserB && g.CCBSI == w.CCBSI &&
						g.Peer == w.Peer && g.Priority == w.Priority && (g.Deadline.Equal(w.Deadline) || renewed)
				}) {
					t.Errorf("%+v is not among %+v", w, got)
				}
			}
			d, err := daemon.Start(config, daemon.Options{})
			must(t, err)
			if restored := d.Status().Store.Restored; restored != len(want) || len(got) != len(want) {
				t.Errorf("%d records and %d requests, want %d", restored, len(got), len(want))
			}
			must(t, d.Close())
		})
	}
}
