// Package standard assembles a node with every service of this module. It is the
// one place where a service is registered.
package standard

import (
	"cmp"
	"time"

	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/ccbs"
	"github.com/isigw/isigw/ssbridge/crt"
	"github.com/isigw/isigw/ssbridge/ic"
	"github.com/isigw/isigw/ssbridge/mobility"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// Config describes a gateway's core.
type Config struct {
	Node        ssbridge.Config
	Subscribers subscribers.Config
	CRT         crt.Config
	CCBS        ccbs.Config
	IC          ic.Config
}

// Gateway is a node with its services.
type Gateway struct {
	*ssbridge.Node
	Subscribers *subscribers.Registry
	Mobility    *mobility.Service
	CRT         *crt.Service
	CCBS        *ccbs.Service
	IC          *ic.Service
}

// New returns a gateway that has yet to be given its records, and opened.
func New(config Config) (*Gateway, error) {
	if err := config.CCBS.Check(); err != nil {
		return nil, err
	}
	registry, err := subscribers.New(config.Subscribers)
	if err != nil {
		return nil, err
	}
	g := &Gateway{
		Subscribers: registry,
		CRT:         crt.New(config.CRT, registry),
		CCBS:        ccbs.New(config.CCBS, registry),
		IC:          ic.New(config.IC, registry),
	}
	g.Mobility = mobility.New(registry, g.CCBS)
	// A set-up that Include Call or CCBS refuses never gets as far as Call Retention.
	if g.Node, err = ssbridge.New(config.Node, registry, g.Mobility, g.IC, g.CCBS, g.CRT); err != nil {
		return nil, err
	}
	return g, nil
}

// Reconfigure applies a new configuration, or on an error changes nothing and
// returns no effects.
func (g *Gateway) Reconfigure(now time.Time, config Config) (*ssbridge.Effects, error) {
	if err := cmp.Or(config.CCBS.Check(), config.Subscribers.Check()); err != nil {
		return nil, err
	}
	g.Mobility.Review() // begins at the next tick, which the effects ask for
	effects, err := g.Node.Reconfigure(now, config.Node)
	if err != nil {
		return nil, err
	}
	g.Subscribers.Configure(config.Subscribers)
	g.CRT.Configure(config.CRT)
	g.CCBS.Configure(config.CCBS)
	g.IC.Configure(config.IC)
	return effects, nil
}
