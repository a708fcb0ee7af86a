package engine

import (
	"errors"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/ssbridge/standard"
)

// LinkConfig describes the transport of one link.
type LinkConfig struct {
	Transport link.Config
	// Revision stands for whatever else calls for a new association when it changes.
	Revision string
}

// LinkChanges names the links that a new configuration has touched.
type LinkChanges struct {
	Added    []string `json:"added,omitempty"`
	Removed  []string `json:"removed,omitempty"`
	Reopened []string `json:"reopened,omitempty"`
}

// Configure applies a new configuration. Links whose transport is unchanged are not touched.
// After an error the old one is in force.
func (e *Engine) Configure(config Config) (LinkChanges, error) {
	if _, err := standard.New(config.Core); err != nil {
		return LinkChanges{}, err
	}
	return e.relink(config, func() error {
		now := e.stamp()
		effects, err := e.core.Reconfigure(now, config.Core)
		if err == nil {
			e.recordJSON(now, "", Event{Kind: EventReload})
			e.apply(now, effects)
		}
		return err
	})
}

// relink starts the links that are new or changed, calls commit under the lock, and puts
// them in place of the old.
func (e *Engine) relink(config Config, commit func() error) (LinkChanges, error) {
	e.lifecycle.Lock()
	defer e.lifecycle.Unlock()
	if e.running.Err() != nil {
		return LinkChanges{}, ErrStopped
	}
	leaving := e.livePorts() // only the holder of lifecycle changes them
	var coming []*port
	for _, c := range config.Links {
		if i := slices.IndexFunc(leaving, func(p *port) bool { return reflect.DeepEqual(p.config, c) }); i >= 0 {
			leaving = slices.Delete(leaving, i, i+1)
			continue
		}
		p, err := e.newPort(c)
		if err != nil {
			return LinkChanges{}, err
		}
		coming = append(coming, p)
	}
	displaced, err := startListeners(coming, leaving)
	if err == nil {
		err = e.swap(leaving, coming, commit)
	}
	if err != nil {
		closePorts(coming)
		return LinkChanges{}, errors.Join(err, e.reopen(displaced))
	}
	// A link connects only once the one that it replaces is closed, or the two would oust each other at the peer.
	closePorts(leaving)
	for _, p := range coming {
		if p.connects() {
			err = errors.Join(err, p.link.Start())
		}
	}
	return changesOf(leaving, coming), err
}

// startListeners starts first those on free ports, which disturb nobody if a later one fails.
// Then come those that need the port of a link that is leaving, which must be closed for them.
// It returns the links that it has closed.
func startListeners(coming, leaving []*port) (displaced []*port, err error) {
	var free, clashing []*port
	for _, p := range coming {
		switch {
		case p.connects():
			if err := p.link.CheckKernel(); err != nil { // the one reason for which it would not start later
				return nil, err
			}
		case slices.ContainsFunc(leaving, p.needsPortOf):
			clashing = append(clashing, p)
		default:
			free = append(free, p)
		}
	}
	for _, p := range append(free, clashing...) {
		for _, old := range leaving {
			if p.needsPortOf(old) && !slices.Contains(displaced, old) {
				displaced = append(displaced, old)
				old.link.Close()
			}
		}
		if err := p.link.Start(); err != nil {
			return displaced, err
		}
	}
	return displaced, nil
}

func (p *port) connects() bool { return p.config.Transport.Listen == "" }

func (p *port) needsPortOf(old *port) bool {
	url, _, _ := strings.Cut(p.config.Transport.Listen, "?")
	number, err := strconv.ParseUint(strings.TrimSuffix(url[strings.LastIndexByte(url, ':')+1:], "/"), 10, 16)
	return err == nil && number != 0 && uint16(number) == old.link.Addr().Port()
}

// swap makes the core hear of the coming links in place of the leaving ones.
func (e *Engine) swap(leaving, coming []*port, commit func() error) error {
	if !e.enter() {
		return ErrStopped
	}
	defer e.mu.Unlock()
	if err := commit(); err != nil {
		return err
	}
	for _, p := range leaving {
		p.goDown("the link has been reconfigured")
	}
	for _, p := range leaving {
		p.attached, e.ports[p.id] = false, nil
	}
	for _, p := range coming {
		p.id, _ = e.core.Link(p.name())
		for int(p.id) >= len(e.ports) {
			e.ports = append(e.ports, nil)
		}
		p.attached, e.ports[p.id] = true, p
		p.decide()
	}
	return nil
}

// reopen starts again the links that were closed for a configuration that then failed.
func (e *Engine) reopen(closed []*port) (err error) {
	for _, old := range closed {
		p, failure := e.newPort(old.config)
		if failure == nil {
			failure = p.link.Start()
		}
		if failure != nil {
			old.config.Revision = "closed" // so that the next reload tries again
			err = errors.Join(err, failure)
		} else if e.swap([]*port{old}, []*port{p}, func() error { return nil }) != nil {
			closePorts([]*port{p})
		}
	}
	return err
}

func changesOf(leaving, coming []*port) (changes LinkChanges) {
	for _, p := range leaving {
		changes.Removed = append(changes.Removed, p.name())
	}
	for _, p := range coming {
		if i := slices.Index(changes.Removed, p.name()); i >= 0 {
			changes.Removed = slices.Delete(changes.Removed, i, i+1)
			changes.Reopened = append(changes.Reopened, p.name())
		} else {
			changes.Added = append(changes.Added, p.name())
		}
	}
	return changes
}
