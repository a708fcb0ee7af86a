package system

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/api"
	"github.com/isigw/isigw/internal/guest"
	"github.com/isigw/isigw/internal/store/etcdtest"
	"github.com/isigw/isigw/ssbridge"
)

const everybodyHasCCBS = "generally_available: {ccbs: true}\n"

// node is one of a redundant pair.
type node struct {
	*gateway
	cable *guest.Cable // to the peer
	route *etcdtest.Route
	port  int
	// frozen is set from a freeze until the node has had time to notice what it has lost.
	frozen atomic.Bool
}

// pair is two nodes on etcd, and a peer that lists both. Lease and supervision are the defaults.
type pair struct {
	t               *testing.T
	etcd            *etcdtest.Cluster
	active, standby *node
	peer            *gateway
	peerLink        string
}

func startPair(t *testing.T, scheme string) *pair {
	p := &pair{t: t, etcd: etcdtest.Start(t), peer: newRemoteGateway(t, north)}
	var urls []string
	newNode := func(name string) *node {
		n := &node{gateway: newGateway(t, centre), cable: p.peer.site.NewCable(), route: p.etcd.NewRoute(t), port: nextPort()}
		url := fmt.Sprintf(`"%s://%s:%d"`, scheme, n.cable.Near, n.port)
		n.name, urls = name, append(urls, url)
		n.addLink(north, fmt.Sprintf("listen: %s, allow: %s", url, n.cable.Far))
		n.sections = everybodyHasCCBS + fmt.Sprintf("redundancy: {name: %s, prefix: %s, endpoints: [%s]}", name, prefix, strings.Join(n.route.Endpoints(), ", "))
		serve(t, n.beBusy)
		return n
	}
	p.active, p.standby = newNode("first"), newNode("second")
	p.peerLink = p.peer.addLink(centre, "connect: ["+strings.Join(urls, ", ")+"]")
	p.peer.sections = everybodyHasCCBS
	p.watchLinks(strings.TrimPrefix(scheme, "sctp+"))
	start(p.active.gateway)
	p.active.awaitState(api.StateActive)
	start(p.standby.gateway, p.peer)
	p.peer.awaitLink(p.peerLink, true)
	return p
}

// beBusy is the pair's home SwMI at one node. It attaches whenever it can, and all its users are busy.
func (n *node) beBusy(ctx context.Context) {
	for ; ctx.Err() == nil; time.Sleep(50 * time.Millisecond) {
		home, err := n.api.Home(ctx)
		if err != nil {
			continue
		}
		for err == nil {
			var m ssbridge.HomeMessage
			switch m, err = home.Receive(ctx); {
			case m.Event == ssbridge.EventOffered:
				err = say(ctx, home, `{"call":%q,"pdus":[{"pdu":"isiic.disconnect","cause":"called-busy"}]}`, m.Call)
			case m.Watch != nil && *m.Watch:
				err = say(ctx, home, `{"user":"%v","state":"busy"}`, m.User)
			}
		}
		home.Close()
	}
}

// watchLinks fails the test if the kernel ever shows the sockets of both nodes' links.
// A frozen process cannot close its own.
func (p *pair) watchLinks(protocol string) {
	first, second := p.active, p.standby
	sightings := map[*node]int{}
	p.t.Cleanup(func() {
		if !p.t.Failed() && (sightings[first] == 0 || sightings[second] == 0) {
			p.t.Error("the link of one node was never seen")
		}
	})
	serve(p.t, func(ctx context.Context) {
		for ; ctx.Err() == nil; time.Sleep(20 * time.Millisecond) {
			// Asked in this order, a clean handover between two looks is not mistaken for an overlap.
			before, other, after := first.listens(protocol), second.listens(protocol), first.listens(protocol)
			if before && other && after {
				p.t.Error("both nodes have their links open")
				return
			}
			for n, open := range map[*node]bool{first: before, second: other} {
				if open {
					sightings[n]++
				}
			}
		}
	})
}

func (n *node) listens(protocol string) bool { return !n.frozen.Load() && n.hasSocket(protocol) }

// hasSocket reports whether the link's port is bound or connected. What a closed TCP socket leaves behind has no inode.
func (n *node) hasSocket(protocol string) bool {
	table, err := os.ReadFile("/proc/thread-self/net/" + protocol)
	if err != nil {
		n.t.Error(err)
	}
	for line := range strings.Lines(string(table)) {
		if row := strings.Fields(line); strings.HasSuffix(row[1], fmt.Sprintf(":%04X", n.port)) && row[9] != "0" {
			return true
		}
	}
	return false
}

// awaitStandby waits until a node knows the other as the owner.
func (p *pair) awaitStandby() {
	p.t.Helper()
	await(p.t, func() error {
		s := p.standby.status()
		return errors.Join(
			unless(s.State == api.StateStandby && s.Redundancy.Owner == p.active.name, "%s is %s: %+v", p.standby.name, s.State, s.Redundancy),
			unless(!p.standby.hasSocket("udp") && !p.standby.hasSocket("tcp"), "%s has its link open", p.standby.name),
		)
	})
	p.standby.frozen.Store(false)
}
