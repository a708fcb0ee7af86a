package ccbs

import (
	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// invoke takes a home user's REQUEST (clauses 5.4.3.1.1.2 and 5.4.3.2.1).
func (v *Service) invoke(a isi.ITSI, callID isi.CallID) {
	key := userKey{user: a}
	r := &request{v: v, a: a, callID: callID}
	k := v.retained[callKey{a, callID}]
	if k != nil {
		k.forget()
		r.b, r.remote, r.basics = k.b, ssbridge.Remote{MNI: k.remote}, k.basics
		r.flags.set(retain, true)
		r.setDigits(k.digits)
	}
	inProgress := func(r *request) bool { return r.callID == callID && r.state < invoked }
	switch {
	case !v.subscribers.Has(a, anfisiss.CCBS):
		v.refuseRequest(r, anfisiss.RejectNotSubscribed, "user A has not subscribed")
	case k == nil && v.first(key, sideA, inProgress) != nil: // a repetition
	case k == nil:
		v.refuseRequest(r, anfisiss.RejectWrongCallID, "no failed call has that identifier")
	case k.refusal.Set:
		v.refuseRequest(r, k.refusal.Value, "the failed call allows no request")
	case v.identical(k) != nil:
		v.renew(v.identical(k), r)
	default:
		v.open(r)
	}
}

// identical returns the request that a failed call would repeat (clause 5.4.1).
func (v *Service) identical(k *retention) *request {
	return v.first(userKey{user: k.a}, sideA, func(r *request) bool {
		return r.live() && r.b == k.b && r.service == k.service && r.digits() == k.digits
	})
}

// open reserves a CCBSI for a new request, and asks user B's SwMI.
func (v *Service) open(r *request) {
	switch {
	case v.queueLength(r.key(), sideA) >= MaxQueue:
		v.refuseRequest(r, anfisiss.RejectLocalLimit, "queue A is full")
	case v.full():
		v.refuseRequest(r, anfisiss.RejectShortTermDenial, "the store can take no more")
	default:
		for r.ccbsi = 1; v.holderOf(r.key(), r.ccbsi) != nil; {
			r.ccbsi++
		}
		v.reuseCCBSI(r)
		v.add(r)
		r.enter(waitAck, v.config.Timers.T1)
		if outcome := v.node.SendTo(r.remote, r.monitorPDU()); outcome != ssbridge.Sent {
			cause := anfisiss.RejectSignallingFailed
			if outcome == ssbridge.Barred {
				cause = anfisiss.RejectNotProvidedRemotely
			}
			v.denied(r, cause, "no link can take the request to "+r.remote.MNI.String())
		}
	}
}

// holderOf returns the live request in a queue A that has a CCBSI.
func (v *Service) holderOf(key userKey, ccbsi anfisiss.CCBSI) *request {
	return v.first(key, sideA, func(r *request) bool { return r.live() && r.ccbsi == ccbsi })
}

// reuseCCBSI settles the ended requests that had a new one's CCBSI. User A must
// hear no more of them, but another user B's SwMI may still have to.
func (v *Service) reuseCCBSI(r *request) {
	for old := range v.requests(r.key(), sideA) {
		if old.ccbsi != r.ccbsi {
			continue
		}
		if v.tellUser(old); old.b == r.b || v.peerKnows(old) {
			if old.b == r.b && old.flags.has(owesPeer) { // until MONITOR ACK says that the two have merged
				r.flags.set(owesPeer, true)
			}
			v.remove(old)
		} else if old.flags.set(owesUser, false); old.stored {
			v.save(old)
		}
	}
}

// renew merges an identical request into one that exists: its time starts again.
func (v *Service) renew(r, again *request) {
	if r.standing() && v.node.StoreFailing() {
		v.refuseRequest(again, anfisiss.RejectShortTermDenial, "the store is failing")
		return
	}
	again.flags = again.flags&^(retain|owesPeer|sharedCaller) | r.flags&(retain|owesPeer|sharedCaller)
	r.callID, r.basics = again.callID, again.basics
	if !r.standing() {
		return
	}
	r.liveFor(v.config.Timers.T2)
	v.save(r)
	v.node.WhenStored(func(err error) {
		if r.live() && (err == nil || r.proxied()) { // a PISN would take a refusal as the request's end
			v.grant(r)
		} else {
			v.refuseRequest(again, anfisiss.RejectShortTermDenial, "the renewal could not be stored")
		}
		if r.live() && r.state != moving {
			v.monitorAgain(r)
		}
	})
}

func (r *request) monitorPDU() isi.PDU {
	return &anfisiss.CCBSMonitor{
		CCBSI: r.ccbsi, Calling: r.a, Called: r.b, Priority: r.priority, BasicService: r.service,
		Retain: retainCapability(r.flags), Extra: r.monitorExtra(),
	}
}

func retainCapability(f flags) anfisiss.RetainCapability {
	if f.has(retain) {
		return anfisiss.Retain
	}
	return anfisiss.NoRetain
}

// monitorAgain makes user B's SwMI agree with this one, whatever it has missed.
func (v *Service) monitorAgain(r *request) {
	switch outcome := v.send(r, r.monitorPDU()); {
	case outcome == ssbridge.Barred:
		v.denied(r, anfisiss.RejectNotProvidedRemotely, "no link may take the request to "+r.remote.MNI.String())
	case outcome == ssbridge.Sent && r.state == suspended:
		v.send(r, (*anfisiss.CCBSSuspendCompletion)(r.id().pdu()))
	}
}

func (v *Service) monitorAck(from ssbridge.Remote, pdu *anfisiss.CCBSMonitorAck) {
	id := id{pdu.Calling, pdu.Called, pdu.CCBSI}
	r := v.find(sideA, id, from.MNI)
	switch {
	case r == nil && !pdu.Reject.Set:
		v.disown(from, id)
	case r == nil || !r.live():
	case pdu.Reject.Set:
		r.flags.set(owesPeer, false)
		if home := v.node.Locate(r.b); pdu.Reject.Value == anfisiss.RejectLongTermDenial && r.standing() && r.rounds == 0 && home != from.MNI {
			v.redirect(r, home) // he may have left the SwMI that he visited
		} else {
			v.denied(r, r.denial(pdu.Reject.Value), "user B's SwMI has refused: "+pdu.Reject.Value.String())
		}
	default:
		r.remote, r.rounds = from, 0
		if r.flags.set(retain, r.flags.has(retain) && pdu.Retain.Value != anfisiss.NoRetain); r.state == waitAck {
			v.accept(r)
		}
	}
}

// accept stores a request that both sides agree on, and then tells user A.
func (v *Service) accept(r *request) {
	r.state = storing // T1 runs on
	r.flags.set(owesPeer, false)
	r.liveFor(v.config.Timers.T2)
	v.save(r)
	v.syncWatch(r.key())
	v.node.WhenStored(func(err error) {
		switch {
		case r.state != storing:
		case err != nil:
			v.abort(r, anfisiss.RejectShortTermDenial, "the request could not be stored: "+err.Error())
		default:
			r.enter(invoked, 0)
			v.note(ssbridge.NoteService, r.id(), "accepted", "")
			if v.grant(r); r.unsure {
				v.userBFree(r)
			}
		}
	})
}

func (v *Service) grant(r *request) {
	if r.proxied() {
		v.grantToPISN(r)
		return
	}
	v.node.TellUser(r.a, r.ackPDU(), &anfisiss.CCBSCallInformationRelease{CallID: r.callID})
}

func (r *request) ackPDU() *anfisiss.CCBSRequestAck {
	return &anfisiss.CCBSRequestAck{CCBSI: r.ccbsi, CallID: r.callID, Priority: r.priority, BasicService: r.service, Called: r.b}
}

func (v *Service) expireAtUserA(r *request) {
	switch r.state {
	case waitAck:
		v.abort(r, anfisiss.RejectSignallingFailed, "MONITOR is unanswered (T1)")
	case storing:
		v.abort(r, anfisiss.RejectShortTermDenial, "the store is too slow (T1)")
	case invoked:
		v.serve(r.a)
	case deciding:
		v.decide(r)
	case suspended: // a PISN could not be reached
		v.resume(r)
	case arriving:
		r.enter(invoked, 0)
		v.monitorAgain(r)
	case recalled:
		if !r.proxied() && r.homeEpoch != v.homeEpoch { // he may never have heard the recall
			v.suspend(r)
			v.reconsider(r.a)
		} else if r.mayBeSuspended() {
			v.suspend(r)
		} else {
			v.end(r, anfisiss.CancellationRecallExpired, owesUser|owesPeer, "user A has not accepted the recall (T3)")
		}
	}
}
