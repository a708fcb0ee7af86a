package script

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/isigw/isigw/internal/sim"
	"github.com/isigw/isigw/ssbridge"
)

var gatewayCommands = []Command{
	{"home", (*World).fromHome},
	{"configure", (*World).reconfigure},
	{"disk", setDisk},
	{"clear", clearCalls},
	{"crash", simply((*sim.Gateway).Crash)},
	{"detach", simply((*sim.Gateway).Detach)},
	{"attach", simply((*sim.Gateway).Attach)},
	{"drain", simply(func(g *sim.Gateway) { g.Core.Drain() })},
	{"calls", listing((*World).listCalls)},
	{"links", listing((*World).listLinks)},
	{"ccbs", listing((*World).listRequests)},
	{"records", listing(func(w *World, g *sim.Gateway) { w.Print("%d", g.Records()) })},
}

type linkCommand func(w *World, end sim.End, rest string) error

var linkCommands = map[string]linkCommand{
	"join":    (*World).join,
	"peer":    (*World).fromPeer,
	"cut":     onWire(func(w *sim.Wire) { w.Cut(true) }),
	"mend":    onWire(func(w *sim.Wire) { w.Cut(false) }),
	"hold":    onWire(func(w *sim.Wire) { w.Hold(true) }),
	"pass":    onWire(func(w *sim.Wire) { w.Hold(false) }),
	"block":   onLink(func(_ *World, g *sim.Gateway, id ssbridge.LinkID) { g.Core.Block(id, true) }),
	"unblock": onLink(func(_ *World, g *sim.Gateway, id ssbridge.LinkID) { g.Core.Block(id, false) }),
	"restart": onLink(func(w *World, g *sim.Gateway, id ssbridge.LinkID) { g.Apply(g.Core.Restart(w.Now(), id)) }),
	"reboot":  onLink(func(w *World, g *sim.Gateway, id ssbridge.LinkID) { g.Apply(g.Core.LinkUp(w.Now(), id, true)) }),
	"congest": congestion(true),
	"relieve": congestion(false),
}

func simply(do func(*sim.Gateway)) func(*World, *sim.Gateway, string) error {
	return listing(func(_ *World, g *sim.Gateway) { do(g) })
}

func listing(do func(*World, *sim.Gateway)) func(*World, *sim.Gateway, string) error {
	return func(w *World, g *sim.Gateway, rest string) error {
		if rest != "" {
			return fmt.Errorf("%q is one argument too many", rest)
		}
		do(w, g)
		return nil
	}
}

func onLink(do func(*World, *sim.Gateway, ssbridge.LinkID)) linkCommand {
	return func(w *World, end sim.End, _ string) error {
		id, known := end.Gateway.Core.Link(end.Link)
		if !known {
			return fmt.Errorf("there is no link %q", end.Link)
		}
		do(w, end.Gateway, id)
		return nil
	}
}

func onWire(do func(*sim.Wire)) linkCommand {
	return func(w *World, end sim.End, _ string) error {
		for _, wire := range w.Wires() {
			if slices.Contains(wire.Ends[:], end) {
				do(wire)
				return nil
			}
		}
		return fmt.Errorf("link %q has not been joined", end.Link)
	}
}

func congestion(congested bool) linkCommand {
	return func(w *World, end sim.End, rest string) error {
		if end.Link == "home" {
			end.Gateway.Core.HomeCongested(congested)
			return nil
		}
		return onLink(func(_ *World, g *sim.Gateway, id ssbridge.LinkID) { g.Core.LinkCongested(id, congested) })(w, end, rest)
	}
}

func (w *World) join(end sim.End, other string) error {
	name, link, _ := strings.Cut(other, ".")
	g := w.Gateway(name)
	if other != "" && (g == nil || g.Core == nil) {
		return fmt.Errorf("no gateway %q is running", name)
	}
	_, err := w.Join(end, sim.End{Gateway: g, Link: link})
	return err
}

func (w *World) fromPeer(end sim.End, text string) error {
	message, err := Message(text)
	if err != nil {
		return err
	}
	return onWire(func(wire *sim.Wire) { wire.Inject(end, message) })(w, end, "")
}

// fromHome answers what does not parse as the daemon does.
func (w *World) fromHome(g *sim.Gateway, text string) error {
	m, err := ssbridge.ParseHomeMessage(HomeJSON(text))
	if err != nil {
		refusal := m.Refusal(err)
		w.observe(sim.Event{Gateway: g, Home: &refusal})
	} else {
		g.FromHome(m)
	}
	return nil
}

func (w *World) reconfigure(g *sim.Gateway, changes string) error {
	config, err := configure(w.settings[g.Name], changes)
	if err != nil {
		return err
	}
	if err := g.Reconfigure(config); err != nil {
		w.Print("%s: %v", g.Name, err)
	}
	return nil
}

func setDisk(_ *World, g *sim.Gateway, state string) error {
	if !slices.Contains([]string{"held", "failing", "working"}, state) {
		return errors.New("a disk is held, failing or working")
	}
	g.HoldDisk(state == "held")
	g.FailDisk(state == "failing")
	return nil
}

func clearCalls(w *World, g *sim.Gateway, which string) error {
	if which == "all" {
		g.Apply(g.Core.ClearAll(w.Now()))
		return nil
	}
	id, err := strconv.ParseUint(which, 10, 64)
	effects, stood := g.Core.ClearCall(w.Now(), ssbridge.CallID(id))
	if g.Apply(effects); !stood {
		w.Print("there is no such call")
	}
	return err
}

func (w *World) listCalls(g *sim.Gateway) {
	for _, call := range slices.SortedFunc(g.Core.Calls(), func(a, b ssbridge.CallInfo) int { return cmp.Compare(a.ID, b.ID) }) {
		w.Print("%s", callLine(&call))
	}
}

func (w *World) listLinks(g *sim.Gateway) {
	for _, link := range g.Core.Links() {
		if link.Up || link.Calls+link.Connections > 0 {
			w.Print("%s", fields(link, "protocol"))
		}
	}
}

func (w *World) listRequests(g *sim.Gateway) {
	for request := range g.Core.CCBS.All() {
		w.Print("%s left=%v", fields(request, "deadline"), request.Deadline.Sub(w.Now()))
	}
}
