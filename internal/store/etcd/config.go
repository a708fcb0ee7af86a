// Package etcd is the store of a redundant pair. One node at a time owns a prefix of
// an etcd cluster, by a lease, and every write is fenced by that ownership.
package etcd

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"os"
	"strings"
	"time"

	"google.golang.org/grpc"
)

// Bounds and default of Config.Lease.
const (
	MinLease     = 3 * time.Second
	DefaultLease = 6 * time.Second
	MaxLease     = 5 * time.Minute
)

const maxPrefix = 128

// Config says where the store is and who is asking.
type Config struct {
	// Endpoints are the members: host:port, http://host:port or https://host:port.
	Endpoints []string
	// Prefix names the store. Both nodes of a pair have the same.
	Prefix string
	// Name tells operators which node is the owner.
	Name string
	// Lease is how long a silent owner stays the owner, in whole seconds. Zero is DefaultLease.
	Lease time.Duration

	Username, Password string
	TLS                TLS

	// Waiting, if set, is told why Acquire waits whenever the reason changes:
	// the name of the owner, or else an error.
	Waiting func(owner string, err error)

	intercept grpc.UnaryClientInterceptor // lets tests lose and delay requests
}

// TLS names PEM files. They are read at each connection, so they can be renewed in place.
type TLS struct {
	Cert, Key string // of this node, if etcd asks for one
	CA        string // if empty, the system's
}

// Check reports what is wrong with the configuration, without connecting.
func (c Config) Check() error {
	switch lease := c.lease(); {
	case len(c.Endpoints) == 0:
		return errors.New("endpoints: none is given")
	case c.Prefix == "" || len(c.Prefix) > maxPrefix || strings.Contains(c.Prefix, "@"):
		return fmt.Errorf("prefix: want 1 to %d octets without @", maxPrefix)
	case c.Name == "":
		return errors.New("name: none is given")
	case lease < MinLease || lease > MaxLease || lease%time.Second != 0:
		return fmt.Errorf("lease: want whole seconds from %v to %v", MinLease, MaxLease)
	case (c.Username == "") != (c.Password == ""):
		return errors.New("username and password: give both or neither")
	}
	for i, endpoint := range c.Endpoints {
		address, plain := strings.CutPrefix(endpoint, "http://")
		address = strings.TrimSuffix(strings.TrimPrefix(address, "https://"), "/")
		if host, port, _ := net.SplitHostPort(address); host == "" || port == "" || strings.ContainsAny(address, "/@") {
			return fmt.Errorf("endpoints: number %d is not host:port, http://host:port or https://host:port", i+1)
		}
		if plain && c.TLS != (TLS{}) { // The client would silently do without.
			return fmt.Errorf("endpoints: %q is not encrypted, although tls is set", endpoint)
		}
	}
	_, err := c.TLS.load()
	return err
}

func (c Config) lease() time.Duration { return cmp.Or(c.Lease, DefaultLease) }

// tenure is how long ownership is trusted after asking for a renewal that succeeds.
// The rest of the lease is for closing links, and for clocks that differ in rate.
func (c Config) tenure() time.Duration { return c.lease() * 5 / 6 }

// patience is how long one member gets to answer a small request.
func (c Config) patience() time.Duration { return min(c.lease()/6, 2*time.Second) }

func (c Config) wrap(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("store %q in etcd: %w", c.Prefix, err)
}

func (t TLS) load() (*tls.Config, error) {
	if t == (TLS{}) {
		return nil, nil
	}
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if t.Cert != "" || t.Key != "" {
		pair, err := tls.LoadX509KeyPair(t.Cert, t.Key)
		if err != nil {
			return nil, fmt.Errorf("tls cert and key: %w", err)
		}
		config.Certificates = []tls.Certificate{pair}
	}
	if t.CA != "" {
		pem, err := os.ReadFile(t.CA)
		if err != nil {
			return nil, fmt.Errorf("tls ca: %w", err)
		}
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("tls ca: no certificate in %s", t.CA)
		}
	}
	return config, nil
}

// keys are those of one store. No prefix has an @, so stores never overlap, even if one
// prefix begins with another.
type keys struct {
	owner     string // the owner's name, tied to its lease
	format    string // in decimal
	fence     string // the number of the owner's latest transaction
	restoring string // there while a restore is incomplete
	records   string // followed by a record's key; holds its value and checksum
}

func (c Config) keys() keys {
	p := strings.TrimSuffix(c.Prefix, "/") + "/@"
	return keys{p + "owner", p + "format", p + "fence", p + "restoring", p + "records/"}
}
