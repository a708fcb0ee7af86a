package ccbs

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// The pace of a walk through a roster, and the pauses between attempts to reach a SwMI.
const (
	walkInterval = 10 * time.Millisecond
	walkStep     = 200
	firstBackoff = time.Second
	lastBackoff  = 8 * time.Second
)

// roster lists the requests whose other half is at one SwMI, so that they can be
// gone through at a bounded pace when that SwMI, or the home one, is back.
type roster struct {
	v           *Service
	mni         isi.MNI
	first, last *request
	peer, home  walk
	// epoch changes whenever PDUs may have been lost, and is never zero.
	epoch    uint8
	backoff  time.Duration
	lastLoss time.Time
	waiting  bool // the peer's walk waits for its backoff
}

type walk struct {
	roster *roster
	at     *request
	timer  ssbridge.Timer
	// visit reports false if the walk is to pause before this request.
	visit func(*request) bool
}

func (v *Service) enrol(r *request) {
	list := v.rosters[r.remote.MNI]
	if list == nil {
		list = &roster{v: v, mni: r.remote.MNI, epoch: 1}
		list.peer = walk{roster: list, visit: v.catchUpPeer}
		list.home = walk{roster: list, visit: v.catchUpHome}
		v.rosters[list.mni] = list
	}
	if r.prev, r.next = list.last, nil; list.last == nil {
		list.first = r
	} else {
		list.last.next = r
	}
	list.last = r
}

func (v *Service) strike(r *request) {
	list := v.rosters[r.remote.MNI]
	for _, w := range [...]*walk{&list.peer, &list.home} {
		if w.at == r {
			w.at = r.next
		}
	}
	if r.prev == nil {
		list.first = r.next
	} else {
		r.prev.next = r.next
	}
	if r.next == nil {
		list.last = r.prev
	} else {
		r.next.prev = r.prev
	}
	if r.prev, r.next = nil, nil; list.first == nil {
		list.peer.stop()
		list.home.stop()
		delete(v.rosters, list.mni)
	}
}

func (v *Service) sortedRosters() []*roster {
	return slices.SortedFunc(maps.Values(v.rosters), func(a, b *roster) int { return cmp.Compare(a.mni, b.mni) })
}

func (w *walk) start(after time.Duration) {
	w.at = w.roster.first
	w.roster.v.node.Start(&w.timer, after, w)
}

func (w *walk) stop() {
	w.at = nil
	w.roster.v.node.Stop(&w.timer)
}

// Expire takes the walk a step further, unless a visit starts it anew.
func (w *walk) Expire(*ssbridge.Timer) {
	if w == &w.roster.peer {
		w.roster.waiting = false
	}
	for range walkStep {
		r := w.at
		if r == nil || w.timer.Running() {
			return
		}
		if w.at = r.next; !w.visit(r) {
			w.at = r
			break
		}
	}
	if w.at != nil && !w.timer.Running() {
		w.roster.v.node.Start(&w.timer, walkInterval, w)
	}
}

func (list *roster) resyncAfter(d time.Duration) {
	list.waiting = true
	list.peer.start(d)
}

// lost has every request told again, after a pause that grows while losses go on.
func (list *roster) lost() {
	if list.waiting {
		return
	}
	now := list.v.node.Now()
	if now.Sub(list.lastLoss) > 4*lastBackoff {
		list.backoff = 0
	}
	list.backoff, list.lastLoss = min(max(2*list.backoff, firstBackoff), lastBackoff), now
	list.resyncAfter(list.backoff)
}

// PeerLost implements ssbridge.PeerService. The loss cancels nothing.
func (v *Service) PeerLost(mni isi.MNI, orderly bool) {
	if !orderly {
		v.losses[mni] = v.node.Now()
	}
	if list := v.rosters[mni]; list != nil {
		if !orderly {
			list.epoch = list.epoch%math.MaxUint8 + 1
		}
		list.lost()
	}
}

// LinkCameUp implements ssbridge.LinkWatcher.
func (v *Service) LinkCameUp() {
	for _, list := range v.sortedRosters() {
		if list.waiting {
			list.resyncAfter(0)
		}
	}
}

// Needs implements ssbridge.PeerService.
func (v *Service) Needs(mni isi.MNI) bool { return v.rosters[mni] != nil }

// send sends a PDU to the other half of a request. If it cannot go now, the
// roster's next walk says what matters of it.
func (v *Service) send(r *request, pdu isi.PDU) ssbridge.Delivery {
	outcome := v.node.SendTo(r.remote, pdu)
	if outcome == ssbridge.Unreachable {
		v.rosters[r.remote.MNI].lost()
	}
	return outcome
}

// catchUpPeer says again what the other half of a request may have missed.
func (v *Service) catchUpPeer(r *request) bool {
	switch {
	case v.node.Congested(r.remote.MNI):
		return false
	case r.state == ended:
		v.tellPeer(r)
	case r.state == moving || r.overdue():
	case r.side == sideA && r.state == waitAck && r.tries > 0:
		v.abort(r, anfisiss.RejectSignallingFailed, "the signalling connection has failed twice")
	case r.side == sideA:
		r.tries = 1
		v.monitorAgain(r)
	case r.state == awaitingCall:
		v.send(r, r.id().pdu())
	case r.state == resting:
		v.wake(r)
	}
	return true
}
