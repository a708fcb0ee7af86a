package daemon

import (
	"errors"
	"fmt"
	"os"
	"reflect"

	"github.com/rs/zerolog"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/api"
	"github.com/isigw/isigw/internal/daemon/calllog"
	"github.com/isigw/isigw/internal/daemon/engine"
)

// Reload reads the configuration file again and applies it.
func (d *Daemon) Reload() (api.Reloaded, error) {
	return d.change(func() (*conf.Config, error) { return conf.Load(d.config.Load().File, Check) })
}

// Apply applies a configuration, which must not change afterwards. Links whose transport is the same,
// and their calls, are not touched. After an error nothing has changed.
func (d *Daemon) Apply(next *conf.Config) (api.Reloaded, error) {
	return d.change(func() (*conf.Config, error) { return next, Check(next) })
}

func (d *Daemon) change(load func() (*conf.Config, error)) (done api.Reloaded, err error) {
	d.changing.Lock()
	defer d.changing.Unlock()
	if d.stopping.Load() {
		return done, engine.ErrStopped
	}
	d.notify("RELOADING=1")
	defer d.notify("READY=1")
	next, err := load()
	if err == nil {
		done, err = d.apply(*next)
	}
	if err != nil {
		d.log.Error().Err(err).Msg("reload refused; nothing has changed")
		return api.Reloaded{}, err
	}
	d.log.Info().Strs("added", done.Links.Added).Strs("removed", done.Links.Removed).Strs("reopened", done.Links.Reopened).Msg("reloaded")
	if done.NeedsRestart != nil {
		d.log.Warn().Strs("keys", done.NeedsRestart).Msg("these changes need a restart")
	}
	return done, nil
}

// apply does all that can fail before anything that cannot be undone.
func (d *Daemon) apply(next conf.Config) (done api.Reloaded, err error) {
	present := d.config.Load()
	if next.Node.MNI != present.Node.MNI {
		return done, next.Mistake("node.mni", fmt.Errorf("it needs a restart to change from %v", present.Node.MNI))
	}
	done.NeedsRestart = keepFixed(&next, present)
	access, err := d.newAccess(&next)
	if err != nil {
		return done, err
	}
	records, err := openRecords(&next)
	if err != nil {
		return done, err
	}
	if e := d.engine.Load(); e != nil {
		// An engine that has just lost its lease leaves the configuration to the next.
		if done.Links, err = e.Configure(engineConfig(&next)); err != nil && !errors.Is(err, engine.ErrStopped) {
			_ = records.Close() // it may be nil
			return done, err
		}
	}
	d.config.Store(&next)
	d.pending.Store(&done.NeedsRestart)
	d.server.SetAccess(access)
	d.calls.UseFile(records)
	d.setLogLevel(&next)
	return done, nil
}

// keepFixed undoes the changes that need a restart, and returns their keys.
func keepFixed(next, present *conf.Config) (keys []string) {
	keep(&keys, "node.state", &next.Node.State, present.Node.State)
	keep(&keys, "api.listen", &next.API.Listen, present.API.Listen)
	if (next.API.TLS.Cert == "") != (present.API.TLS.Cert == "") {
		keep(&keys, "api.tls", &next.API.TLS, present.API.TLS)
		keep(&keys, "api.clients", &next.API.Clients, present.API.Clients)
	}
	keep(&keys, "log.format", &next.Log.Format, present.Log.Format)
	keep(&keys, "capture", &next.Capture, present.Capture)
	keep(&keys, "metrics", &next.Metrics, present.Metrics)
	keep(&keys, "redundancy", &next.Redundancy, present.Redundancy)
	return keys
}

func keep[T any](keys *[]string, key string, next *T, present T) {
	if !reflect.DeepEqual(*next, present) {
		*keys, *next = append(*keys, key), present
	}
}

func openRecords(c *conf.Config) (*os.File, error) {
	if c.Records.File == "" {
		return nil, nil
	}
	file, err := calllog.Open(c.Records.File)
	return file, c.Mistake("records.file", err)
}

func (d *Daemon) setLogLevel(c *conf.Config) {
	if level, err := zerolog.ParseLevel(string(c.Log.Level)); err == nil && d.options.Log != nil {
		d.options.Log.SetLevel(level)
	}
}
