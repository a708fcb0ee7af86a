package ssbridge_test

import (
	"testing"
	"time"

	"github.com/isigw/isigw/internal/sim"
	"github.com/isigw/isigw/internal/sim/script"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/standard"
)

// gateway is a core that a test drives directly, with every link up.
type gateway struct {
	*standard.Gateway
	now time.Time
}

// newGateway starts one of the scripts' gateways.
func newGateway(t testing.TB, name, changes string) *gateway {
	t.Helper()
	config, err := script.Config(name, changes)
	if err != nil {
		t.Fatal(err)
	}
	return start(config)
}

func start(config standard.Config) *gateway {
	g := &gateway{must(standard.New(config)), sim.Epoch}
	g.Open(g.now)
	g.HomeAttached(g.now)
	for id := range config.Node.Links {
		g.LinkUp(g.now, ssbridge.LinkID(id), false)
	}
	return g
}

func (g *gateway) link(name string) ssbridge.LinkID {
	id, _ := g.Link(name)
	return id
}

func homeMessage(text string) ssbridge.HomeMessage {
	return must(ssbridge.ParseHomeMessage(script.HomeJSON(text)))
}

// message is a PSS1 message whose call reference a test changes.
type message []byte

func peerMessage(text string) message { return must(script.Message(text)) }

// on gives the message a call reference, and keeps its flag.
func (m message) on(ref int) message {
	m[2], m[3] = m[2]&0x80|byte(ref>>8), byte(ref)
	return m
}
