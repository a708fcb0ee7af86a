// Package demo runs three gateways and a PBX on loopback, and plays each service across them.
//
// The gateways are the daemon itself, joined by SCTP over UDP. Their SwMIs and the PBX are
// simulated, and see only what reaches them over a WebSocket or a link.
package demo

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/isi"
)

// defaultPatience is how long anything is awaited. It is generous for a loaded machine.
const defaultPatience = 20 * time.Second

// Options says how the demo runs. The zero value will do.
type Options struct {
	// Version is what the gateways report.
	Version string
	// Colour allows a terminal's escape codes in the output.
	Colour bool

	// edit lets a test break a gateway's configuration.
	edit func(gateway, config string) string
}

// Demo is a running network. One goroutine at a time may use it.
type Demo struct {
	options Options
	folder  string
	stage   *stage
	script  *transcript

	pbx                 *pbx
	west, transit, east *site
	sites               []*site // those that have started
}

// Start starts the network, and returns when all its links are up.
func Start(ctx context.Context, options Options) (*Demo, error) {
	folder, err := os.MkdirTemp("", "isigw-demo-")
	if err != nil {
		return nil, err
	}
	d := &Demo{options: options, folder: folder, stage: newStage(defaultPatience)}
	if err := d.assemble(ctx); err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return d, nil
}

// assemble starts each listener before whoever connects to it, since the system chooses the ports.
func (d *Demo) assemble(ctx context.Context) (err error) {
	if d.pbx, err = startPBX(d.stage); err != nil {
		return fmt.Errorf("the PBX: %w", err)
	}
	if d.transit, err = d.startSite(ctx, "transit", ""); err != nil {
		return err
	}
	if d.west, err = d.startSite(ctx, "west", d.transit.gateway.Link("west").URL); err != nil {
		return err
	}
	if d.east, err = d.startSite(ctx, "east", d.transit.gateway.Link("east").URL); err != nil {
		return err
	}
	d.script = newTranscript(d.sites)
	d.transit.home.AddGroup(groupSSI, d.west.home.MNI(), d.east.home.MNI())
	return d.stage.await(ctx, "every link to come up", func() bool {
		return d.pbx.link.Status().State == link.StateUp && d.everywhere(func(s *site) bool {
			status := s.gateway.Status()
			return status.LinksUp == status.Links
		})
	})
}

func (d *Demo) everywhere(holds func(*site) bool) bool {
	return !slices.ContainsFunc(d.sites, func(s *site) bool { return !holds(s) })
}

// Gateway says where one of the demo's gateways is.
type Gateway struct {
	Name string
	MNI  isi.MNI
	// URL is that of its API and console.
	URL string
}

// Gateways returns the gateways from west to east.
func (d *Demo) Gateways() (all []Gateway) {
	for _, s := range []*site{d.west, d.transit, d.east} {
		all = append(all, Gateway{s.name, s.home.MNI(), s.gateway.URL()})
	}
	return all
}

// Close stops everything and removes its files.
func (d *Demo) Close() error {
	d.stage.close()
	var errs []error
	for _, s := range slices.Backward(d.sites) {
		errs = append(errs, s.close())
	}
	if d.pbx != nil {
		d.pbx.link.Close()
	}
	d.stage.readers.Wait()
	return errors.Join(append(errs, os.RemoveAll(d.folder))...)
}
