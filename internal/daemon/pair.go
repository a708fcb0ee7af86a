package daemon

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/isigw/isigw/internal/api"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/internal/store"
	"github.com/isigw/isigw/internal/store/etcd"
)

// yield is the pause after a term, which lets the other node try first.
const yield = 500 * time.Millisecond

// pair is a gateway's part in a redundant pair. It stays zero with the embedded store.
type pair struct {
	seen   atomic.Pointer[api.Redundancy]
	cancel context.CancelFunc
	done   chan struct{}
}

func (d *Daemon) startPair() {
	ctx, cancel := context.WithCancel(context.Background())
	d.pair.cancel, d.pair.done = cancel, make(chan struct{})
	d.see("", nil)
	go func() {
		defer close(d.pair.done)
		for ctx.Err() == nil {
			if err := d.serveTerm(ctx); err != nil && ctx.Err() == nil {
				d.failed <- explainStore(err)
				return
			}
			select {
			case <-ctx.Done():
			case <-time.After(yield):
			}
		}
	}()
}

// stop closes the links and resigns.
func (p *pair) stop() {
	if p.cancel != nil {
		p.cancel()
		<-p.done
	}
}

// serveTerm waits as the standby, and is then active for as long as the lease lasts.
// It returns only the errors that waiting will not cure.
func (d *Daemon) serveTerm(ctx context.Context) error {
	config, err := etcdConfig(d.config.Load())
	if err != nil {
		return err
	}
	config.Waiting = func(owner string, err error) {
		if d.see(owner, err); err != nil {
			d.log.Warn().AnErr("reason", err).Msg("standby: the store cannot be claimed")
		} else {
			d.log.Info().Str("owner", owner).Msg("standby")
		}
	}
	owned, err := etcd.Acquire(ctx, config)
	if err != nil {
		return err
	}
	defer func() {
		d.see("", owned.Err())
		if err := errors.Join(d.deactivate(), owned.Close()); err != nil { // in this order
			d.log.Warn().Err(err).Msg("the store was not left cleanly")
		}
	}()
	d.see(config.Name, nil)
	if err := d.activate(ctx, owned, owned.Owned); err != nil {
		passing := errors.Is(err, engine.ErrUnread) && !errors.Is(err, store.ErrDamaged) || errors.Is(err, engine.ErrStopped)
		if !passing {
			return err
		}
		d.log.Warn().Err(err).Msg("cannot take over; back to standby")
		return nil
	}
	d.log.Info().Int("records", d.Status().Store.Restored).Msg("active")
	select {
	case <-owned.Lost():
		d.log.Error().AnErr("reason", owned.Err()).Msg("the lease is lost; closing the links and going back to standby")
	case <-ctx.Done():
	}
	return nil
}

func (d *Daemon) see(owner string, failure error) {
	seen := &api.Redundancy{Name: d.config.Load().Redundancy.Name, Owner: owner}
	if failure != nil {
		seen.Failure = failure.Error()
	}
	d.pair.seen.Store(seen)
}
