package script

import (
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/sim"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/ccbs"
)

// Command is a verb of the scripts whose first argument names a running gateway.
type Command struct {
	Name string
	// Do is given the rest of the line. The network settles afterwards.
	Do func(w *World, g *sim.Gateway, rest string) error
}

// World is the network of one case.
type World struct {
	*sim.Network

	commands []Command
	settings map[string]settings
	decoder  dissect.Decoder

	output        []string
	began, shown  time.Time // the command, and its latest output
	quiet         bool
	detail, ended bool
}

func newWorld(more []Command) *World {
	w := &World{Network: sim.New(), commands: slices.Concat(more, gatewayCommands), settings: map[string]settings{}}
	w.Observer = w.observe
	return w
}

// Print adds a line to the output of the present command.
func (w *World) Print(format string, args ...any) {
	if now := w.Now(); now.After(w.shown) {
		w.shown, w.output = now, append(w.output, "+"+now.Sub(w.began).String())
	}
	w.output = append(w.output, fmt.Sprintf(format, args...))
}

func (w *World) run(line string) (output []string, err error) {
	defer recoverAs(&err)
	w.output, w.began, w.shown = nil, w.Now(), w.Now()
	line, w.quiet = strings.CutPrefix(line, "quiet ")
	err = w.do(cutWord(line))
	w.Settle()
	return w.output, err
}

// recoverAs makes a panic fail its own case, with the script's line.
func recoverAs(err *error) {
	if failure := recover(); failure != nil {
		*err = fmt.Errorf("panic: %v\n%s", failure, debug.Stack())
	}
}

func cutWord(text string) (word, rest string) {
	word, rest, _ = strings.Cut(text, " ")
	return word, strings.TrimSpace(rest)
}

func (w *World) do(verb, rest string) error {
	switch verb {
	case "start":
		return w.start(cutWord(rest))
	case "wait":
		d, err := time.ParseDuration(rest)
		w.Advance(d)
		return err
	case "empty":
		return w.checkEmpty()
	case "show":
		return w.show(rest)
	}
	target, rest := cutWord(rest)
	name, link, _ := strings.Cut(target, ".")
	g := w.Gateway(name)
	i := slices.IndexFunc(w.commands, func(c Command) bool { return c.Name == verb })
	switch {
	case i < 0 && linkCommands[verb] == nil:
		return fmt.Errorf("there is no command %q", verb)
	case g == nil || g.Core == nil:
		return fmt.Errorf("no gateway %q is running", name)
	case i >= 0:
		return w.commands[i].Do(w, g, rest)
	}
	return linkCommands[verb](w, sim.End{Gateway: g, Link: link}, rest)
}

// Gateway returns the gateway with a name, or nil.
func (w *World) Gateway(name string) *sim.Gateway {
	for _, g := range w.Gateways() {
		if g.Name == name {
			return g
		}
	}
	return nil
}

func (w *World) start(name, changes string) (err error) {
	g := w.Gateway(name)
	if g == nil {
		w.settings[name], err = defaultSettings(name)
	} else if g.Core != nil {
		err = fmt.Errorf("gateway %s is running", name)
	}
	if err != nil {
		return err
	}
	config, err := configure(w.settings[name], changes)
	switch {
	case err != nil:
	case g == nil:
		_, err = w.Add(name, config)
	default:
		g.Config = config
		err = g.Start()
	}
	return err
}

func (w *World) show(what string) error {
	switch what {
	case "detail":
		w.detail = true
	case "ended":
		w.ended = true
	case "plain":
		w.detail, w.ended = false, false
	default:
		return errors.New("show takes detail, ended or plain")
	}
	return nil
}

func (w *World) running() []*sim.Gateway {
	return slices.DeleteFunc(slices.Clone(w.Gateways()), func(g *sim.Gateway) bool { return g.Core == nil })
}

func (w *World) checkEmpty() error {
	for _, g := range w.running() {
		census, counts, conferences := g.Core.Census(), g.Core.CCBS.Counts(), g.Core.IC.Conferences()
		if census != (ssbridge.Census{}) || counts != (ccbs.Counts{}) || conferences != 0 {
			return fmt.Errorf("gateway %s is left with %+v, %+v and %d conferences", g.Name, census, counts, conferences)
		}
	}
	return nil
}

// tearDown leaves the gateways alone for longer than any call can outlive that.
func (w *World) tearDown() (err error) {
	defer recoverAs(&err)
	w.Observer = nil
	for _, wire := range w.Wires() {
		wire.Cut(true)
	}
	for _, g := range w.running() {
		g.Detach()
	}
	w.Advance(5 * time.Minute)
	for _, g := range w.running() {
		if c := g.Core.Census(); c.Calls+c.Legs+c.Circuits+g.Core.IC.Conferences() > 0 {
			return fmt.Errorf("gateway %s is left with %+v and %d conferences", g.Name, c, g.Core.IC.Conferences())
		}
	}
	return nil
}
