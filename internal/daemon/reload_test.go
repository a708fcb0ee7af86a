package daemon_test

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/coder/websocket"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/api"
	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/link/linktest"
	"github.com/isigw/isigw/internal/link/sctpkernel"
)

const southLink = `  - {name: south, listen: "tcp://127.0.0.1:0", swmis: [{mni: 240-5, number: "2405"}]}` + "\n"

func reloaded(t *testing.T, g *daemontest.Gateway, text string, want engine.LinkChanges, restart ...string) {
	t.Helper()
	g.Write(text)
	done, err := g.API.Reload(daemontest.Context(t))
	must(t, err)
	if !reflect.DeepEqual(done, api.Reloaded{Links: want, NeedsRestart: restart}) {
		t.Errorf("got %+v, want %+v and %v", done, want, restart)
	}
}

// hangsUp shows that a call has survived, from end to end.
func (b *border) hangsUp(handle string) {
	b.westHome.HangUp(handle, "user-request")
	b.eastHome.Await(`"released"`, `"cause":1`)
}

func TestAReloadLeavesUnchangedLinksAndCallsAlone(t *testing.T) {
	b := plainBorder(t)
	b.westHome.Call(b.eastHome, "a1", alice, bob, 0)
	reloaded(t, b.west, westConfig(listenTCP+", circuits: 1", southLink), engine.LinkChanges{Added: []string{"south"}})
	south := b.west.Link("south").Local
	b.westHome.Dial("a2", 2, "262-1001-1008", bob, 0)
	b.westHome.Await(`"a2"`, `"released"`) // the new policy is in force

	reloaded(t, b.west, westConfig(listenTCP, ""), engine.LinkChanges{Removed: []string{"south"}})
	if conn, err := net.Listen("tcp", south.String()); err != nil {
		t.Errorf("the removed link's port: %v", err)
	} else {
		conn.Close()
	}
	reloaded(t, b.west, westConfig(listenTCP, southLink), engine.LinkChanges{Added: []string{"south"}})
	if l := b.west.Link("east"); l.Ups != 1 || l.Failures != 0 || l.Calls != 1 {
		t.Errorf("the link was touched: %+v", l)
	}
	b.hangsUp("a1")
}

func TestAChangedLinkIsReopenedOnItsPortAndKeepsItsCalls(t *testing.T) {
	b := plainBorder(t)
	b.westHome.Call(b.eastHome, "a1", alice, bob, 0)
	reloaded(t, b.west, westConfig(fmt.Sprintf("listen: %q, heartbeat: 2s", b.west.Link("east").URL), ""), engine.LinkChanges{Reopened: []string{"east"}})
	b.west.WaitUp("east")
	b.east.WaitUp("west")
	reloaded(t, b.east, eastConfig(connectTo(b.west.Link("east").URL)+", heartbeat: 2s", ""), engine.LinkChanges{Reopened: []string{"west"}})
	b.east.WaitUp("west")
	eventually(t, "the second association is up", func() bool { return b.west.Link("east").Ups == 2 })
	b.west.WaitUp("east")
	b.hangsUp("a1")
}

func TestRenewedCertificatesReopenTheirLink(t *testing.T) {
	authority := linktest.NewAuthority(t)
	files, renewed := authority.Issue("west", "east"), authority.Issue("west", "east")
	text := westConfig(fmt.Sprintf(`listen: "tls://127.0.0.1:0", tls: {cert: %q, key: %q, ca: %q, peer_name: east}`, files.CertFile, files.KeyFile, files.CAFile), "")
	g := daemontest.Start(t, text, daemon.Options{})
	reloaded(t, g, text, engine.LinkChanges{})
	must(t, errors.Join(os.Rename(renewed.CertFile, files.CertFile), os.Rename(renewed.KeyFile, files.KeyFile)))
	reloaded(t, g, text, engine.LinkChanges{Reopened: []string{"east"}})
}

func TestABadFileChangesNothing(t *testing.T) {
	b := plainBorder(t)
	b.westHome.Call(b.eastHome, "a1", alice, bob, 0)
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer taken.Close()
	changed := fmt.Sprintf("listen: %q, heartbeat: 2s, circuits: 7", b.west.Link("east").URL)
	for text, want := range map[string]string{
		westConfig(changed, "colour: red"): "gateway.yaml:7: colour",
		westConfig(changed, strings.Replace(southLink, "127.0.0.1:0", taken.Addr().String(), 1)): "link south: listen on",
		westConfig(changed, strings.Replace(southLink, "tcp:", "udp:", 1)):                       "gateway.yaml:7: links[1].listen",
		westConfig(changed, "records: {file: gateway.yaml/calls}"):                               "records.file",
		westConfig(changed, `api: {listen: "127.0.0.1:0", tokens: [{file: absent}]}`):            "api.tokens[0]",
		strings.ReplaceAll(westConfig(changed, ""), "262-1001", "262-1002"):                      "node.mni: it needs a restart",
	} {
		b.west.Write(text)
		_, err := b.west.API.Reload(daemontest.Context(t))
		if refusal, ok := errors.AsType[*api.Error](err); !ok || refusal.Status != http.StatusUnprocessableEntity || !strings.Contains(refusal.Message, want) {
			t.Errorf("got %v, want %q", err, want)
		}
		if l := b.west.Link("east"); l.Ups != 1 || l.Failures != 0 || l.Circuits != 0 || b.west.Status().Links != 1 {
			t.Fatalf("%q changed the link: %+v", want, l)
		}
	}
	b.hangsUp("a1")
}

