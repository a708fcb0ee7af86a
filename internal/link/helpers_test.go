package link_test

import (
	"bytes"
	"encoding/binary"
	"net"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/link/linktest"
)

// kind makes configurations for one scheme.
type kind string

var portableKinds = []kind{"tcp", "tls", "sctp+udp"}

func (k kind) configs(t testing.TB, host string) (server, client link.Config) {
	// Ten seconds of patience, for a loaded machine; tests of silence set their own.
	server = link.Config{Name: "server", Listen: string(k) + "://" + host + ":0", Misses: 9, CloseTimeout: 20 * time.Second}
	client = link.Config{Name: "client", Misses: 9, CloseTimeout: 20 * time.Second, BackoffMin: 5 * time.Millisecond, BackoffMax: 50 * time.Millisecond}
	if k == "tls" {
		ca := linktest.NewAuthority(t)
		server.TLS, client.TLS = ca.Issue("north", "south"), ca.Issue("south", "north")
	}
	return server, client
}

func dial(t testing.TB, config link.Config, urls ...string) *linktest.End {
	t.Helper()
	config.Connect = urls
	return linktest.Start(t, config)
}

// once keeps a client from coming back during a test.
func once(config link.Config) link.Config {
	config.BackoffMin, config.BackoffMax = time.Hour, time.Hour
	return config
}

func pair(t testing.TB, serverConfig, clientConfig link.Config) (server, client *linktest.End) {
	t.Helper()
	server = linktest.Start(t, serverConfig)
	client = dial(t, clientConfig, server.URL())
	server.WaitUp()
	client.WaitUp()
	return server, client
}

func numbered(n, size int) []byte {
	message := bytes.Repeat([]byte{byte(n)}, size)
	if size >= 4 {
		binary.BigEndian.PutUint32(message, uint32(n))
	}
	return message
}

func exchange(a, b *linktest.End) {
	a.MustSend([]byte("there"))
	b.Expect([]byte("there"))
	b.MustSend([]byte("back"))
	a.Expect([]byte("back"))
}

func needAddress(t *testing.T, host string) {
	probe, err := net.ListenPacket("udp", host+":0")
	if err != nil {
		t.Skipf("this machine has no address %s: %v", host, err)
	}
	probe.Close()
}

// mixed returns message n of a series that has every kind of size.
func mixed(n int) []byte {
	sizes := []int{1, 2, 3, 60, 61, 260, 1204, 1205, 1500, 5000, link.MaxMessage, 60, 60, 60, 60}
	return numbered(n, sizes[n%len(sizes)])
}

// converse sends messages of every size both ways at once, and returns the count and octets of each way.
func converse(a, b *linktest.End) (count, octets uint64) {
	const messages = 300
	for i := range messages {
		message := mixed(i)
		a.MustSend(message)
		b.MustSend(message)
		octets += uint64(len(message))
		clear(message) // Send has made its own copy
	}
	for i := range messages {
		a.Expect(mixed(i))
		b.Expect(mixed(i))
	}
	return messages, octets
}

func allow(t testing.TB, entries ...string) link.AllowList {
	t.Helper()
	list, err := link.ParseAllow(entries...)
	check(t, err)
	return list
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

const quickBeat, quickMisses = 20 * time.Millisecond, 75

// beating gives a link many heartbeats and a patience that a test can outlast.
func beating(config link.Config) link.Config {
	config.Heartbeat, config.Misses = quickBeat, quickMisses
	return config
}

// outliveHeartbeats leaves a beating link idle for longer than it would last unanswered.
// The peer keeps real time, so this must too.
func outliveHeartbeats(t *testing.T, e *linktest.End) {
	t.Helper()
	select {
	case reason := <-e.Downs:
		t.Fatalf("down while idle: %v", reason)
	case <-time.After(quickBeat * quickMisses * 4 / 3):
	}
}
