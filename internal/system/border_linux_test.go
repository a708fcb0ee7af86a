package system

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"

	"github.com/isigw/isigw/internal/guest"
	"github.com/isigw/isigw/internal/testenv"
)

// Supervision of a link. The first finds a cut in 3 s; the second outlasts any test.
const (
	watchful = "heartbeat: 250ms, misses: 11, connect_timeout: 1s, reconnect_max: 200ms"
	trusting = "misses: 100, reconnect_max: 200ms"
)

// border is a link, on a cable of its own, from a gateway in the test's network to a remote one.
type border struct {
	*guest.Cable
	near, far         *gateway
	nearName, farName string
}

// connect makes a border at which the remote gateway listens. Both ends get the keys.
func connect(near, far *gateway, scheme, keys string) *border {
	b := &border{Cable: far.site.NewCable(), near: near, far: far}
	url := fmt.Sprintf("%s://%s:%d", scheme, b.Far, nextPort())
	b.nearName = near.addLink(far.network, fmt.Sprintf("connect: %q, %s", url, keys))
	b.farName = far.addLink(near.network, fmt.Sprintf("listen: %q, allow: %s, %s", url, b.Near, keys))
	return b
}

// listen makes a border at which the near gateway listens.
func listen(near, far *gateway, scheme, keys string) *border {
	b := &border{Cable: far.site.NewCable(), near: near, far: far}
	url := fmt.Sprintf("%s://%s:%d", scheme, b.Near, nextPort())
	b.nearName = near.addLink(far.network, fmt.Sprintf("listen: %q, allow: %s, %s", url, b.Far, keys))
	b.farName = far.addLink(near.network, fmt.Sprintf("connect: %q, %s", url, keys))
	return b
}

func (b *border) awaitUp()   { b.near.t.Helper(); b.await(true) }
func (b *border) awaitDown() { b.near.t.Helper(); b.await(false) }

func (b *border) await(up bool) {
	b.near.t.Helper()
	b.near.awaitLink(b.nearName, up)
	b.far.awaitLink(b.farName, up)
}

// expectUndisturbed checks that the link still has its first association.
func (b *border) expectUndisturbed() {
	b.near.t.Helper()
	for g, name := range map[*gateway]string{b.near: b.nearName, b.far: b.farName} {
		if l := g.link(name); l.Ups != 1 || !l.Peer.IsValid() {
			g.t.Errorf("link %s of %s was disturbed: %+v", name, g.name, l.Status)
		}
	}
}

// lose drops a share of the packets each way as they arrive, so that no sender is told.
// It returns a count of them.
func (b *border) lose(percent int) (dropped func() int) {
	t := b.near.t
	nft := func(g *gateway, commands string) (out []byte) {
		var err error
		g.at(func() { out, err = exec.Command(testenv.Program(t, "nft"), commands).CombinedOutput() })
		if err != nil {
			testenv.Missing(t, "needs nftables: %v\n%s", err, out)
		}
		return out
	}
	for g, from := range map[*gateway]string{b.near: b.Far, b.far: b.Near} {
		nft(g, fmt.Sprintf(`add table ip loss; add chain ip loss in { type filter hook input priority 0; };
			add rule ip loss in ip saddr %s numgen random mod 100 < %d counter drop`, from, percent))
	}
	return func() (total int) {
		for _, g := range []*gateway{b.near, b.far} {
			count, err := strconv.Atoi(strings.TrimPrefix(string(packets.Find(nft(g, "list ruleset"))), "packets "))
			must(t, err)
			total += count
		}
		return total
	}
}

var packets = regexp.MustCompile(`packets \d+`)

// shrinkTCPBuffers keeps the kernel of a gateway's network from hiding a reader that has stopped.
func (g *gateway) shrinkTCPBuffers() {
	g.at(func() {
		for _, setting := range []string{"tcp_rmem", "tcp_wmem"} {
			if err := os.WriteFile("/proc/sys/net/ipv4/"+setting, []byte("4096 131072 131072"), 0); err != nil {
				testenv.Missing(g.t, "needs to set up its own network: %v", err)
			}
		}
	})
}