func TestALinkThatTheKernelLacksChangesNothing(t *testing.T) {
	if sctpkernel.Available() == nil {
		t.Skip("this kernel has SCTP")
	}
	g := daemontest.Start(t, westConfig(listenTCP, ""), daemon.Options{})
	g.Write(westConfig(connectTo("sctp://127.0.0.1:1"), ""))
	if _, err := g.Reload(); err == nil || !strings.Contains(err.Error(), "SCTP") || g.Link("east").State != link.StateListening {
		t.Errorf("%v, and the link is %s", err, g.Link("east").State)
	}
}

func TestALinkComesBackIfItsSuccessorCannotListen(t *testing.T) {
	g := daemontest.Start(t, westConfig(listenTCP, ""), daemon.Options{})
	own := g.Link("east")
	listen := fmt.Sprintf("listen: %q", own.URL)
	reloaded(t, g, westConfig(listen, ""), engine.LinkChanges{Reopened: []string{"east"}})
	// The same port number, but for UDP, where it is taken.
	taken, err := net.ListenPacket("udp", own.Local.String())
	if err == nil {
		defer taken.Close()
	}
	g.Write(westConfig(strings.Replace(listen, "tcp", "sctp+udp", 1), ""))
	if _, err := g.Reload(); err == nil {
		t.Fatal("accepted")
	}
	daemontest.Start(t, eastConfig(connectTo(own.URL), ""), daemon.Options{})
	g.WaitUp("east")
}

func TestAReloadNamesWhatNeedsARestart(t *testing.T) {
	g := daemontest.Start(t, westConfig(listenTCP, ""), daemon.Options{})
	more := southLink + "api: {listen: \"localhost:0\"}\nmetrics: false\ncapture: {ring: 1MiB}"
	keys := []string{"api.listen", "capture", "metrics"}
	reloaded(t, g, westConfig(listenTCP, more), engine.LinkChanges{Added: []string{"south"}}, keys...)
	reloaded(t, g, westConfig(listenTCP, more), engine.LinkChanges{}, keys...)
	if got := g.Status().NeedsRestart; !slices.Equal(got, keys) {
		t.Errorf("the status has %v", got)
	}
	reloaded(t, g, westConfig(listenTCP, southLink), engine.LinkChanges{})
}

func TestCheckLocatesWhatOnlyFilesShow(t *testing.T) {
	_, err := conf.Parse("g.yaml", []byte(westConfig(`connect: "tls://127.0.0.1:1",
     tls: {cert: a.pem, key: a.key, ca: ca.pem, peer_name: east}`, `api:
  tls: {cert: b.pem, key: b.key}
  tokens: [{file: absent}]
redundancy: {endpoints: ["127.0.0.1:1"], name: a, username: u, password_file: absent}`)), daemon.Check)
	for _, want := range []string{"g.yaml:7: links[0].tls: ", "g.yaml:9: api.tls: ", "g.yaml:10: api.tokens[0]: ", "g.yaml:11: redundancy.password_file: "} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("no %q in: %v", want, err)
		}
	}
}

func shutDown(t *testing.T, ctx context.Context, g *daemontest.Gateway) <-chan error {
	done := make(chan error, 1)
	e, err := g.Engine()
	must(t, err)
	go func() { done <- g.Shutdown(ctx) }()
	eventually(t, "it drains", func() bool { s, err := e.Status(); return s.Draining || err != nil })
	return done
}

func withDrain(drain string) string {
	return strings.Replace(westConfig(listenTCP, ""), `number: "2621"`, `number: "2621", drain: `+drain, 1)
}

func TestADrainTakesOnlyEmergencyCallsAndEndsWithTheLast(t *testing.T) {
	var states []string
	b := newBorder(t, withDrain("10m"), daemon.Options{Notify: func(state string) { states = append(states, state) }})
	b.westHome.RequestCCBS(b.eastHome, "262-1001-1001", "244-9-4001") // its connection holds nothing up
	b.westHome.Call(b.eastHome, "a1", alice, bob, 0)
	_, err := b.west.Reload()
	must(t, err)
	done := shutDown(t, t.Context(), b.west)
	if _, err := b.west.API.Open(t.Context(), http.MethodGet, "/readyz", nil, nil); err == nil || err.Error() != "draining" {
		t.Errorf("/readyz: %v", err)
	}
	b.westHome.Dial("a2", 2, "262-1001-1008", "244-9-4712", 0)
	b.westHome.Await(`"a2"`, `"released"`, "draining")
	b.westHome.Call(b.eastHome, "a3", "262-1001-1008", "244-9-4712", 15)
	b.hangsUp("a1")
	b.hangsUp("a3")
	must(t, linktest.Next(t, done, "the end of the drain"))
	if want := []string{"READY=1", "RELOADING=1", "READY=1", "STOPPING=1"}; !slices.Equal(states, want) {
		t.Errorf("told systemd %v", states)
	}
}

func TestADrainThatIsCutShortClearsTheCalls(t *testing.T) {
	for drain, hurried := range map[string]bool{"10m": true, "10ms": false} {
		b := newBorder(t, withDrain(drain), daemon.Options{})
		b.westHome.Call(b.eastHome, "a1", alice, bob, 0)
		ctx, hurry := context.WithCancel(t.Context())
		done := shutDown(t, ctx, b.west)
		if hurried {
			hurry()
		}
		b.eastHome.Await(`"released"`)
		b.westHome.Await(`"a1"`, `"released"`, "the gateway stops")
		if code := closeCode(t, b.westHome); code != websocket.StatusGoingAway {
			t.Errorf("closed with %v", code)
		}
		must(t, linktest.Next(t, done, "the end of the drain"))
		hurry()
	}
}
