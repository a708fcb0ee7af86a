package ccbs

import (
	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

func (v *Service) freeNotification(from ssbridge.Remote, id id) {
	r := v.find(sideA, id, from.MNI)
	if r == nil {
		v.disown(from, id)
		return
	}
	r.remote = from
	switch r.state {
	case invoked, arriving:
		v.userBFree(r)
	case suspended: // user B's SwMI has forgotten that
		v.send(r, (*anfisiss.CCBSSuspendCompletion)(id.pdu()))
	case waitAck, storing, ringout:
		r.unsure = true
	case ended:
		if r.movedTo == 0 {
			v.disown(from, id)
		}
	}
}

// disown tells a SwMI that a request which it holds does not stand here.
func (v *Service) disown(holder ssbridge.Remote, id id) {
	v.node.SendTo(holder, id.cancellation(anfisiss.CancellationAnyReason))
}

// userBFree follows clause 5.4.3.1.2.
func (v *Service) userBFree(r *request) {
	r.unsure = false
	switch {
	case r.proxied():
		v.recallInPISN(r)
	case v.available(r.a, r) && v.presence(r.a) == unknown:
		r.enter(deciding, stateGrace)
		v.syncWatch(r.key())
	default:
		v.decide(r)
	}
}

// available reports whether user A can be recalled for a request: he is neither
// busy nor CCBS busy with another.
func (v *Service) available(a isi.ITSI, r *request) bool {
	return v.node.HomeIsAttached() && v.presence(a) != busy && !v.ccbsBusy(a, r)
}

func (v *Service) ccbsBusy(a isi.ITSI, except *request) bool {
	return v.first(userKey{user: a}, sideA, func(r *request) bool {
		return r != except && r.state >= deciding && r.state <= ringout
	}) != nil
}

// decide recalls user A (clause 5.4.3.1.2.4), or else suspends (5.4.3.1.2.9).
func (v *Service) decide(r *request) {
	if !v.available(r.a, r) {
		v.node.TellUser(r.a, &anfisiss.CCBSUserBFree{CCBSI: r.ccbsi})
		v.suspend(r)
		return
	}
	r.homeEpoch = v.homeEpoch
	r.enter(recalled, v.config.Timers.T3)
	v.note(ssbridge.NoteService, r.id(), "recalled", "")
	v.node.TellUser(r.a, &anfisiss.CCBSRecall{CCBSI: r.ccbsi})
	v.liftGuard(r.a)
}

func (v *Service) suspend(r *request) {
	r.enter(suspended, 0)
	v.send(r, (*anfisiss.CCBSSuspendCompletion)(r.id().pdu()))
}

// resume also holds user A's own queue B for a moment, in which he may be
// recalled (clause 5.6.2).
func (v *Service) resume(r *request) {
	r.enter(invoked, settle)
	v.send(r, (*anfisiss.CCBSResumeCompletion)(r.id().pdu()))
}

func (r *request) justResumed() bool { return r.state == invoked && r.step.Running() }

// cannotTakeRecall takes the home SwMI's word that it has refused an accepted
// recall for lack of resources at user A (clause 5.4.3.2.4.3).
func (v *Service) cannotTakeRecall(a isi.ITSI, pdu *anfisiss.CCBSIdentifier) bool {
	if pdu.Reject != isi.Some(anfisiss.RejectNoUserAResources) {
		return false
	}
	if r := v.ofUserA(a, pdu.CCBSI); r != nil && r.state == recalled {
		v.suspend(r)
		v.askAgain(a)
	}
	return true
}

func (v *Service) ofUserA(a isi.ITSI, ccbsi anfisiss.CCBSI) *request {
	return v.first(userKey{user: a}, sideA, func(r *request) bool { return r.ccbsi == ccbsi && r.standing() })
}
