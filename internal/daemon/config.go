package daemon

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/api"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/store/etcd"
)

// Check finds the mistakes that package conf leaves: in links' URLs, certificates, and files of
// secrets. It binds no port and opens no store, so it may run beside the gateway.
func Check(c *conf.Config) error {
	var mistakes []error
	for i := range c.Links {
		mistakes = append(mistakes, checkLink(c, i))
	}
	_, err := api.NewAccess(c, true) // Start asks again once it knows the address
	if mistakes = append(mistakes, err); c.Redundancy != nil {
		config, err := etcdConfig(c)
		if err == nil {
			err = c.Mistake("redundancy", config.Check())
		}
		mistakes = append(mistakes, err)
	}
	return errors.Join(mistakes...)
}

// checkLink blames the files if the URL is sound: the link then puts the URL before its reason.
func checkLink(c *conf.Config, i int) error {
	config := transportOf(c, &c.Links[i])
	_, err := link.New(config, nil)
	if err == nil {
		return nil
	}
	err = errors.Unwrap(err) // without the link's name
	key := "connect"
	switch {
	case config.Listen == "" && len(config.Connect) == 0:
		return nil // conf has said why
	case config.TLS.CertFile != "" && strings.HasPrefix(err.Error(), "tls://"):
		key = "tls"
	case config.Listen != "":
		key = "listen"
	}
	return c.Mistake(fmt.Sprintf("links[%d].%s", i, key), err)
}

func transportOf(c *conf.Config, l *conf.Link) link.Config {
	config := link.Config{
		Name: l.Name, Listen: l.Listen, Connect: l.Connect, Allow: l.Allow,
		Framing: link.Framing(l.Framing), InterfaceID: l.InterfaceID, PPID: l.PPID,
		TLS:       link.TLS{CertFile: l.TLS.Cert, KeyFile: l.TLS.Key, CAFile: l.TLS.CA, PeerName: l.PeerName},
		Heartbeat: l.Heartbeat, Misses: l.Misses, Probe: l.Probe, ConnectTimeout: l.ConnectTimeout,
		BackoffMin: l.BackoffMin, BackoffMax: l.BackoffMax, CloseTimeout: l.CloseTimeout, QueueBytes: l.QueueBytes,
	}
	if c.Redundancy != nil { // An owner that loses its lease has a sixth of it to close its links.
		config.CloseTimeout = min(config.CloseTimeout, c.Redundancy.Lease/12)
	}
	return config
}

func engineConfig(c *conf.Config) engine.Config {
	config := engine.Config{Core: c.Core()}
	for i := range c.Links {
		l := &c.Links[i]
		config.Links = append(config.Links, engine.LinkConfig{Transport: transportOf(c, l), Revision: revisionOf(l)})
	}
	return config
}

// revisionOf changes when a link's certificates are renewed, and when the core will drop its
// calls without a word: a new association makes the peer ask after them.
func revisionOf(l *conf.Link) string {
	sum := sha256.New()
	for _, path := range []string{l.TLS.Cert, l.TLS.CA} {
		if path != "" {
			pem, _ := os.ReadFile(path) // the link reports a file that cannot be read
			sum.Write(pem)
		}
	}
	return fmt.Sprintf("%v %v %x", l.Protocol, l.Timeslots, sum.Sum(nil))
}

func etcdConfig(c *conf.Config) (etcd.Config, error) {
	r := c.Redundancy
	password, err := r.Password.Read()
	return etcd.Config{
		Endpoints: r.Endpoints, Prefix: r.Prefix, Name: r.Name, Lease: r.Lease,
		Username: r.Username, Password: password, TLS: etcd.TLS(r.TLS),
	}, c.Mistake("redundancy.password_file", err)
}
