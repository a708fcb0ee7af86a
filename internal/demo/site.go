package demo

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/sim/swmi"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

//go:embed *.yaml
var configs embed.FS

// site is a gateway with its SwMI.
type site struct {
	name    string
	stage   *stage
	gateway *daemon.Daemon
	api     *client.Client
	socket  *client.Home
	home    *swmi.SwMI
	radios  map[isi.SSI]*swmi.Radio

	// heard is what the SwMI has been told in this act.
	heard          []ssbridge.HomeMessage
	sent, received uint64
}

// startSite starts the gateway of that name. Peer is the URL that its ISI link connects to, if any.
func (d *Demo) startSite(ctx context.Context, name, peer string) (*site, error) {
	s := &site{name: name, stage: d.stage, radios: map[isi.SSI]*swmi.Radio{}}
	config, err := d.configure(name, peer)
	if err == nil {
		s.gateway, err = daemon.Start(config, daemon.Options{Name: name, Version: d.options.Version})
	}
	if err == nil {
		d.sites = append(d.sites, s)
		s.home = swmi.New(config.Node.MNI, s.send)
		err = s.attach(ctx)
	}
	if err != nil {
		return nil, fmt.Errorf("gateway %s: %w", name, err)
	}
	return s, nil
}

// configure writes a gateway's file into a folder of its own, where its store will be too.
func (d *Demo) configure(name, peer string) (*conf.Config, error) {
	template, err := configs.ReadFile(name + ".yaml")
	if err != nil {
		return nil, err
	}
	text := strings.NewReplacer("$peer", peer, "$pbx", d.pbx.link.URL()).Replace(string(template))
	if d.options.edit != nil {
		text = d.options.edit(name, text)
	}
	path := filepath.Join(d.folder, name, "gateway.yaml")
	if err := errors.Join(os.Mkdir(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o600)); err != nil {
		return nil, err
	}
	return conf.Load(path)
}

func (s *site) attach(ctx context.Context) (err error) {
	ctx, cancel := context.WithTimeout(ctx, s.stage.patience)
	defer cancel()
	if s.api, err = client.New(client.Config{URL: s.gateway.URL()}); err != nil {
		return err
	}
	if s.socket, err = s.api.Home(ctx); err != nil {
		return err
	}
	s.stage.readers.Go(s.read)
	s.home.Attached(true)
	return nil
}

func (s *site) read() {
	for {
		m, err := s.socket.Receive(s.stage.open)
		if err != nil {
			s.stage.cue(func() { s.stage.fail(fmt.Errorf("the home interface of %s: %w", s.name, err)) })
			return
		}
		s.stage.cue(func() { s.receive(m) })
	}
}

func (s *site) receive(m ssbridge.HomeMessage) {
	s.heard, s.received = append(s.heard, m), s.received+1
	if m.Error != "" && m.Field != "call" { // a message may cross its call's release
		s.stage.fail(fmt.Errorf("%s has refused a message of its SwMI: %s", s.name, m.Error))
	}
	s.home.Receive(m)
}

func (s *site) send(m ssbridge.HomeMessage) {
	ctx, cancel := context.WithTimeout(s.stage.open, defaultPatience)
	defer cancel()
	s.sent++
	if err := s.socket.Send(ctx, m); err != nil {
		s.stage.fail(fmt.Errorf("the home interface of %s: %w", s.name, err))
	}
}

// radio returns one of the SwMI's own users, who is switched on when first asked for.
func (s *site) radio(ssi isi.SSI) *swmi.Radio {
	if s.radios[ssi] == nil {
		s.radios[ssi] = s.home.AddRadio(ssi)
	}
	return s.radios[ssi]
}

// told returns the latest message of this act with that event, or else an empty one.
func (s *site) told(event ssbridge.HomeEvent) ssbridge.HomeMessage {
	for _, m := range slices.Backward(s.heard) {
		if m.Event == event {
			return m
		}
	}
	return ssbridge.HomeMessage{}
}

// given returns the latest PDU of a type that the SwMI has been given in this act, or else an empty one.
func given[T any, P interface {
	*T
	isi.PDU
}](s *site) (latest T) {
	for _, m := range s.heard {
		for _, pdu := range m.PDUs {
			if p, ok := pdu.(P); ok {
				latest = *p
			}
		}
	}
	return latest
}

func (s *site) close() error {
	if s.socket != nil {
		s.socket.Close()
	}
	if s.api != nil {
		s.api.Close()
	}
	return s.gateway.Close()
}
