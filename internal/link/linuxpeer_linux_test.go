package link_test

import (
	"bytes"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"

	"github.com/isigw/isigw/internal/guest"
	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/link/linktest"
)

// plainSocket is a peer with the kernel's default settings and none of our code.
type plainSocket struct {
	*sctp.SCTPConn
	abort func()
}

// dialPlain connects from a fixed port, as telephone equipment does.
func dialPlain(t *testing.T, from, to string, port uint16) plainSocket {
	s, err := tryPlain(t, from, to, port)
	check(t, err)
	return s
}

func tryPlain(t *testing.T, from, to string, port uint16) (plainSocket, error) {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, unix.IPPROTO_SCTP)
	check(t, err)
	s := plainSocket{sctp.NewSCTPConn(fd, nil), sync.OnceFunc(func() { unix.Close(fd) })}
	t.Cleanup(s.abort)
	check(t, unix.SetsockoptLinger(fd, unix.SOL_SOCKET, unix.SO_LINGER, &unix.Linger{Onoff: 1}))
	check(t, unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_REUSEADDR, 1))
	check(t, s.SubscribeEvents(sctp.SCTP_EVENT_DATA_IO))
	check(t, unix.Bind(fd, &unix.SockaddrInet4{Addr: netip.MustParseAddr(from).As4(), Port: 2905}))
	// A signal makes the call start again, and it then finds its own association.
	err = unix.Connect(fd, &unix.SockaddrInet4{Addr: netip.MustParseAddr(to).As4(), Port: int(port)})
	if errors.Is(err, unix.EALREADY) || errors.Is(err, unix.EISCONN) {
		err = nil
	}
	return s, err
}

func (s plainSocket) exchange(t *testing.T, e *linktest.End, ppid uint32) {
	t.Helper()
	_, err := s.Write(setup)
	check(t, err)
	e.Expect(setup)
	e.MustSend(setup)
	b := make([]byte, 100)
	n, info, err := s.SCTPRead(b)
	check(t, err)
	if !bytes.Equal(b[:n], setup) || info.PPID != ppid || info.Stream != 0 {
		t.Fatalf("read %x with %+v", b[:n], info)
	}
}

func plainSocketPeer(t *testing.T) {
	sc, _ := kernel.configs(t, "127.0.0.1")
	sc.PPID = 0x01020304
	server := linktest.Start(t, sc)
	peer := dialPlain(t, "127.0.0.1", "127.0.0.1", server.Addr().Port())
	server.WaitUp()
	peer.exchange(t, server, sc.PPID)
	_, err := peer.Write(make([]byte, link.MaxMessage+1))
	check(t, err)
	server.WaitDown(link.ErrTooLong)
}

// restartPlain lets a peer vanish without a word, and come back with the same address and port.
func restartPlain(t *testing.T, cable *guest.Cable, server *linktest.End, port uint16) {
	peer := dialPlain(t, cable.Near, cable.Far, port)
	if server.WaitUp().Restarted {
		t.Error("restarted at the first association")
	}
	peer.exchange(t, server, link.DefaultPPID)
	cable.Cut()
	peer.abort()
	cable.Mend()
	peer, err := tryPlain(t, cable.Near, cable.Far, port)
	server.WaitDown(link.ErrPeerRestarted)
	if strings.HasPrefix(server.URL(), "sctp://") {
		// The association that the kernel has carried over is aborted, maybe within the peer's connect.
		peer.abort()
		peer, err = tryPlain(t, cable.Near, cable.Far, port)
	}
	check(t, err)
	if !server.WaitUp().Restarted {
		t.Error("the restart is not reported with Up")
	}
	peer.exchange(t, server, link.DefaultPPID)
}

// rarelyBeating returns a server that no heartbeat tells of its peer's end.
func rarelyBeating(t *testing.T, cable *guest.Cable, url string) link.Config {
	return link.Config{Listen: url, Allow: allow(t, cable.Near), Heartbeat: time.Hour}
}

func kernelRestart(t *testing.T) {
	site := guest.NewSite(t)
	cable := site.NewCable()
	restartPlain(t, cable, startAt(t, site, rarelyBeating(t, cable, "sctp://"+cable.Far+":2905")), 2905)
}

// encapsulation joins sctp+udp:// to Linux's own SCTP over UDP, which sctp:// then uses.
func encapsulation(t *testing.T) {
	const linuxUDP, ourUDP = 9899, 9898
	site := guest.NewSite(t)
	cable := site.NewCable()
	sc, cc := kernel.configs(t, cable.Far)
	sc.Allow = allow(t, cable.Near)
	ourURL := fmt.Sprintf("sctp+udp://%s:%d?sctp-port=2905", cable.Far, ourUDP)

	t.Run("Linux listens", func(t *testing.T) {
		site.Do(func() { setSCTP(t, "udp_port", linuxUDP) })
		linux := startAt(t, site, sc)
		url := fmt.Sprintf("sctp+udp://%s:%d?sctp-port=%d", cable.Far, linuxUDP, linux.Addr().Port())
		interoperate(t, dial(t, once(beating(cc)), url), linux)
	})

	setSCTP(t, "udp_port", linuxUDP)
	setSCTP(t, "encap_port", ourUDP)
	defer setSCTP(t, "udp_port", 0)
	defer setSCTP(t, "encap_port", 0)
	t.Run("Linux connects", func(t *testing.T) {
		sc := beating(sc)
		sc.Listen = ourURL
		ours := startAt(t, site, sc)
		interoperate(t, ours, dial(t, once(cc), "sctp://"+cable.Far+":2905"))
	})
	t.Run("Linux restarts", func(t *testing.T) {
		restartPlain(t, cable, startAt(t, site, rarelyBeating(t, cable, ourURL)), 2905)
	})
}

func interoperate(t *testing.T, ours, linux *linktest.End) {
	ours.WaitUp()
	linux.WaitUp()
	converse(ours, linux)
	outliveHeartbeats(t, ours)
	for i := range 100 {
		ours.MustSend(mixed(i))
	}
	ours.Close()
	for i := range 100 {
		linux.Expect(mixed(i))
	}
	linux.WaitDown(link.ErrPeerClosed)
}

func setSCTP(t *testing.T, name string, value int) {
	check(t, os.WriteFile("/proc/sys/net/sctp/"+name, fmt.Append(nil, value), 0))
}
