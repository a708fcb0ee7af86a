// Package benchtest puts the gateway of the shipped scenarios on a bench, within a test.
package benchtest

import (
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/peer"
	"github.com/isigw/isigw/internal/testenv"
)

// Gateway is a daemon, and a bench on all its links and its home interface.
type Gateway struct {
	*daemontest.Gateway
	Bench *peer.Bench
	t     testing.TB
}

var fixedPort = regexp.MustCompile(`(127\.0\.0\.1):\d+`)

// Config returns the shipped configuration on free ports. The edits are pairs of a text in it, and its replacement.
func Config(t testing.TB, edits ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(testenv.Root(t), "scenarios", "gateway.yaml"))
	daemontest.Must(t, err)
	text := fixedPort.ReplaceAllString(string(data), "$1:0")
	for i := 0; i < len(edits); i += 2 {
		if !strings.Contains(text, edits[i]) {
			t.Fatalf("the configuration has no %q", edits[i])
		}
		text = strings.Replace(text, edits[i], edits[i+1], 1)
	}
	return text
}

// Parsed is Config as a gateway reads it.
func Parsed(t testing.TB, edits ...string) *conf.Config {
	t.Helper()
	config, err := conf.Parse("gateway.yaml", []byte(Config(t, edits...)))
	daemontest.Must(t, err)
	return config
}

// Start starts a gateway from Config, and opens the bench.
func Start(t testing.TB, edits ...string) *Gateway {
	t.Helper()
	g := &Gateway{Gateway: daemontest.Start(t, Config(t, edits...), daemon.Options{}), t: t}
	g.Open()
	return g
}

// Open opens a new bench, in place of any other.
func (g *Gateway) Open() {
	g.t.Helper()
	if g.Bench != nil {
		g.Bench.Close()
	}
	ctx := daemontest.Context(g.t)
	links, err := g.API.Links(ctx)
	daemontest.Must(g.t, err)
	config := peer.Config{Home: g.API, Patience: daemontest.Patience}
	for _, l := range links.Links {
		config.Links = append(config.Links, link.Config{Name: l.Name, Connect: []string{l.URL}, Misses: 100})
	}
	g.Bench, err = peer.Open(ctx, config)
	daemontest.Must(g.t, err)
	g.t.Cleanup(g.Bench.Close)
}

// Records returns all that the gateway has captured, by way of a file.
func (g *Gateway) Records() []capture.Record {
	g.t.Helper()
	body, err := g.API.Capture(daemontest.Context(g.t), 0)
	daemontest.Must(g.t, err)
	defer body.Close()
	var file bytes.Buffer
	_, err = file.ReadFrom(body)
	daemontest.Must(g.t, err)
	records, err := capture.ReadAll(&file)
	daemontest.Must(g.t, err)
	return records
}
