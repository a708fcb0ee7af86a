package daemon_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/isigw/isigw/internal/api"
	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/ssbridge"
)

// closeCode reads to the end of an attachment.
func closeCode(t *testing.T, home *daemontest.Home) websocket.StatusCode {
	for ctx := daemontest.Context(t); ; {
		if _, err := home.ReceiveJSON(ctx); err != nil {
			return websocket.CloseStatus(err)
		}
	}
}

// deafHome attaches, and never reads.
func deafHome(t *testing.T, g *daemontest.Gateway) *websocket.Conn {
	conn, _, err := websocket.Dial(daemontest.Context(t), g.URL()+"/v1/home", nil) //nolint:bodyclose // the library closes it
	must(t, err)
	t.Cleanup(func() { _ = conn.CloseNow() })
	return conn
}

func TestABadMessageIsAnsweredAndTheConnectionStays(t *testing.T) {
	b := plainBorder(t)
	bad := map[string]string{
		`nonsense`:                           "one JSON object",
		"\xff\x00":                           "one JSON object",
		``:                                   "one JSON object",
		`{"call":"x","colour":1}`:            `"field":"colour"`,
		`{"user":"262-1001"}`:                `"field":"user"`,
		`{"call":"x","pdus":[{"pdu":"no"}]}`: `"field":"pdus[0]"`,
		`{"call":"x"}`:                       "no such call",
		`{"reason":"` + strings.Repeat("x", 3*ssbridge.MaxHomeMessage) + `"}`: "at most 65536 octets",
	}
	for message, want := range bad {
		b.westHome.Say("%s", message)
		b.westHome.Await(`"error"`, want)
	}
	b.westHome.Call(b.eastHome, "a1", alice, bob, 0)
	if s := b.west.Status().Home; s.Errors != uint64(len(bad)) || s.Attachments != 1 {
		t.Errorf("status %+v", s)
	}
}

func TestAnEndlessMessageEndsTheConnection(t *testing.T) {
	g := daemontest.Start(t, westConfig(listenTCP, ""), daemon.Options{})
	_ = g.Home().SendJSON(daemontest.Context(t), make([]byte, 2<<20)) // the gateway may close first
	eventually(t, "the home SwMI is detached", func() bool { return strings.Contains(g.Status().Home.LastFailure, "too big") })
}

func TestANewAttachmentReplacesTheOldAndLearnsOfItsCalls(t *testing.T) {
	b := plainBorder(t)
	b.westHome.Call(b.eastHome, "a1", alice, bob, 0)
	second := b.west.Home()
	if code := closeCode(t, b.westHome); code != api.CloseReplaced {
		t.Errorf("closed with %v", code)
	}
	second.Await(`"a1"`, `"standing"`)
	second.Await(`"listed"`)
	second.HangUp("a1", "user-request")
	b.eastHome.Await(`"released"`)
}

func TestAHomeThatIgnoresPingsIsDetached(t *testing.T) {
	g := daemontest.Start(t, westConfig(listenTCP, ""), daemon.Options{HomePing: 5 * time.Millisecond})
	deafHome(t, g)
	eventually(t, "the home SwMI is detached", func() bool { return strings.Contains(g.Status().Home.LastFailure, "pings") })
}

func TestAHomeThatDoesNotReadIsDetachedAndItsCallsStand(t *testing.T) {
	b := newBorder(t, westConfig(listenTCP, ""), daemon.Options{HomeQueue: 256 << 10})
	b.westHome.Call(b.eastHome, "a1", alice, bob, 0)
	conn := deafHome(t, b.west)
	// Each refusal repeats the handle, and so soon fills the socket's buffers.
	message := fmt.Appendf(nil, `{"call":%q}`, strings.Repeat("x", 60000))
	eventually(t, "the home SwMI is detached", func() bool {
		_ = conn.Write(daemontest.Context(t), websocket.MessageText, message) // until the gateway closes
		return !b.west.Status().Home.Attached
	})
	if s := b.west.Status(); s.Home.LastFailure != engine.ErrBehind.Error() || s.Calls != 1 {
		t.Errorf("status %+v", s)
	}
	// The congestion went with it.
	b.west.Home().Call(b.eastHome, "a2", "262-1001-1008", "244-9-4712", 0)
}

func TestTheListForANewAttachmentMayExceedItsQueue(t *testing.T) {
	const calls = 100
	b := newBorder(t, westConfig(listenTCP, ""), daemon.Options{HomeQueue: 2 << 10})
	for i := range calls {
		b.westHome.Call(b.eastHome, fmt.Sprint("a", i), fmt.Sprint("262-1001-", 1000+i), bob, 0)
	}
	second := b.west.Home()
	for range calls {
		second.Await(`"standing"`)
	}
	second.Await(`"listed"`)
	eventually(t, "the congestion is over", func() bool { s := b.west.Status().Home; return s.Attached && !s.Congested })
}
