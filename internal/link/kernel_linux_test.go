package link_test

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/guest"
	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/link/iua/sgsim"
	"github.com/isigw/isigw/internal/link/linktest"
	"github.com/isigw/isigw/internal/link/sctpkernel"
)

const kernel kind = "sctp"

func TestKernelSCTP(t *testing.T) {
	if !guest.Enter(t) {
		return
	}
	guest.IP(t, "addr add 127.0.0.3/8 dev lo") // a wildcard SCTP socket has only the configured addresses
	t.Run("conformance", kernel.conform)
	t.Run("partition", func(t *testing.T) { partition(t, kernel) })
	t.Run("failover", failover)
	t.Run("the first address is dead from the start", deadFirstAddress)
	t.Run("IUA", kernelIUA)
	t.Run("a plain socket as the peer", plainSocketPeer)
	t.Run("restart", kernelRestart)
	t.Run("UDP encapsulation", encapsulation)
}

// twoPaths returns the settings of a server at a site, and the two cables to it.
func twoPaths(t *testing.T) (site *guest.Site, sc, cc link.Config, first, second *guest.Cable) {
	site = guest.NewSite(t)
	first, second = site.NewCable(), site.NewCable()
	sc, cc = kernel.configs(t, first.Far+","+second.Far)
	sc.Allow = allow(t, first.Near, second.Near)
	sc.Heartbeat, sc.Misses = 500*time.Millisecond, link.DefaultMisses
	cc.Heartbeat, cc.Misses = sc.Heartbeat, sc.Misses
	return site, sc, cc, first, second
}

func failover(t *testing.T) {
	site, sc, cc, first, second := twoPaths(t)
	server := startAt(t, site, sc)
	client := dial(t, cc, server.URL()+"?from="+first.Near+","+second.Near)
	server.WaitUp()
	client.WaitUp()
	talk := func(during func()) {
		const count = 200
		for i := range count {
			if i == count/2 {
				during()
			}
			client.MustSend(numbered(i, 60))
			server.MustSend(numbered(i, 60))
		}
		for i := range count {
			server.Expect(numbered(i, 60))
			client.Expect(numbered(i, 60))
		}
	}
	talk(first.Cut)
	awaitPath(client, first.Far, pathInactive)
	talk(first.Mend)
	awaitPath(client, first.Far, pathActive)
	talk(second.Cut)
	if s, c := server.Status(), client.Status(); s.Failures+c.Failures != 0 {
		t.Fatalf("one dead path ended the association: %+v, %+v", s, c)
	}
	first.Cut()
	client.WaitDown(link.ErrPeerSilent)
	server.WaitDown(link.ErrPeerSilent)
}

// The kernel's enum sctp_spinfo_state.
const pathInactive, pathActive = "0", "2"

// awaitPath waits until the kernel has judged the path to one of the peer's addresses.
func awaitPath(e *linktest.End, addr, state string) {
	e.WaitStatus("state "+state+" of the path to "+addr, func(link.Status) bool {
		table, _ := os.ReadFile("/proc/thread-self/net/sctp/remaddr")
		for line := range strings.Lines(string(table)) {
			if row := strings.Fields(line); row[0] == addr {
				return row[len(row)-1] == state
			}
		}
		return false
	})
}

func deadFirstAddress(t *testing.T) {
	site, sc, cc, first, _ := twoPaths(t)
	first.Cut()
	server := startAt(t, site, sc)
	client := dial(t, cc, server.URL())
	server.WaitUp()
	client.WaitUp()
	exchange(client, server)
}

func kernelIUA(t *testing.T) {
	g := serveGateway(t, sctpkernel.Transport{Options: sgsim.Options()}, kernel)
	asp := dial(t, iuaConfig(), g.url)
	asp.WaitUp()
	g.exchange(t, asp)
	g.Abort()
	asp.WaitDown(link.ErrPeerAborted)
	asp.WaitUp()
	g.exchange(t, asp)
}
