package ccbs

import (
	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// maxRedirects bounds how often NEW SWMI may send a MONITOR elsewhere.
const maxRedirects = 8

func (r *request) newSwMIPDU(mni isi.MNI) isi.PDU {
	pdu := &anfisiss.CCBSNewSwMI{CCBSI: r.ccbsi, Calling: r.a, Called: r.b, MNI: mni}
	if r.side == sideA {
		pdu.Extra = isi.Extra{{ID: proprietaryID, Bits: aboutUserA}}
	}
	return pdu
}

// newSwMI takes the word of a request's other end that it has moved.
func (v *Service) newSwMI(from ssbridge.Remote, pdu *anfisiss.CCBSNewSwMI) {
	side, id := sideA, id{pdu.Calling, pdu.Called, pdu.CCBSI}
	if len(pdu.Extra) > 0 && pdu.Extra[0].Bits.Equal(aboutUserA) {
		side = sideB
	}
	r := v.find(side, id, from.MNI)
	if r == nil || pdu.MNI == from.MNI {
		return
	}
	switch twin := v.find(side, id, pdu.MNI); {
	case twin == nil:
		v.redirect(r, pdu.MNI)
	case !twin.live() && twin.movedTo == 0 && r.live():
		v.remove(twin)
		v.redirect(r, pdu.MNI)
	default: // the new SwMI's MONITOR came first, and what it has said stands
		if r.standing() && twin.standing() && r.seq < twin.seq {
			v.unlink(twin)
			twin.seq = r.seq
			v.link(twin)
			v.save(twin)
		}
		v.bury(r, anfisiss.CancellationNormal, 0)
	}
}

// redirect gives a request another SwMI for its other half, and tells that what it must know.
func (v *Service) redirect(r *request, to isi.MNI) {
	if r.stored {
		v.node.Save(r.recordKey(), nil)
	}
	v.strike(r)
	r.remote, r.peerEpoch = ssbridge.Remote{MNI: to}, 0
	if v.enrol(r); r.stored {
		v.save(r)
	}
	switch {
	case r.state == ended:
		v.tellPeer(r)
	case r.state == moving:
	case r.side == sideB && r.state == awaitingCall:
		v.announce(r)
	case r.side == sideB && r.state == suspended: // only so will it learn if the request has ended there
		v.wake(r)
	case r.side == sideB:
	case r.rounds == maxRedirects:
		v.denied(r, anfisiss.RejectShortTermDenial, "user B's SwMIs keep pointing at each other")
	default:
		r.rounds, r.tries = r.rounds+1, 0
		v.monitorAgain(r)
	}
}
