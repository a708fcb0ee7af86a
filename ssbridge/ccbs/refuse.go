package ccbs

import (
	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/ssbridge"
)

// denied ends a request that user B's SwMI does not hold.
func (v *Service) denied(r *request, cause anfisiss.RejectCause, why string) {
	switch {
	case r.standing():
		v.end(r, anfisiss.CancellationAnyReason, owesUser, why)
	case r.live():
		v.refuseRequest(r, cause, why)
		v.bury(r, anfisiss.CancellationAnyReason, r.flags&owesPeer)
	}
}

// denial returns one of the causes of clause 5.4.3.2.1 for whatever user B's SwMI
// has said, which would be misread as being about user A and his own SwMI.
func (r *request) denial(cause anfisiss.RejectCause) anfisiss.RejectCause {
	switch {
	case r.proxied() || cause == anfisiss.RejectInteractionNotAllowed:
		return cause
	case pisn.QSIG.CompletionError(cause) == pisn.ErrorLongTermRejection:
		return anfisiss.RejectNotProvidedRemotely
	}
	return anfisiss.RejectRemoteLimit
}

// abort refuses a request that user B's SwMI may hold.
func (v *Service) abort(r *request, cause anfisiss.RejectCause, why string) {
	v.refuseRequest(r, cause, why)
	v.bury(r, anfisiss.CancellationAnyReason, owesPeer)
}

func (v *Service) refuseRequest(r *request, cause anfisiss.RejectCause, why string) {
	v.note(ssbridge.NoteRefused, r.id(), cause.String(), why)
	if r.proxied() {
		v.refuseToPISN(r, cause)
		return
	}
	ack := r.ackPDU()
	ack.CCBSI, ack.Reject = anfisiss.CCBSIDummy, isi.Some(cause)
	if r.b == 0 {
		v.node.TellUser(r.a, ack)
	} else {
		v.node.TellUser(r.a, ack, &anfisiss.CCBSCallInformationRelease{CallID: r.callID})
	}
}
