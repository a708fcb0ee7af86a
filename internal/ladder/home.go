package ladder

import (
	"cmp"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/isi"
)

func (t *Tracker) placeHome() {
	h := t.m.Home()
	switch {
	case h.Call != "" || len(h.Circuits) > 0:
		if l := t.homeLeg(&h); l != nil {
			t.placeInCall(l)
		}
	case h.Calling != 0 || h.Called != 0:
		t.placeNote(&h)
	case h.User != 0 || t.m.Kind != capture.Event:
	case h.Event == "" && causeOf(t.m) == t.cause: // such as the refusal of a SETUP that never became a call
		for _, s := range t.caused {
			t.put(s)
		}
	case h.Event != "" && t.m.Link != "":
		t.put(t.linkSubject())
		t.putCallsOnLink(func(*leg) bool { return true })
	}
	if h.User != 0 {
		t.placeUserPDUs(h.User)
	}
	if len(t.placed) == 0 {
		for _, p := range t.pdus {
			t.placeNetworkPDU(p)
		}
		t.placeWithUser()
	}
}

// placeNote finds the call or request that the gateway's own note is about.
func (t *Tracker) placeNote(h *dissect.Home) {
	p := identities(h.Calling, h.Called)
	calls, _ := t.calls.Get(p)
	requests, _ := t.requests.Get(p.calling)
	latest := func(among []*Subject) (found *Subject) {
		for _, s := range among {
			if s.parties == p && (found == nil || !s.last.Before(found.last)) {
				found = s
			}
		}
		return found
	}
	if h.Service == anfisiss.CCBS.String() {
		t.put(cmp.Or(latest(requests), latest(calls)))
	} else {
		t.put(cmp.Or(latest(calls), latest(requests)))
	}
}

// placeWithUser gives a message that has no subject yet to the first user it names.
func (t *Tracker) placeWithUser() {
	if len(t.placed) > 0 {
		return
	}
	users := t.m.Users()
	if len(users) == 0 {
		return
	}
	s, ok := t.users.Get(users[0].SSI)
	if !ok || len(s.users) > 0 && !sameUser(s.users[0], users[0]) {
		s = t.newSubject(Other)
		t.users.Put(users[0].SSI, s)
	}
	if s.about == "" || users[0].Type != isi.AddressSSI {
		s.about = "User " + users[0].String()
	}
	t.put(s)
	s.noteUsers(users)
}
