package ssbridge_test

import (
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/sim/script"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

func TestABadConfigurationChangesNothing(t *testing.T) {
	for want, spoil := range map[string]func(*ssbridge.Config){
		"needs a name of its own": func(c *ssbridge.Config) { c.Links[1].Name = c.Links[0].Name },
		"the protocol must be":    func(c *ssbridge.Config) { c.Links[0].Protocol = ssbridge.Home },
		"circuits must be":        func(c *ssbridge.Config) { c.Links[0].Circuits = -1 },
		"limit of calls":          func(c *ssbridge.Config) { c.Links[0].Limits.Calls = ssbridge.MaxLinkCalls + 1 },
		"must not be negative":    func(c *ssbridge.Config) { c.Links[0].Limits.SetupRate = -1 },
		"collides":                func(c *ssbridge.Config) { c.Links[0].SwMIs[0].Number = c.Number },
		"t303 is 1h0m0s":          func(c *ssbridge.Config) { c.Timers.T303 = time.Hour },
		"MNI cannot change":       func(c *ssbridge.Config) { c.MNI = isi.NewMNI(208, 1) },
	} {
		g := newGateway(t, "T", "")
		config := must(script.Config("T", "{links: {west: null, north: {}}}")).Node
		spoil(&config)
		_, err := g.Node.Reconfigure(g.now, config)
		if _, kept := g.Link("west"); err == nil || !strings.Contains(err.Error(), want) || !kept {
			t.Errorf("%s: got %v, and the old link is kept: %v", want, err, kept)
		}
	}
}
