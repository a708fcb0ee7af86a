// Package daemontest runs gateways within a test, over real links and WebSockets on loopback.
package daemontest

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/link"
)

// Patience is how long a test waits for anything before it fails.
const Patience = 30 * time.Second

// Gateway is a daemon that lasts as long as its test, with a client of its API.
type Gateway struct {
	*daemon.Daemon
	API *client.Client
	// File is its configuration, in a folder of its own.
	File string
	t    testing.TB
}

// Start starts a gateway from the text of a configuration. Without a section api, that is on a free port.
func Start(t testing.TB, text string, options daemon.Options) *Gateway {
	t.Helper()
	g := &Gateway{File: filepath.Join(t.TempDir(), "gateway.yaml"), t: t}
	g.Write(text)
	g.start(options)
	return g
}

// Restart stops the gateway, if it still runs, and starts one from the same file and store.
func (g *Gateway) Restart(options daemon.Options) {
	g.t.Helper()
	Must(g.t, g.Close())
	g.start(options)
}

func (g *Gateway) start(options daemon.Options) {
	g.t.Helper()
	config, err := conf.Load(g.File)
	Must(g.t, err)
	d, err := daemon.Start(config, options)
	Must(g.t, err)
	api, err := client.New(client.Config{URL: d.URL()})
	g.t.Cleanup(func() {
		if err := d.Close(); err != nil {
			g.t.Error(err)
		}
	})
	Must(g.t, err)
	g.t.Cleanup(api.Close)
	g.Daemon, g.API = d, api
}

// Write replaces the configuration file.
func (g *Gateway) Write(text string) {
	g.t.Helper()
	if !strings.Contains("\n"+text, "\napi:") {
		text += "\napi: {listen: \"127.0.0.1:0\"}\n"
	}
	Must(g.t, os.WriteFile(g.File, []byte(text), 0o600))
}

// WaitUp waits until the named links are up.
func (g *Gateway) WaitUp(links ...string) {
	g.t.Helper()
	for _, name := range links {
		Eventually(g.t, "link "+name+" is up", func() bool { return g.Link(name).State == link.StateUp })
	}
}

// Home attaches as the home SwMI.
func (g *Gateway) Home() *Home {
	g.t.Helper()
	return Attach(g.t, g.API)
}

// Eventually waits for what no event announces.
func Eventually(t testing.TB, what string, reached func() bool) {
	t.Helper()
	for start := time.Now(); !reached(); time.Sleep(2 * time.Millisecond) {
		if time.Since(start) > Patience {
			t.Fatalf("waited in vain until %s", what)
		}
	}
}

// Must ends the test at an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Context ends with the test, or with its patience.
func Context(t testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), Patience)
	t.Cleanup(cancel)
	return ctx
}
