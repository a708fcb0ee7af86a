package link_test

import (
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/link/linktest"
)

// challenged connects to a link that is in use, and reads the empty frame.
func challenged(t *testing.T, server *linktest.End) net.Conn {
	t.Helper()
	conn, err := net.Dial("tcp", server.Addr().String())
	check(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	check(t, conn.SetDeadline(time.Now().Add(linktest.Patience)))
	expectOctets(t, conn, "\x03\x00\x00\x04")
	return conn
}

func expectOctets(t *testing.T, from io.Reader, want string) {
	t.Helper()
	got := make([]byte, len(want))
	if _, err := io.ReadFull(from, got); err != nil || string(got) != want {
		t.Fatalf("got %q and %v, want %q", got, err, want)
	}
}

func TestAHealthCheckLeavesALiveTCPLinkAlone(t *testing.T) {
	for name, probe := range map[string]func(net.Conn){
		"closes at once":   func(c net.Conn) { _ = c.Close() },
		"stays silent":     func(net.Conn) {},
		"speaks HTTP":      func(c net.Conn) { _, _ = io.WriteString(c, "GET / HTTP/1.0\r\n\r\n") },
		"stops in a frame": func(c net.Conn) { _, _ = io.WriteString(c, "\x03\x00\x00\x09he") },
	} {
		t.Run(name, func(t *testing.T) {
			sc, cc := kind("tcp").configs(t, "127.0.0.1")
			sc.ConnectTimeout = 200 * time.Millisecond
			server, client := pair(t, sc, cc)
			probe(challenged(t, server))
			s := server.WaitStatus("a refusal", func(s link.Status) bool { return s.Refused == 1 })
			if s.Ups != 1 || s.Failures != 0 || !strings.Contains(s.LastRefusal.Reason, "sent no TPKT frame") {
				t.Errorf("status %+v", s)
			}
			exchange(client, server)
		})
	}
}

func TestATCPPeerThatIgnoresTheEmptyFrame(t *testing.T) {
	sc, cc := kind("tcp").configs(t, "127.0.0.1")
	sc.ConnectTimeout = linktest.Patience
	hello := func(t *testing.T, conn net.Conn) {
		_, err := io.WriteString(conn, "\x03\x00\x00\x09hello")
		check(t, err)
	}
	t.Run("gets the link with its first message", func(t *testing.T) {
		server, _ := pair(t, sc, once(cc))
		hello(t, challenged(t, server))
		server.WaitDown(link.ErrReplaced)
		server.Expect([]byte("hello"))
	})
	t.Run("or when the present connection ends", func(t *testing.T) {
		server, old := pair(t, sc, cc)
		conn := challenged(t, server)
		old.Close()
		server.WaitUp()
		server.MustSend([]byte("first"))
		expectOctets(t, conn, "\x03\x00\x00\x09first")
		hello(t, conn)
		server.Expect([]byte("hello"))
	})
}
