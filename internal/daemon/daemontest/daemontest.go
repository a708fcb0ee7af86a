// Package daemontest runs gateways within a test, over real links and WebSockets on loopback.
package daemontest

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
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

// Home is a home SwMI that a test scripts.
type Home struct {
	*client.Home
	t testing.TB
}

// Attach attaches as the home SwMI until the test ends.
func Attach(t testing.TB, api *client.Client) *Home {
	t.Helper()
	home, err := api.Home(Context(t))
	Must(t, err)
	t.Cleanup(home.Close)
	return &Home{home, t}
}

// Say sends a message, formatted as by fmt.Sprintf.
func (h *Home) Say(format string, args ...any) {
	h.t.Helper()
	Must(h.t, h.SendJSON(Context(h.t), fmt.Appendf(nil, format, args...)))
}

// Await returns the next message whose JSON has all the parts. It passes over others, but not over an error.
func (h *Home) Await(parts ...string) (m ssbridge.HomeMessage) {
	h.t.Helper()
	var passed []string
	for ctx := Context(h.t); ; {
		text, err := h.ReceiveJSON(ctx)
		if err == nil {
			m = ssbridge.HomeMessage{}
			err = json.Unmarshal(text, &m)
		}
		lacks := func(part string) bool { return !strings.Contains(string(text), part) }
		if err == nil && !slices.ContainsFunc(parts, lacks) {
			return m
		}
		if passed = append(passed, string(text)); err != nil || m.Error != "" {
			h.t.Fatalf("waiting for %q: %v; got\n%s", parts, cmp.Or(m.Error, fmt.Sprint(err)), strings.Join(passed, "\n"))
		}
	}
}

// Dial starts an individual call.
func (h *Home) Dial(handle string, airID int, calling, called string, priority int) {
	h.t.Helper()
	h.Say(`{"call":%q,"call_id":%d,"pdus":[{"pdu":"isiic.setup","calling":%q,"called":%q,"priority":%d}]}`, handle, airID, calling, called, priority)
}

// Call makes a call that the other home SwMI answers, and returns its handle there.
func (h *Home) Call(to *Home, handle, calling, called string, priority int) string {
	h.t.Helper()
	h.Dial(handle, 1, calling, called, priority)
	offer := to.Await(`"offered"`, calling)
	to.Say(`{"call":%q,"pdus":[{"pdu":"isiic.connect"}]}`, offer.Call)
	h.Await(`"call":"`+handle+`"`, `"connected"`)
	return offer.Call
}

// HangUp clears a call, with a cause such as "called-busy".
func (h *Home) HangUp(handle, cause string) {
	h.t.Helper()
	h.Say(`{"call":%q,"pdus":[{"pdu":"isiic.disconnect","cause":%q}]}`, handle, cause)
}

// RequestCCBS makes a call that meets a busy user and asks for its completion.
// It returns the acknowledgement, which may be a denial.
func (h *Home) RequestCCBS(to *Home, calling, called string) *anfisiss.CCBSRequestAck {
	h.t.Helper()
	const airID = 41
	h.Dial("busy", airID, calling, called, 0)
	to.HangUp(to.Await(`"offered"`, calling).Call, isi.CauseCalledBusy.String())
	h.Await(`"call":"busy"`, `"released"`)
	h.Say(`{"user":%q,"pdus":[{"pdu":"ccbs.request","call_id":%d}]}`, calling, airID)
	for _, pdu := range h.Await(calling, `"ccbs.request-ack"`).PDUs {
		if ack, ok := pdu.(*anfisiss.CCBSRequestAck); ok {
			return ack
		}
	}
	panic("unreachable: the message has the PDU")
}
