package link_test

import (
	"bytes"
	"errors"
	"net/netip"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/link/linktest"
)

func TestConformance(t *testing.T) {
	for _, k := range portableKinds {
		t.Run(string(k), k.conform)
	}
}

func (k kind) conform(t *testing.T) {
	t.Run("messages keep their order and bounds", k.order)
	t.Run("IPv6", k.ipv6)
	t.Run("a wildcard listener", k.wildcard)
	t.Run("a port in use fails at start", k.portInUse)
	t.Run("close flushes", k.closeFlushes)
	t.Run("close is bounded", k.closeIsBounded)
	t.Run("reconnection", k.reconnection)
	t.Run("alternatives", k.alternatives)
	t.Run("a new association replaces the old", k.replacement)
	t.Run("a stranger is refused", k.stranger)
	t.Run("congestion comes and goes", k.congestion)
	t.Run("a stalled peer never blocks Send", k.overflow)
}

func (k kind) order(t *testing.T) {
	sc, cc := k.configs(t, "127.0.0.1")
	server, client := pair(t, sc, cc)
	count, total := converse(client, server)
	if err := client.Send(make([]byte, link.MaxMessage+1)); !errors.Is(err, link.ErrTooLong) {
		t.Errorf("a long message: %v", err)
	}
	if err := client.Send(nil); !errors.Is(err, link.ErrEmpty) {
		t.Errorf("an empty message: %v", err)
	}
	s := client.WaitStatus("an empty queue", func(s link.Status) bool { return s.QueuedBytes == 0 })
	if s.State != link.StateUp || s.Peer != server.Addr() || s.Ups != 1 || s.Failures != 0 ||
		s.MessagesSent != count || s.MessagesReceived != count || s.BytesSent != total || s.BytesReceived != total {
		t.Errorf("status %+v", s)
	}
}

func (k kind) ipv6(t *testing.T) {
	needAddress(t, "[::1]")
	sc, cc := k.configs(t, "[::1]")
	server, client := pair(t, sc, cc)
	exchange(client, server)
	if peer := server.Status().Peer.Addr(); peer != netip.IPv6Loopback() {
		t.Errorf("peer %v", peer)
	}
}

func (k kind) wildcard(t *testing.T) {
	needAddress(t, "127.0.0.3")
	needAddress(t, "[::1]")
	for _, c := range []struct{ listen, connect string }{
		{"0.0.0.0", "127.0.0.3"}, {"[::]", "127.0.0.3"}, {"[::]", "[::1]"}, {"0.0.0.0", "localhost"},
	} {
		sc, cc := k.configs(t, c.listen)
		server := linktest.Start(t, sc)
		client := dial(t, cc, strings.Replace(server.URL(), c.listen, c.connect, 1))
		client.WaitUp()
		if peer := server.WaitUp().Peer.Addr(); peer.Is6() != (c.connect == "[::1]") || !peer.IsLoopback() {
			t.Errorf("%+v: peer %v", c, peer)
		}
		exchange(client, server)
	}
}

func (k kind) portInUse(t *testing.T) {
	sc, _ := k.configs(t, "127.0.0.1")
	sc.Listen = linktest.Start(t, sc).URL()
	second, err := link.New(sc, nil)
	if err != nil {
		t.Fatal(err)
	}
	if err := second.Start(); err == nil || !strings.Contains(err.Error(), sc.Listen) {
		t.Errorf("Start: %v", err)
	}
}

func (k kind) closeFlushes(t *testing.T) {
	for _, closer := range []string{"client", "server"} {
		sc, cc := k.configs(t, "127.0.0.1")
		to, from := pair(t, sc, once(cc))
		if closer == "server" {
			to, from = from, to
		}
		const count = 2000
		for i := range count {
			from.MustSend(numbered(i, 500))
		}
		from.Close()
		for i := range count {
			to.Expect(numbered(i, 500))
		}
		from.WaitDown(link.ErrClosed)
		to.WaitDown(link.ErrPeerClosed)
		if err := from.Send([]byte("late")); !errors.Is(err, link.ErrDown) || from.Status().State != link.StateClosed {
			t.Errorf("after Close: %v, %+v", err, from.Status())
		}
	}
}

// stalled is a pair whose server reads nothing until it is released.
func (k kind) stalled(t *testing.T, adjust func(client *link.Config)) (server, client *linktest.End, release func()) {
	sc, cc := k.configs(t, "127.0.0.1")
	cc.QueueBytes = 256 << 10
	adjust(&cc)
	gate := make(chan struct{})
	server = linktest.StartFunc(t, sc, func(e *linktest.End, message []byte) {
		<-gate
		e.Messages <- bytes.Clone(message)
	})
	client = dial(t, cc, server.URL())
	release = sync.OnceFunc(func() { close(gate) })
	t.Cleanup(release)
	server.WaitUp()
	client.WaitUp()
	return server, client, release
}

