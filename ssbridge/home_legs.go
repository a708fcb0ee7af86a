package ssbridge

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/isigw/isigw/isi"
)

func (n *Node) newHandle() string {
	for {
		n.home.handles++
		if handle := "g" + strconv.FormatUint(n.home.handles, 10); n.home.legs[handle] == nil {
			return handle
		}
	}
}

func ownHandle(handle string) bool {
	_, err := strconv.ParseUint(strings.TrimPrefix(handle, "g"), 10, 64)
	return err == nil && handle[0] == 'g'
}

// user returns the party at a home leg's own end.
func (l *Leg) user() isi.ITSI {
	if l == l.call.In {
		return l.call.Calling
	}
	return l.call.Called
}

// enrol enters a leg under its handle and its user.
func (h *homeSide) enrol(l *Leg, handle string) {
	l.handle, l.listedAs, h.legs[handle] = handle, l.user(), l
	if l.older = h.newest[l.listedAs]; l.older != nil {
		l.older.newer = l
	}
	h.newest[l.listedAs] = l
}

func (h *homeSide) forget(l *Leg) {
	if h.legs[l.handle] != l {
		return
	}
	delete(h.legs, l.handle)
	if l.older != nil {
		l.older.newer = l.newer
	}
	switch {
	case l.newer != nil:
		l.newer.older = l.older
	case l.older != nil:
		h.newest[l.listedAs] = l.older
	default:
		delete(h.newest, l.listedAs)
	}
	l.older, l.newer = nil, nil
}

// takeInUsersCall takes a message that names its call only by a user in it, as a
// U-FACILITY does (ETS 300 392-12-24 clause 5.4.2.6.1).
func (n *Node) takeInUsersCall(m *HomeMessage) error {
	inCall, found := *m, 0
	for l := n.home.newest[m.User]; l != nil; l = l.older {
		if !l.muted && (m.CallID == 0 || m.CallID == l.airID) {
			inCall.Call = l.handle
			found++
		}
	}
	if found != 1 {
		return &FieldError{"call", fmt.Sprintf("the PDU is about one call, and %d fit; name it by its handle", found)}
	}
	return n.takeFromHome(&inCall)
}
