package ssbridge

import (
	"time"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

// LinkUp says that a link can carry messages. If the peer is known to have
// restarted, it has lost its calls; otherwise it is asked about each.
func (n *Node) LinkUp(now time.Time, id LinkID, restarted bool) *Effects {
	n.begin(now)
	k := n.links[id]
	if k.retired {
		return n.finish()
	}
	k.goDown()
	if restarted {
		k.loseAll("the peer has restarted")
		k.forgotten = nil
	}
	n.Stop(&k.outage)
	k.up = true
	k.disown()
	for _, l := range k.sortedLegs() {
		l.resume()
	}
	for _, watcher := range n.hooks.links {
		watcher.LinkCameUp()
	}
	return n.finish()
}

// LinkDown says that a link is lost. Established calls outlive it by T309, and
// calls whose SETUP is unanswered try another link.
func (n *Node) LinkDown(now time.Time, id LinkID) *Effects {
	return n.Do(now, n.links[id].goDown)
}

func (k *link) goDown() {
	if !k.up {
		return
	}
	k.up, k.congested, k.segments = false, false, pisn.Reassembler{}
	k.dropPending()
	for _, l := range k.sortedLegs() {
		switch {
		case l.state.Established() && (!l.independent || l.PISN()):
			l.suspend()
		case l.state == pisn.StateCallInitiated && l.reroute(pisn.CauseTemporaryFailure):
		default:
			l.lose(pisn.CauseTemporaryFailure, "link "+k.Name+" is down")
		}
	}
}

// suspend keeps an established leg while its link is down.
func (l *Leg) suspend() {
	k := l.link
	if l.state == pisn.StateConnectRequest {
		l.enter(pisn.StateActive)
	}
	l.unconfirmed = true
	l.guard()
	if n := k.node; !k.outage.Running() {
		// A link that comes up and brings no word has not ended its outage.
		k.lostAt = isi.Some(k.lostAt.Or(n.nanos))
		n.Start(&k.outage, max(n.config.Timers.T309-time.Duration(n.nanos-k.lostAt.Value), 0), ExpireFunc(func() { k.giveUp("link " + k.Name + " stayed down (T309)") }))
	}
}

// resume asks the peer about a leg after an outage (Q.931 5.8.9), or sends the
// clearing that could not be sent during it.
func (l *Leg) resume() {
	l.repeated = false
	l.guard()
	switch l.state {
	case pisn.StateDisconnectRequest:
		s := l.NewSignal(Clear)
		s.Cause = l.tetraCause
		l.sendClearing(pisn.MsgDisconnect, s)
	case pisn.StateReleaseRequest:
		l.sendClearing(pisn.MsgRelease, nil)
	default:
		l.sendBare(pisn.MsgStatusEnquiry)
	}
}

// confirm notes that the peer still has the leg.
func (l *Leg) confirm() {
	l.unconfirmed = false
	l.guard()
	for _, service := range l.node.hooks.resumers {
		service.Resume(l)
	}
}

// giveUp is loseAll for a peer that may not do the same. A PISN that keeps a
// connection takes no other for the same request, so it is told of each: see disown.
func (k *link) giveUp(why string) {
	for _, l := range k.sortedLegs() {
		if l.call == nil && l.PISN() {
			k.forgotten = append(k.forgotten, l.ref)
		}
	}
	k.loseAll(why)
}

func (k *link) disown() {
	for _, ref := range k.forgotten {
		k.sendCause(ref, pisn.MsgReleaseComplete, pisn.CauseTemporaryFailure)
	}
	k.forgotten = nil
}

// loseAll ends every leg of the link without a message on it.
func (k *link) loseAll(why string) {
	up := k.up
	k.up = false // so that nothing is sent, and no call seizes a circuit meanwhile
	k.node.Stop(&k.outage)
	k.dropPending()
	for _, l := range k.sortedLegs() {
		l.lose(pisn.CauseTemporaryFailure, why)
	}
	k.up = up
}

// dropPending lets the calls that wait for a circuit start afresh, and ends all restarts.
func (k *link) dropPending() {
	for len(k.waiting) > 0 {
		heir := k.waiting[0]
		heir.renounce()
		k.node.Defer(func() { // when it is known whether the link will have them
			if !heir.call.over {
				heir.call.seizeOrRefuse()
			}
		})
	}
	k.endRestarts()
}
