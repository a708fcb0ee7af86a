package ccbs

import (
	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// monitor takes a request for queue B (clauses 5.4.4.1.2 and 5.4.4.2.1).
func (v *Service) monitor(from ssbridge.Remote, pdu *anfisiss.CCBSMonitor) {
	r := &request{v: v, side: sideB, a: pdu.Calling, b: pdu.Called, ccbsi: pdu.CCBSI, remote: from}
	r.priority, r.service = pdu.Priority, pdu.BasicService
	r.flags.set(retain, pdu.Retain != anfisiss.NoRetain)
	callerDigits := r.readMonitorExtra(pdu.Extra)
	link := v.node.PISNLink(r.b)
	if link != nil {
		r.extend().Link = link.Name
	}
	if !r.wellNamed() {
		v.deny(r, anfisiss.RejectInvalidPDU, "the CCBSI or user A is out of range")
		return
	}
	if old := v.duplicateOf(r); old != nil {
		v.merge(old, r)
		return
	}
	switch where := v.node.Locate(r.b); {
	case where != v.node.MNI() && r.b.MNI() == v.node.MNI():
		v.node.SendTo(from, r.newSwMIPDU(where))
	case link != nil && !link.Permits(anfisiss.CCBS), link == nil && (where != v.node.MNI() || !v.subscribers.Has(r.b, anfisiss.CCBS)):
		v.deny(r, anfisiss.RejectLongTermDenial, "CCBS is not provided for user B")
	case v.queueLength(r.key(), sideB) >= MaxQueue:
		v.deny(r, anfisiss.RejectShortTermDenial, "queue B is full")
	case v.full():
		v.deny(r, anfisiss.RejectShortTermDenial, "the store can take no more")
	case link != nil:
		v.monitorInPISN(r, link, callerDigits)
	default:
		v.add(r)
		v.enqueue(r)
	}
}

// duplicateOf returns the entry that a MONITOR repeats. One that has ended under
// the same name is in the way, and is returned only while it has news for the peer.
func (v *Service) duplicateOf(r *request) *request {
	if old := v.find(sideB, r.id(), r.remote.MNI); old != nil {
		if old.live() && old.digits() == r.digits() || !old.live() && (old.movedTo != 0 || !v.peerKnows(old)) {
			return old
		}
		v.end(old, anfisiss.CancellationAnyReason, owesUser, "its CCBSI has been reused")
		if old.state != gone {
			v.remove(old)
		}
	}
	return v.first(r.key(), sideB, func(old *request) bool {
		return old.standing() && old.a == r.a && old.remote.MNI == r.remote.MNI && old.service == r.service &&
			old.digits() == r.digits() && !(old.flags | r.flags).has(sharedCaller)
	})
}

// merge takes a duplicate. The entry keeps its place, and is no longer suspended.
func (v *Service) merge(r, again *request) {
	r.remote = again.remote
	switch r.state {
	case ended:
		r.peerEpoch = 0
		v.tellPeer(r)
		return
	case waitAck, storing, moving:
		return
	}
	if r.ccbsi != again.ccbsi {
		v.node.Save(r.recordKey(), nil)
		r.ccbsi = again.ccbsi
	}
	again.flags.set(retain, again.flags.has(retain) && (!r.proxied() || r.flags.has(retain)))
	r.basics = again.basics
	r.liveFor(queueLifetime)
	v.save(r)
	if r.state == suspended || r.state == resting || r.state == arriving {
		v.rouse(r)
	}
	// It stands already, so a failing store is no reason to refuse it.
	v.node.WhenStored(func(error) {
		if r.standing() {
			if v.send(r, r.monitorAckPDU()); r.state == awaitingCall {
				v.announce(r)
			}
		}
		v.serve(r.b)
	})
}

// enqueue stores a new entry, and then acknowledges it.
func (v *Service) enqueue(r *request) {
	r.enter(storing, 0)
	r.liveFor(queueLifetime)
	v.save(r)
	v.syncWatch(r.key())
	v.node.WhenStored(func(err error) {
		switch {
		case r.state != storing:
		case err != nil:
			v.bury(r, anfisiss.CancellationAnyReason, r.owedToPISN())
			v.deny(r, anfisiss.RejectShortTermDenial, "the request could not be stored: "+err.Error())
		default:
			r.enter(invoked, 0)
			v.note(ssbridge.NoteService, r.id(), "queued", "")
			if v.send(r, r.monitorAckPDU()); r.unsure {
				v.announce(r)
			}
			v.serve(r.b)
		}
	})
}

func (r *request) monitorAckPDU() *anfisiss.CCBSMonitorAck {
	return &anfisiss.CCBSMonitorAck{
		CCBSI: r.ccbsi, Calling: r.a, Called: r.b, Priority: r.priority, BasicService: r.service,
		Area: r.shortArea(), Retain: isi.Some(retainCapability(r.flags)),
	}
}

func (v *Service) deny(r *request, cause anfisiss.RejectCause, why string) {
	v.note(ssbridge.NoteRefused, r.id(), cause.String(), why)
	ack := r.monitorAckPDU()
	ack.Reject = isi.Some(cause)
	v.node.SendLast(r.remote, ack)
}

// serve processes the queue of a home user or group that may be free (clause
// 5.4.4.1.3): one request at a time, oldest first, passing over suspended ones.
func (v *Service) serve(b isi.ITSI) {
	key := userKey{user: b}
	inHand := func(r *request) bool { return r.state == awaitingCall || r.state == waitAlert }
	if v.presence(b) != free || v.ccbsBusy(b, nil) || v.first(key, sideA, (*request).justResumed) != nil ||
		v.first(key, sideB, inHand) != nil {
		return
	}
	for r := range v.requests(key, sideB) {
		if r.state == arriving || r.state == invoked && v.announce(r) {
			return
		}
	}
}

// announce tells the originating SwMI that user B is free, and reports whether
// it could. T6 starts (clause 5.4.4.1.4).
func (v *Service) announce(r *request) bool {
	r.unsure = false
	if v.send(r, r.id().pdu()) != ssbridge.Sent && !r.proxied() {
		r.enter(resting, rest)
		v.reconsiderLater(r)
		return false
	}
	if r.state != awaitingCall && !r.proxied() {
		v.guards[r.b] = v.node.Now().Add(v.config.Timers.T6)
	}
	r.enter(awaitingCall, awaitCall)
	return true
}

// liftGuard ends T6 for a user who is recalled himself (clause 5.6.2).
func (v *Service) liftGuard(b isi.ITSI) { delete(v.guards, b) }

func (v *Service) suspendCompletion(from ssbridge.Remote, id id) {
	r := v.find(sideB, id, from.MNI)
	if r == nil || r.state != invoked && r.state != awaitingCall && r.state != resting && r.state != arriving {
		return
	}
	if r.proxied() {
		v.suspendInPISN(r)
	} else {
		r.enter(suspended, 0)
		v.serve(r.b)
	}
}

func (v *Service) resumeCompletion(from ssbridge.Remote, id id) {
	if r := v.find(sideB, id, from.MNI); r != nil && r.state == suspended {
		v.wake(r)
	}
}

// rouse has an entry wait for user B again, and wake also sees whether he is free.
func (v *Service) rouse(r *request) {
	if r.enter(invoked, 0); r.proxied() {
		v.resumeInPISN(r)
	}
}

func (v *Service) wake(r *request) {
	v.rouse(r)
	v.serve(r.b)
}

func (v *Service) expireAtUserB(r *request) {
	switch {
	case r.state == waitAck:
		v.bury(r, anfisiss.CancellationAnyReason, owesUser)
		v.deny(r, anfisiss.RejectShortTermDenial, "the PISN does not answer (T1)")
	case r.proxied() && r.state != awaitingCall:
		v.askPISNAgain(r, r.state)
	case r.proxied():
		v.end(r, anfisiss.CancellationRecallExpired, owesUser|owesPeer, "no CCBS call has come")
	case r.state == awaitingCall:
		r.enter(resting, rest)
		v.serve(r.b)
	default:
		v.wake(r)
	}
}