// congest sends until the queue is just over half full, and returns how many messages that took.
func congest(client *linktest.End) (count int) {
	for ; !client.Status().Congested; count++ {
		client.MustSend(numbered(count, 4000))
	}
	return count
}

func (k kind) closeIsBounded(t *testing.T) {
	_, client, _ := k.stalled(t, func(c *link.Config) { c.CloseTimeout, c.Misses = 50*time.Millisecond, 100 })
	congest(client)
	go client.Close()
	client.WaitDown(link.ErrClosed)
}

func (k kind) congestion(t *testing.T) {
	// Far more than the transport's own buffers hold, or the queue could drain unread.
	queue := 16 << 20
	if strings.HasPrefix(string(k), "sctp") {
		queue = 2 << 20
	}
	server, client, release := k.stalled(t, func(c *link.Config) { c.QueueBytes = queue })
	count := congest(client)
	if !linktest.Next(t, client.Congestion, "congestion") {
		t.Fatal("drained before it was congested")
	}
	release()
	if linktest.Next(t, client.Congestion, "the queue to drain") {
		t.Fatal("congested twice")
	}
	for i := range count {
		server.Expect(numbered(i, 4000))
	}
}

func (k kind) overflow(t *testing.T) {
	server, client, release := k.stalled(t, func(*link.Config) {})
	var err error
	for i := 0; err == nil && i < 1<<15; i++ {
		err = client.Send(numbered(i, 4000))
	}
	if queued := client.Status().QueuedBytes; !errors.Is(err, link.ErrOverflow) || queued > 256<<10 {
		t.Fatalf("Send: %v, with %d octets queued", err, queued)
	}
	client.WaitDown(link.ErrOverflow)
	release()
	server.WaitDown(link.ErrPeerAborted, link.ErrReplaced)
	server.WaitUp()
	client.WaitUp()
	for i := 0; len(server.Messages) > 0; i++ {
		server.Expect(numbered(i, 4000)) // what did arrive has no gap
	}
	exchange(client, server) // and nothing old follows on the new association
	if s := client.Status(); s.LastFailure.Reason != link.ErrOverflow.Error() || s.LastFailure.At.IsZero() {
		t.Errorf("status %+v", s)
	}
}

func (k kind) reconnection(t *testing.T) {
	sc, cc := k.configs(t, "127.0.0.1")
	cc.ConnectTimeout = 500 * time.Millisecond
	server, client := pair(t, sc, cc)
	server.Close()
	client.WaitDown(link.ErrPeerClosed)
	if err := client.Send([]byte("while down")); !errors.Is(err, link.ErrDown) {
		t.Errorf("Send: %v", err)
	}
	sc.Listen = server.URL()
	server = linktest.Start(t, sc)
	if server.WaitUp().Restarted || client.WaitUp().Restarted {
		t.Error("a restart is claimed that the transport cannot know of")
	}
	exchange(client, server)
}

func (k kind) alternatives(t *testing.T) {
	sc, cc := k.configs(t, "127.0.0.1")
	active, standby := linktest.Start(t, sc), linktest.Start(t, sc)
	standby.Close()
	client := dial(t, cc, standby.URL(), active.URL())
	if up := client.WaitUp(); up.Peer != active.Addr() {
		t.Fatalf("connected to %v", up.Peer)
	}
	sc.Listen = standby.URL()
	standby = linktest.Start(t, sc)
	active.Close()
	if up := client.WaitUp(); up.Peer != standby.Addr() || client.URL() != standby.URL() {
		t.Fatalf("connected to %v, URL %s", up.Peer, client.URL())
	}
	standby.WaitUp()
	exchange(client, standby)
}

func (k kind) replacement(t *testing.T) {
	sc, cc := k.configs(t, "127.0.0.1")
	server, old := pair(t, sc, once(cc))
	fresh := dial(t, cc, server.URL())
	server.WaitDown(link.ErrReplaced)
	old.WaitDown(link.ErrPeerAborted)
	if server.WaitUp().Restarted {
		t.Error("another port is no proof of a restart")
	}
	fresh.WaitUp()
	exchange(fresh, server)
}

func (k kind) stranger(t *testing.T) {
	needAddress(t, "127.0.0.2")
	sc, cc := k.configs(t, "127.0.0.1")
	sc.Allow = allow(t, "127.0.0.1")
	server, client := pair(t, sc, cc)
	stranger := dial(t, cc, server.URL()+"?from=127.0.0.2")
	s := server.WaitStatus("a refusal", func(s link.Status) bool { return s.Refused > 0 })
	stranger.Close()
	if !strings.HasPrefix(s.LastRefusal.Reason, "127.0.0.2:") || !strings.Contains(s.LastRefusal.Reason, "allow list") {
		t.Errorf("refusal %q", s.LastRefusal.Reason)
	}
	exchange(client, server)
	if s := server.Status(); s.Ups != 1 {
		t.Errorf("the stranger disturbed the link: %+v", s)
	}
}
