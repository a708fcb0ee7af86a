package ccbs

import (
	"iter"

	"github.com/isigw/isigw/isi"
)

// userKey names a list of requests. A home user's has no scope. A user B behind a
// PISN has one for each caller, as his PISN keeps his queue, and a user A there
// has one for each user B if he shares his identity with others.
type userKey struct{ user, scope isi.ITSI }

// user holds the requests by and for one user, oldest first.
type user struct {
	first    *request
	presence presence
	watched  uint16 // the homeEpoch in which the home SwMI was asked to watch him
}

// users holds the lists. Most have no scope, and are spared the room for one.
type users struct {
	home   map[isi.ITSI]user
	scoped map[userKey]user
}

func (m *users) get(key userKey) user {
	if key.scope == 0 {
		return m.home[key.user]
	}
	return m.scoped[key]
}

// set forgets a list that is empty.
func (m *users) set(key userKey, u user) {
	switch {
	case key.scope == 0 && u.first == nil:
		delete(m.home, key.user)
	case key.scope == 0:
		m.home[key.user] = u
	case u.first == nil:
		delete(m.scoped, key)
	default:
		m.scoped[key] = u
	}
}

func (r *request) key() userKey {
	switch {
	case !r.proxied():
		return userKey{user: r.own()}
	case r.side == sideA && !r.flags.has(sharedCaller):
		return userKey{r.a, r.a}
	}
	return userKey{r.own(), r.other()}
}

// requests yields one side's requests of a list. The loop may remove the one at hand.
func (v *Service) requests(key userKey, side side) iter.Seq[*request] {
	return func(yield func(*request) bool) {
		for r := v.users.get(key).first; r != nil; r = r.sibling {
			if r.side == side && r.state != gone && !yield(r) {
				return
			}
		}
	}
}

func (v *Service) first(key userKey, side side, match func(*request) bool) *request {
	for r := range v.requests(key, side) {
		if match(r) {
			return r
		}
	}
	return nil
}

func (v *Service) queueLength(key userKey, side side) (length int) {
	for r := range v.requests(key, side) {
		if r.live() {
			length++
		}
	}
	return length
}

// find returns the half of a request whose other half is at a given SwMI. No
// other SwMI can reach it.
func (v *Service) find(side side, id id, peer isi.MNI) *request {
	own, other := id.a, id.b
	if side == sideB {
		own, other = other, own
	}
	match := func(r *request) bool { return r.id() == id && r.remote.MNI == peer }
	for _, scope := range [...]isi.ITSI{0, own, other} {
		if r := v.first(userKey{own, scope}, side, match); r != nil {
			return r
		}
	}
	return nil
}

// add enters a request in its user's list and its SwMI's roster.
func (v *Service) add(r *request) {
	v.admit(r)
	v.link(r)
}

// admit is add without the user's list.
func (v *Service) admit(r *request) {
	if r.v = v; r.seq == 0 {
		r.seq = v.lastSeq + 1
	}
	v.lastSeq = max(v.lastSeq, r.seq)
	v.enrol(r)
	*v.counts.of(r)++
	if r.proxied() && r.live() {
		v.index(r)
	}
}

// remove forgets a request, here and in the store.
func (v *Service) remove(r *request) {
	if r.stored {
		v.node.Save(r.recordKey(), nil)
	}
	*v.counts.of(r)--
	r.enter(gone, 0)
	v.node.Stop(&r.lifetime)
	v.leavePISN(r)
	v.strike(r)
	v.syncWatch(r.key())
	v.unlink(r)
}

func (v *Service) link(r *request) {
	key := r.key()
	u := v.users.get(key)
	at := &u.first
	for *at != nil && (*at).seq < r.seq {
		at = &(*at).sibling
	}
	r.sibling, *at = *at, r
	v.users.set(key, u)
}

func (v *Service) unlink(r *request) {
	key := r.key()
	u := v.users.get(key)
	at := &u.first
	for *at != r {
		at = &(*at).sibling
	}
	*at = r.sibling
	v.users.set(key, u)
}

func (v *Service) save(r *request) {
	r.stored = true
	v.node.Save(r.recordKey(), r.recordValue())
}
