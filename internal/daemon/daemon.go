// Package daemon assembles a gateway from its configuration, and runs it: the engine with
// its store, the API, captures, call records and metrics.
package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/api"
	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/daemon/calllog"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/internal/daemon/logging"
	"github.com/isigw/isigw/internal/metrics"
	"github.com/isigw/isigw/internal/store"
	"github.com/isigw/isigw/internal/store/bolt"
)

// Options is what a configuration does not say. The zero value runs a silent gateway.
type Options struct {
	// Log takes the log. Its level follows the configuration.
	Log     *logging.Output
	Version string
	// Name stands for the gateway in captures. The default is its MNI.
	Name string
	// Recorder is used in place of a ring of the gateway's own. Several gateways may share one.
	Recorder *capture.Recorder
	// Store is used in place of the embedded store, and closed with the gateway.
	Store store.Backend
	// Notify is told of changes in the words of sd_notify, such as "READY=1".
	Notify func(state string)
	// HomeQueue and HomePing replace the defaults of the home interface.
	HomeQueue int
	HomePing  time.Duration
}

// Daemon is a running gateway. Its methods may be called from any goroutine.
type Daemon struct {
	options  Options
	log      zerolog.Logger
	started  time.Time
	address  netip.AddrPort
	server   *api.Server
	recorder *capture.Recorder // nil if capture is off
	files    *capture.Files
	calls    *calllog.Log
	metrics  *metrics.Metrics // nil if they are off

	// changing is held while the configuration or the engine is replaced.
	changing sync.Mutex
	config   atomic.Pointer[conf.Config] // as it is in force
	engine   atomic.Pointer[engine.Engine]
	pending  atomic.Pointer[[]string] // the keys that need a restart
	pair     pair
	stopping atomic.Bool

	failed   chan error
	shutdown sync.Once
	result   error
}

// Start starts a gateway. With the embedded store it is active when Start returns; as one of
// a redundant pair it begins as the standby. Ports that are 0 are chosen by the system.
func Start(config *conf.Config, options Options) (*Daemon, error) {
	if err := Check(config); err != nil {
		return nil, err
	}
	d := &Daemon{options: options, log: zerolog.Nop(), started: time.Now(), failed: make(chan error, 2)}
	if options.Log != nil {
		d.log = options.Log.Logger()
	}
	d.config.Store(config)
	d.setLogLevel(config)
	d.calls = calllog.New(calllog.DefaultSize, d.log)
	if err := d.open(config); err != nil {
		return nil, errors.Join(err, d.release())
	}
	d.log.Info().Stringer("mni", config.Node.MNI).Str("version", options.Version).Str("api", d.URL()).Msg("gateway started")
	d.notify("READY=1")
	return d, nil
}

// open takes the store first, so that a second process is told the real reason and touches no file.
func (d *Daemon) open(c *conf.Config) error {
	if c.Redundancy == nil && d.options.Store == nil {
		embedded, err := bolt.Open(c.Node.State)
		if err != nil {
			return explainStore(err)
		}
		d.options.Store = embedded
	}
	listener, err := net.Listen("tcp", c.API.Listen)
	if err != nil {
		return fmt.Errorf("the API: %w", err)
	}
	d.address = listener.Addr().(*net.TCPAddr).AddrPort()
	access, err := d.newAccess(c)
	if err == nil {
		err = d.openObservers(c)
	}
	if err == nil && c.Redundancy == nil {
		err = explainStore(d.activate(context.Background(), d.options.Store, nil))
	}
	if err != nil {
		return errors.Join(err, listener.Close())
	}
	serving := api.Config{Gateway: d, Calls: d.calls, Recorder: d.recorder, Version: d.options.Version, Log: d.log, Ping: d.options.HomePing}
	if d.metrics != nil {
		serving.Metrics = d.metrics.Handler()
	}
	d.changing.Lock() // a reload needs the server
	defer d.changing.Unlock()
	d.server = api.Serve(listener, access, serving)
	if c.Redundancy != nil {
		d.startPair()
	}
	return nil
}

