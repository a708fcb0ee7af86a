package ccbs

import (
	"math"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// presence is what the home SwMI has last said of a watched user.
type presence uint8

const (
	unknown presence = iota
	busy
	free
)

var watchOn, watchOff = true, false

func (v *Service) presence(identity isi.ITSI) presence {
	if u := v.users.get(userKey{user: identity}); u.watched == v.homeEpoch {
		return u.presence
	}
	return unknown
}

// syncWatch has the home SwMI watch a user exactly while a request has need of it.
func (v *Service) syncWatch(key userKey) {
	u := v.users.get(key)
	needed := false
	for r := u.first; r != nil && key.scope == 0; r = r.sibling {
		needed = needed || r.state != waitAck && r.state < moving
	}
	switch {
	case needed == (u.watched == v.homeEpoch) || !v.node.HomeIsAttached():
		return
	case needed:
		u.watched, u.presence = v.homeEpoch, unknown
		v.node.TellHome(ssbridge.HomeMessage{User: key.user, Watch: &watchOn})
	default:
		u.watched = 0
		v.node.TellHome(ssbridge.HomeMessage{User: key.user, Watch: &watchOff})
	}
	v.users.set(key, u)
}

// askAgain doubts that a user is free, since a call has just met him busy or
// made him so. The home SwMI answers every watch with the present state.
func (v *Service) askAgain(identity isi.ITSI) {
	key := userKey{user: identity}
	if u := v.users.get(key); v.presence(identity) == free && v.queueLength(key, sideA)+v.queueLength(key, sideB) > 0 {
		u.watched = 0
		v.users.set(key, u)
		v.syncWatch(key)
	}
}

// UserNews implements ssbridge.HomeWatcher.
func (v *Service) UserNews(m *ssbridge.HomeMessage) {
	key := userKey{user: m.User}
	if m.MigratedTo != 0 {
		v.migrated(m.User, m.MigratedTo)
	}
	v.syncWatch(key)
	u := v.users.get(key)
	switch m.State {
	case ssbridge.Busy, ssbridge.Free:
		if u.presence = busy; m.State == ssbridge.Free {
			u.presence = free
		}
		v.users.set(key, u)
		v.reconsider(m.User)
	case ssbridge.LeftArea:
		v.leftArea(m.User, m.Area)
	case ssbridge.Incompatible:
		for r := range v.requests(key, sideB) {
			v.end(r, anfisiss.CancellationIncompatibleClass, owesPeer, "user B can no longer take the call")
		}
	}
}

// leftArea follows clause 5.6.9. With an area, it spares the requests that are
// known to have selected another, or none.
func (v *Service) leftArea(b isi.ITSI, area isi.Area) {
	for r := range v.requests(userKey{user: b}, sideB) {
		if area == 0 || r.area == area {
			v.end(r, anfisiss.CancellationOutsideArea, owesPeer, "user B has left the selected area")
		}
	}
}

// HomeChanged implements ssbridge.HomeWatcher.
func (v *Service) HomeChanged(attached bool) {
	v.homeEpoch = v.homeEpoch%math.MaxUint16 + 1
	for _, list := range v.sortedRosters() {
		if attached {
			list.home.start(0)
		} else {
			list.home.stop()
		}
	}
}

// catchUpHome does for one request what could not be done while the home SwMI was away.
func (v *Service) catchUpHome(r *request) bool {
	switch {
	case r.proxied() || r.overdue():
	case r.state == ended:
		v.tellUser(r)
	default:
		v.syncWatch(r.key())
		v.reconsider(r.own())
	}
	return true
}

// reconsider acts on a change in what a user is doing. His own requests come
// before those for him (clause 5.6.2).
func (v *Service) reconsider(identity isi.ITSI) {
	key := userKey{user: identity}
	for r := range v.requests(key, sideA) {
		switch {
		case r.state == deciding && v.presence(identity) != unknown:
			v.decide(r)
		case r.state == suspended && v.available(identity, r):
			v.resume(r)
		}
	}
	v.serve(identity)
}
