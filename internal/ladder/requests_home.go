package ladder

import (
	"cmp"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
)

// placeUserPDUs places a home message about a user.
func (t *Tracker) placeUserPDUs(user isi.ITSI) {
	a := parties{calling: party{id: user}}
	byID := func(ccbsi anfisiss.CCBSI, ending string) {
		if ccbsi == anfisiss.CCBSIDummy || ccbsi > anfisiss.MaxCCBSI {
			t.putStanding(user, true)
			return
		}
		s := t.request(a, ccbsi)
		t.put(s)
		s.end(ending)
	}
	for _, pdu := range t.pdus {
		switch p := pdu.(type) {
		case *anfisiss.CCBSCallInformationRetention:
			t.put(t.failedCall(user, p.CallID))
		case *anfisiss.CCBSCallInformationRelease:
			t.put(t.failedCall(user, p.CallID))
		case *anfisiss.CCBSRequest:
			t.placeRequest(user, p.CallID)
		case *anfisiss.CCBSRequestAck:
			t.placeRequestAck(user, p)
		case *anfisiss.CCBSCancel:
			byID(p.CCBSI, "")
		case *anfisiss.CCBSCancelAck:
			byID(p.CCBSI, unless(p.Reject.Set, "cancelled by user A"))
		case *anfisiss.CCBSCancelled:
			byID(p.CCBSI, "cancelled: "+p.Cause.String())
		case *anfisiss.CCBSRecall:
			byID(p.CCBSI, "")
		case *anfisiss.CCBSUserBFree:
			byID(p.CCBSI, "")
		case *anfisiss.CCBSFailed:
			byID(p.CCBSI, unless(p.Maintained, "failed: "+p.Cause.String()))
		case *anfisiss.CCBSList, *anfisiss.CCBSListAck:
			t.putStanding(user, true)
		}
	}
	if len(t.pdus) == 0 && len(t.placed) == 0 { // a watch, or a state
		t.putStanding(user, false)
	}
}

func (t *Tracker) failedCall(user isi.ITSI, id isi.CallID) *Subject {
	s, _ := t.failed.Get(airCall{user, id})
	return s
}

func (t *Tracker) putStanding(user isi.ITSI, onlyAsA bool) {
	requests, _ := t.requests.Get(party{id: user})
	for _, s := range requests {
		if (!s.ended() || t.within(afterEnd, s.last)) && (!onlyAsA || s.parties.calling.id == user) {
			t.put(s)
		}
	}
}

func (t *Tracker) placeRequest(user isi.ITSI, id isi.CallID) {
	p := identities(user, 0)
	if call := t.failedCall(user, id); call != nil {
		p.called = party{id: call.parties.called.id}
	}
	s := t.file(nil, p, 0)
	s.callID = isi.Some(id)
	t.arrive(s, p)
	t.put(s)
}

func (t *Tracker) placeRequestAck(user isi.ITSI, ack *anfisiss.CCBSRequestAck) {
	p := identities(user, ack.Called)
	asked := t.newest(p.calling, func(s *Subject) bool { return s.callID == isi.Some(ack.CallID) })
	older := t.newest(p.calling, func(s *Subject) bool {
		return s != asked && !s.ended() && s.ccbsi == ack.CCBSI && s.isFor(p.called)
	})
	if older != nil && asked != nil && !ack.Reject.Set {
		asked.end("merged with an earlier request")
		t.put(asked)
		asked = older
	}
	s := t.file(cmp.Or(asked, older), p, ack.CCBSI)
	t.put(s)
	s.end(refusal(ack.Reject))
}
