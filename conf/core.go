package conf

import (
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/ccbs"
	"github.com/isigw/isigw/ssbridge/standard"
)

// Core returns the configuration of the core. Its links are in the order of c.Links.
// It panics if c.Numbering has been changed to a plan that Parse would refuse.
func (c *Config) Core() standard.Config {
	plan, err := pisn.NewNumbering(c.Numbering)
	if err != nil {
		panic("conf: " + err.Error())
	}
	links := make([]ssbridge.LinkConfig, len(c.Links))
	for i := range c.Links {
		links[i] = c.Links[i].LinkConfig
	}
	return standard.Config{
		Node: ssbridge.Config{
			MNI:           c.Node.MNI,
			Number:        c.Node.Number,
			Links:         links,
			Numbering:     &plan,
			Preemption:    c.Preemption,
			Timers:        c.Timers.Call,
			HomeServices:  c.Home.Services,
			HomeShortData: c.Home.ShortData,
			MaxHomeCalls:  c.Home.MaxCalls,
			MaxTransit:    c.Node.MaxTransit,
			Transitions:   c.Log.Level == LevelDebug || c.Log.Level == LevelTrace,
		},
		Subscribers: c.Subscribers,
		CRT:         c.CRT,
		CCBS:        ccbs.Config{Timers: c.Timers.CCBS, MaxRequests: c.CCBS.MaxRequests},
		IC:          c.IC,
	}
}