func (d *Daemon) newAccess(c *conf.Config) (*api.Access, error) {
	loopback := d.address.Addr().IsLoopback()
	if !loopback && c.API.TLS.Cert == "" {
		d.log.Warn().Msg("the API is off loopback without TLS: its tokens and messages can be read on the network")
	}
	return api.NewAccess(c, loopback)
}

func (d *Daemon) openObservers(c *conf.Config) (err error) {
	if d.recorder = d.options.Recorder; d.recorder == nil && c.Capture.Ring > 0 {
		d.recorder = capture.NewRecorder(c.Capture.Ring)
	}
	if c.Metrics {
		d.metrics = metrics.New(d.options.Version, d.read)
	}
	records, err := openRecords(c)
	if err != nil {
		return err
	}
	d.calls.UseFile(records)
	if d.recorder != nil && c.Capture.Folder != "" {
		d.files, err = d.recorder.WriteFiles(capture.FileOptions{
			Dir: c.Capture.Folder, Size: c.Capture.FileSize, Count: c.Capture.FileCount,
			OnError: func(err error) { d.log.Error().Err(err).Msg("capture files cannot be written") },
		})
	}
	return err
}

// activate starts an engine on a store.
func (d *Daemon) activate(ctx context.Context, backend store.Backend, owned func() bool) error {
	d.changing.Lock()
	defer d.changing.Unlock()
	if d.stopping.Load() {
		return engine.ErrStopped
	}
	c := d.config.Load()
	options := engine.Options{
		Store: backend, Owned: owned, Node: cmp.Or(d.options.Name, c.Node.MNI.String()), Recorder: d.recorder,
		Observers: []engine.Observer{d.calls}, Log: d.log, HomeQueue: d.options.HomeQueue,
	}
	if d.options.Log != nil {
		options.Observers = append(options.Observers, logging.NewNotes(d.options.Log))
	}
	if d.metrics != nil {
		options.Observers, options.Latency = append(options.Observers, d.metrics), d.metrics.Latency
	}
	e, err := engine.Start(ctx, engineConfig(c), options)
	if err == nil {
		d.engine.Store(e)
	}
	return err
}

// deactivate stops the engine, if there is one.
func (d *Daemon) deactivate() error {
	if e := d.engine.Swap(nil); e != nil {
		return e.Stop()
	}
	return nil
}

// Wait returns when ctx ends, or with the error that keeps the gateway from going on.
// Either way the gateway is still to be shut down.
func (d *Daemon) Wait(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return nil
	case err := <-d.failed:
		return err
	case err := <-d.server.Failed():
		return fmt.Errorf("the API: %w", err)
	}
}

// Shutdown drains the gateway until no call is left, the configured time is up or ctx ends.
// Then it clears the calls that remain and releases everything.
func (d *Daemon) Shutdown(ctx context.Context) error {
	d.shutdown.Do(func() {
		d.stopping.Store(true)
		d.notify("STOPPING=1")
		if e := d.engine.Load(); e != nil {
			drain := d.config.Load().Node.Drain
			d.log.Info().Int("calls", d.Status().Calls).Stringer("at_most", drain).Msg("draining")
			ctx, cancel := context.WithTimeout(ctx, drain)
			defer cancel()
			e.Drain(ctx)
		}
		d.result = d.release()
		d.log.Info().Msg("gateway stopped")
	})
	return d.result
}

// Close is Shutdown without the wait for calls to end.
func (d *Daemon) Close() error {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return d.Shutdown(ctx)
}

// release closes the links before the store, whose next owner may open its own at once.
func (d *Daemon) release() error {
	d.pair.stop()
	errs := []error{d.deactivate()}
	if d.server != nil {
		d.server.Close()
	}
	d.changing.Lock()
	defer d.changing.Unlock()
	d.calls.UseFile(nil)
	if d.files != nil {
		errs = append(errs, d.files.Close())
	}
	if d.options.Store != nil {
		errs = append(errs, d.options.Store.Close())
	}
	return errors.Join(errs...)
}

func (d *Daemon) notify(state string) {
	if d.options.Notify != nil {
		d.options.Notify(state)
	}
}
