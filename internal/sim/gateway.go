package sim

import (
	"bytes"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/standard"
)

// ErrDiskFull is what a failing disk answers.
var ErrDiskFull = errors.New("no space left on device")

// Gateway is one core with its disk and its home interface.
type Gateway struct {
	Name   string
	Config standard.Config
	// Core is nil while the gateway is down.
	Core *standard.Gateway
	// Home, if set, is the home SwMI.
	Home Home

	net      *Network
	deadline time.Time
	wires    []*Wire

	attached         bool
	toHome, fromHome *queue

	disk      map[string][]byte
	writes    *queue
	diskFails bool
	unwritten []ssbridge.Record // refused by the disk, and kept for when it works again
	lastSeq   uint64
}

// Home is a home SwMI as a gateway meets it.
type Home interface {
	Receive(ssbridge.HomeMessage)
	// Attached is called when the home interface connects and disconnects.
	Attached(bool)
}

// Add starts a gateway, with its home interface attached.
func (n *Network) Add(name string, config standard.Config) (*Gateway, error) {
	g := &Gateway{
		Name: name, Config: config, net: n, disk: map[string][]byte{},
		toHome: n.newQueue(), fromHome: n.newQueue(), writes: n.newQueue(),
	}
	if err := g.Start(); err != nil {
		return nil, err
	}
	n.gateways = append(n.gateways, g)
	return g, nil
}

// Start starts a gateway that is down from what its disk holds. Its links and
// its home interface come up.
func (g *Gateway) Start() error {
	core, err := standard.New(g.Config)
	if err != nil {
		return err
	}
	for _, key := range slices.Sorted(maps.Keys(g.disk)) {
		if err := core.Restore(ssbridge.Record{Key: []byte(key), Value: g.disk[key]}); err != nil {
			return err
		}
	}
	g.Core = core
	g.Apply(core.Open(g.net.now))
	g.Attach()
	for _, w := range g.wires {
		w.sync()
	}
	return nil
}

// Reconfigure changes the configuration of a gateway that runs.
func (g *Gateway) Reconfigure(config standard.Config) error {
	effects, err := g.Core.Reconfigure(g.net.now, config)
	if err == nil {
		g.Config = config
		g.Apply(effects)
	}
	return err
}

// Crash kills the gateway. What it has not yet written or sent is lost.
func (g *Gateway) Crash() {
	g.Core, g.writes.parcels, g.unwritten, g.lastSeq = nil, nil, nil, 0
	g.Detach()
	for _, w := range g.wires {
		w.sync()
	}
}

// Attach connects the home interface.
func (g *Gateway) Attach() {
	if g.Core != nil && !g.attached {
		g.attached = true
		g.Apply(g.Core.HomeAttached(g.net.now))
		if g.Home != nil {
			g.Home.Attached(true)
		}
	}
}

// Detach disconnects the home interface. What is on its way there is lost.
func (g *Gateway) Detach() {
	if !g.attached {
		return
	}
	g.attached, g.toHome.parcels, g.fromHome.parcels = false, nil, nil
	if g.Core != nil {
		g.Apply(g.Core.HomeDetached(g.net.now))
	}
	if g.Home != nil {
		g.Home.Attached(false)
	}
}

// FromHome sends the gateway a message from its home SwMI, if that is attached.
func (g *Gateway) FromHome(m ssbridge.HomeMessage) {
	if g.attached {
		g.net.post(g.fromHome, func() {
			g.net.observe(Event{Gateway: g, Inbound: true, Home: &m})
			g.Apply(g.Core.FromHome(g.net.now, m))
		})
	}
}

// Records returns how many records the disk holds.
func (g *Gateway) Records() int { return len(g.disk) }

// HoldDisk stalls the disk's writes, or lets them go on.
func (g *Gateway) HoldDisk(held bool) { g.writes.held = held }

// FailDisk makes the disk refuse writes, or take them again.
func (g *Gateway) FailDisk(fails bool) {
	if g.diskFails = fails; !fails && g.unwritten != nil {
		g.net.post(g.writes, func() { g.write(g.lastSeq, nil) })
	}
}

func (g *Gateway) write(seq uint64, records []ssbridge.Record) {
	g.lastSeq, g.unwritten = max(g.lastSeq, seq), append(g.unwritten, records...)
	if g.diskFails && g.unwritten != nil {
		g.Apply(g.Core.Stored(g.net.now, g.lastSeq, ErrDiskFull))
		return
	}
	for _, r := range g.unwritten {
		if r.Value == nil {
			delete(g.disk, string(r.Key))
		} else {
			g.disk[string(r.Key)] = r.Value
		}
	}
	g.unwritten = nil
	g.Apply(g.Core.Stored(g.net.now, g.lastSeq, nil))
}

// Apply carries out the effects of an event that was given to Core directly.
func (g *Gateway) Apply(e *ssbridge.Effects) {
	n := g.net
	g.deadline = e.Deadline
	for _, note := range e.Notes {
		n.observe(Event{Gateway: g, Note: &note})
	}
	for _, send := range e.Sends {
		link, message := g.Core.LinkName(send.Link), bytes.Clone(send.Message)
		n.observe(Event{Gateway: g, Link: link, Message: message})
		for _, w := range g.wires {
			w.carry(g, link, message)
		}
	}
	for _, m := range e.Home {
		n.observe(Event{Gateway: g, Home: &m})
		if g.Home != nil {
			n.post(g.toHome, func() { g.Home.Receive(m) })
		}
	}
	for _, call := range e.Ended {
		n.observe(Event{Gateway: g, Ended: &call})
	}
	if len(e.Records) > 0 {
		seq, records := e.Seq, slices.Clone(e.Records)
		for i, r := range records {
			records[i] = ssbridge.Record{Key: bytes.Clone(r.Key), Value: bytes.Clone(r.Value)}
		}
		n.post(g.writes, func() { g.write(seq, records) })
	}
}
