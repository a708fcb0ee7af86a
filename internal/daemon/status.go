package daemon

import (
	"fmt"
	"net/netip"

	"github.com/isigw/isigw/internal/api"
	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/metrics"
)

// Addr returns the address that the API is bound to.
func (d *Daemon) Addr() netip.AddrPort { return d.address }

// URL returns the API's address with its scheme.
func (d *Daemon) URL() string {
	if d.config.Load().API.TLS.Cert != "" {
		return "https://" + d.address.String()
	}
	return "http://" + d.address.String()
}

// Link describes a link. For one that listens, its URL is what a peer connects to.
// It is zero if there is no such link, as on a standby.
func (d *Daemon) Link(name string) engine.Link {
	if status := d.engineStatus(); status != nil {
		for _, l := range status.Links {
			if l.Name == name {
				return l
			}
		}
	}
	return engine.Link{}
}

// Recorder returns the capture ring, or nil if capture is off.
func (d *Daemon) Recorder() *capture.Recorder { return d.recorder }

// Engine returns the running engine, or why there is none.
func (d *Daemon) Engine() (*engine.Engine, error) {
	if e := d.engine.Load(); e != nil {
		return e, nil
	}
	if d.stopping.Load() {
		return nil, engine.ErrStopped
	}
	if seen := d.pair.seen.Load(); seen != nil && seen.Owner != "" {
		return nil, fmt.Errorf("%w; the active one is %s", api.ErrStandby, seen.Owner)
	}
	return nil, api.ErrStandby
}

func (d *Daemon) engineStatus() *engine.Status {
	if e := d.engine.Load(); e != nil {
		if status, err := e.Status(); err == nil {
			return &status
		}
	}
	return nil
}

// Status describes the gateway. It takes the core's lock, so a gateway that hangs does not answer.
func (d *Daemon) Status() api.Status {
	c := d.config.Load()
	s := api.Status{MNI: c.Node.MNI, Version: d.options.Version, State: api.StateStandby, Started: d.started.Round(0), Links: len(c.Links), Redundancy: d.pair.seen.Load()}
	if keys := d.pending.Load(); keys != nil {
		s.NeedsRestart = *keys
	}
	if e := d.engineStatus(); e != nil {
		s.State, s.Census, s.CCBS, s.Home, s.Store = api.StateActive, e.Census, e.CCBS, e.Home, e.Store
		for _, l := range e.Links {
			if l.State == link.StateUp {
				s.LinksUp++
			}
		}
	}
	if d.stopping.Load() {
		s.State = api.StateDraining
	}
	return s
}

func (d *Daemon) read() metrics.Reading {
	r := metrics.Reading{Engine: d.engineStatus(), RecordsDropped: d.calls.Dropped()}
	if d.recorder != nil {
		r.Capture = d.recorder.Stats()
	}
	if d.options.Log != nil {
		r.LogDropped = d.options.Log.Dropped()
	}
	return r
}
