package system

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/api"
	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/internal/fleet/change"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge/ccbs"
)

const takeoverLimit = 10 * time.Second

// disaster befalls the active node, and returns what undoes it.
type disaster func(*node) (undo func())

func kill(n *node) func() {
	n.kill()
	return func() { start(n.gateway) }
}

func freeze(n *node) func() {
	n.frozen.Store(true)
	n.freeze()
	refused := n.tempt()
	return func() { n.thaw(); refused() }
}

// cutFromEtcd leaves the peer with a node that can no longer store.
func cutFromEtcd(n *node) func() {
	n.route.Cut()
	refused := n.tempt()
	return func() { n.route.Heal(); refused() }
}

func cutFromAll(n *node) func() {
	n.cable.Cut()
	heal := cutFromEtcd(n)
	return func() { heal(); n.cable.Mend() }
}

// temptedUser is given a service by a node that is about to be deposed. That write must never land.
// He is the first of a page of subscribers, and so names its record.
var temptedUser = centre.user(1 << 20)

func (n *node) provide(ctx context.Context) (api.Subscriber, error) {
	return client.Do[api.Subscriber](ctx, n.api, http.MethodPost, "/v1/subscribers/"+temptedUser+"/provide", nil, change.Provision{IC: true})
}

// tempt sends the order. A frozen node finds it when it thaws; one that is cut off
// sends a commit that reaches etcd after the healing.
func (n *node) tempt() (expectRefused func()) {
	outcome := make(chan error, 1)
	serve(n.t, func(ctx context.Context) {
		_, err := n.provide(ctx)
		outcome <- err
	})
	return func() {
		refusal, _ := errors.AsType[*api.Error](<-outcome)
		must(n.t, unless(refusal != nil && refusal.Status == http.StatusServiceUnavailable, "the deposed node answers a change with %v", refusal))
	}
}

func TestTakeover(t *testing.T) {
	begin(t)
	for name, c := range map[string]struct {
		scheme    string
		disasters []disaster
	}{
		"killed, then frozen":                {"sctp+udp", []disaster{kill, freeze}},
		"cut from etcd, then from all":       {"sctp+udp", []disaster{cutFromEtcd, cutFromAll}},
		"killed, then cut from all over tcp": {"tcp", []disaster{kill, cutFromAll}},
		"frozen over tcp":                    {"tcp", []disaster{freeze, kill}}, // its kernel answers, so only the probe tells
	} {
		t.Run(name, isolated(func(t *testing.T) {
			l := startPair(t, c.scheme).startRequests()
			l.awaitPromises(time.Time{})
			for _, d := range c.disasters {
				l.survive(d)
			}
			l.audit("first", "second", "first")
		}))
	}
}

// survive lets a disaster befall the active node, which later comes back as the standby.
func (l *ledger) survive(d disaster) {
	l.t.Helper()
	began := time.Now()
	undo := d(l.active)
	struck := time.Now()
	l.active, l.standby = l.standby, l.active
	var byOldNode []promise
	await(l.t, func() error {
		promises, s := l.promised(), l.active.status()
		if s.State != api.StateActive {
			byOldNode = promises
		}
		return unless(s.State == api.StateActive, "%s is %s: %+v", l.active.name, s.State, s.Redundancy)
	})
	active, serving := time.Since(began), l.awaitPromises(struck).Sub(began)
	l.t.Logf("%s was active after %.1f s with %d requests, and the peer's next was accepted after %.1f s", l.active.name, active.Seconds(), len(byOldNode), serving.Seconds())
	if active > takeoverLimit {
		l.t.Errorf("the takeover took %v", active)
	}
	l.expectInherited(byOldNode)

	associations := l.peer.link(l.peerLink).Ups
	undo()
	l.awaitStandby()
	l.awaitPromises(time.Now())
	if link := l.peer.link(l.peerLink); link.Ups != associations {
		l.t.Errorf("the old node's return has disturbed the peer: %+v", link.Status)
	}
}

// audit ends the requests, and checks that each accepted one stands at both ends, and who has written.
func (l *ledger) audit(owners ...string) {
	l.t.Helper()
	l.stop()
	promises := l.promised()
	for _, g := range []*gateway{l.active.gateway, l.peer} {
		standing := ask(l.t, func(ctx context.Context) (api.Requests, error) { return g.api.CCBS(ctx, engine.Requests{}, 5000) })
		for _, p := range promises {
			if !slices.ContainsFunc(standing.Requests, func(r ccbs.Info) bool { return r.UserB == p.userB }) {
				l.t.Errorf("%s has lost the request for %v", g.name, p.userB)
			}
		}
	}
	l.expectOneWriter(owners...)
	tempted, err := isi.ParseITSI(temptedUser)
	must(l.t, err)
	if l.recordsAt(latest).name(tempted) {
		l.t.Error("a deposed node's write has landed")
	}
	if ask(l.t, l.active.provide); !l.recordsAt(latest).name(tempted) {
		l.t.Error("the owner's write cannot be seen either")
	}
	l.t.Logf("%d requests were accepted in all", len(promises))
}

func TestTheLossOfAnEtcdMember(t *testing.T) {
	isolated(func(t *testing.T) {
		l := startPair(t, "sctp+udp").startRequests()
		l.awaitPromises(time.Time{})
		leader := l.etcd.Leader()
		l.etcd.Kill(leader)
		lost := time.Now()
		t.Logf("the peer's next request was accepted %.1f s after etcd had lost its leader", l.awaitPromises(lost).Sub(lost).Seconds())
		l.awaitPromises(lost.Add(6 * time.Second)) // a whole lease
		if link := l.peer.link(l.peerLink); link.Ups != 1 {
			t.Errorf("the peer was disturbed: %+v", link.Status)
		}
		l.survive(kill) // on the two members that are left
		l.audit("first", "second")
	})(t)
}
