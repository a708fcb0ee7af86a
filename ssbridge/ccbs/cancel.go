package ccbs

import (
	"slices"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

func (i id) cancellation(cause anfisiss.CancellationCause) isi.PDU {
	return &anfisiss.CCBSCancellation{CCBSI: i.ccbsi, Calling: i.a, Called: i.b, Cause: cause}
}

// cancelByUser follows clauses 5.4.3.1.3 and 5.4.3.2.2.
func (v *Service) cancelByUser(a isi.ITSI, ccbsi anfisiss.CCBSI) {
	chosen := v.standingOf(a)
	switch {
	case ccbsi == anfisiss.CCBSILast && len(chosen) > 0:
		chosen = chosen[len(chosen)-1:]
		ccbsi = chosen[0].ccbsi
	case ccbsi != anfisiss.CCBSIAll:
		chosen = slices.DeleteFunc(chosen, func(r *request) bool { return r.ccbsi != ccbsi })
	}
	ack := &anfisiss.CCBSCancelAck{CCBSI: ccbsi}
	if len(chosen) == 0 {
		if ack.Reject = isi.Some(anfisiss.RejectInvalidCCBSI); ccbsi > anfisiss.MaxCCBSI || !v.subscribers.Has(a, anfisiss.CCBS) {
			ack.Reject.Value = anfisiss.RejectNoRequests
		}
		v.note(ssbridge.NoteRefused, id{a: a}, ack.Reject.Value.String(), "there is nothing to cancel")
	}
	for _, r := range chosen {
		v.end(r, anfisiss.CancellationNormal, owesPeer, "user A has cancelled it")
	}
	// A failing store does not undo the cancellation, and is written to again.
	v.node.WhenStored(func(error) { v.node.TellUser(a, ack) })
}

func (v *Service) standingOf(a isi.ITSI) (standing []*request) {
	for r := range v.requests(userKey{user: a}, sideA) {
		if r.standing() {
			standing = append(standing, r)
		}
	}
	return standing
}

// list follows clauses 5.4.3.1.4 and 5.4.3.2.3.
func (v *Service) list(a isi.ITSI, format anfisiss.ListFormat) {
	standing := v.standingOf(a)
	count := isi.Some(uint8(len(standing)))
	ack := &anfisiss.CCBSListAck{Length: count, Format: isi.Some(format)}
	switch {
	case len(standing) == 0 && !v.subscribers.Has(a, anfisiss.CCBS):
		ack = &anfisiss.CCBSListAck{Reject: isi.Some(anfisiss.RejectNotSubscribed)}
	case format > anfisiss.ListDetails:
		ack = &anfisiss.CCBSListAck{Reject: isi.Some(anfisiss.RejectInvalidPDU)}
	case len(standing) == 0 || format == anfisiss.ListCount:
		ack.Format, ack.Count = isi.Some(anfisiss.ListCount), count
	default:
		for _, r := range standing {
			entry := anfisiss.ListEntry{CCBSI: r.ccbsi}
			if format == anfisiss.ListDetails {
				entry.Called = isi.Some(r.b)
			}
			ack.Requests = append(ack.Requests, entry)
		}
	}
	v.node.TellUser(a, ack)
}

// cancellation takes the other SwMI's word that a request has ended. It travels
// both ways, and one that matches nothing is ignored (clause 5.4.4.2.1.1). "All"
// are those between its two users.
func (v *Service) cancellation(from ssbridge.Remote, pdu *anfisiss.CCBSCancellation) {
	for _, side := range [...]side{sideA, sideB} {
		for ccbsi := anfisiss.CCBSI(1); ccbsi <= anfisiss.MaxCCBSI; ccbsi++ {
			if pdu.CCBSI != ccbsi && pdu.CCBSI != anfisiss.CCBSIAll {
				continue
			}
			if r := v.find(side, id{pdu.Calling, pdu.Called, ccbsi}, from.MNI); r != nil {
				v.end(r, pdu.Cause, owesUser, "the other SwMI has cancelled it")
			}
		}
	}
}

// end cancels a live request, and tells those whom owed names (clause 5.4.3.1.2.8).
// User B is never told, but his PISN is.
func (v *Service) end(r *request, cause anfisiss.CancellationCause, owed flags, why string) {
	switch {
	case !r.live():
		return
	case r.side == sideA && !r.standing() && owed.has(owesUser):
		v.refuseRequest(r, anfisiss.RejectShortTermDenial, why)
		owed &^= owesUser
	default:
		v.note(ssbridge.NoteCancelled, r.id(), cause.String(), why)
	}
	if r.side == sideB && !r.proxied() {
		owed &^= owesUser
	}
	r.movedTo = 0
	v.bury(r, cause, owed)
}

// endAfterSignal is end for a request that a call has decided. The call's own
// signal goes first, as the word of the end would make no sense before it.
func (v *Service) endAfterSignal(r *request, cause anfisiss.CancellationCause, owed flags, why string) {
	v.node.Defer(func() { v.end(r, cause, owed, why) })
}

// bury keeps an ended request, in the store too, until what it owes has been
// sent and no loss has been heard of for a while.
func (v *Service) bury(r *request, cause anfisiss.CancellationCause, owed flags) {
	defer v.reconsiderLater(r)
	if owed == 0 {
		v.remove(r)
		return
	}
	*v.counts.of(r)--
	r.enter(ended, linger)
	*v.counts.of(r)++
	r.cause, r.flags, r.homeEpoch, r.peerEpoch = cause, r.flags&^(owesUser|owesPeer)|owed, 0, 0
	if r.liveFor(queueLifetime); r.stored {
		v.save(r)
	}
	v.tellPeer(r)
	v.tellUser(r)
	if !owed.has(owesUser) {
		v.leavePISN(r)
	}
	v.syncWatch(r.key())
}

// reconsiderLater gives a user's other requests their turn, once the work at hand is done.
func (v *Service) reconsiderLater(r *request) {
	if own := r.own(); !r.proxied() {
		v.node.Defer(func() { v.reconsider(own) })
	}
}

func (v *Service) peerKnows(r *request) bool {
	return !r.flags.has(owesPeer) || r.peerEpoch == v.rosters[r.remote.MNI].epoch
}

func (v *Service) userKnows(r *request) bool {
	return !r.flags.has(owesUser) || r.homeEpoch == v.homeEpoch
}

func (v *Service) tellPeer(r *request) {
	if v.peerKnows(r) {
		return
	}
	last := r.id().cancellation(r.cause)
	if r.movedTo != 0 {
		last = r.newSwMIPDU(r.movedTo)
	}
	if v.send(r, last) != ssbridge.Unreachable {
		r.peerEpoch = v.rosters[r.remote.MNI].epoch
		r.enter(ended, linger)
	}
}

func (v *Service) tellUser(r *request) {
	switch {
	case v.userKnows(r):
	case r.proxied():
		r.flags.set(owesUser, !v.cancelInPISN(r))
		r.enter(ended, linger)
	case v.node.TellUser(r.a, &anfisiss.CCBSCancelled{CCBSI: r.ccbsi, Cause: r.cause}):
		r.homeEpoch = v.homeEpoch
		r.enter(ended, linger)
	}
}

// lingered forgets an ended request that owes nothing more. Past its lifetime the
// other end has given it up by itself, and only a home user is still waited for.
func (v *Service) lingered(r *request, overdue bool) {
	if overdue {
		r.flags.set(owesPeer, false)
	}
	if r.proxied() && overdue || v.userKnows(r) {
		r.flags.set(owesUser, false)
	}
	if v.peerKnows(r) {
		r.flags.set(owesPeer, false)
	}
	if !r.flags.has(owesUser | owesPeer) {
		v.remove(r)
	} else if r.proxied() {
		v.tellUser(r)
	}
}
