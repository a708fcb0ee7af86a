package ladder

import (
	"cmp"
	"slices"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/rose"
)

const (
	maxPerUser = 16 // requests remembered of one user, who may have five as A and five as B
	// afterEnd is how long an ended request still takes what concerns all of a user's.
	afterEnd = time.Second
)

// networkPDU reads a CCBS PDU that passes between SwMIs. If it ends the request, ending says how.
func networkPDU(pdu isi.PDU) (ccbsi anfisiss.CCBSI, between parties, ending string) {
	switch p := pdu.(type) {
	case *anfisiss.CCBSMonitor:
		return p.CCBSI, identities(p.Calling, p.Called), ""
	case *anfisiss.CCBSMonitorAck:
		return p.CCBSI, identities(p.Calling, p.Called), refusal(p.Reject)
	case *anfisiss.CCBSFreeNotification:
		return p.CCBSI, identities(p.Calling, p.Called), ""
	case *anfisiss.CCBSSuspendCompletion:
		return p.CCBSI, identities(p.Calling, p.Called), ""
	case *anfisiss.CCBSResumeCompletion:
		return p.CCBSI, identities(p.Calling, p.Called), ""
	case *anfisiss.CCBSCancellation:
		return p.CCBSI, identities(p.Calling, p.Called), "cancelled: " + p.Cause.String()
	case *anfisiss.CCBSNewSwMI:
		return p.CCBSI, identities(p.Calling, p.Called), ""
	}
	return 0, parties{}, ""
}

func refusal(cause isi.Opt[anfisiss.RejectCause]) string {
	return unless(!cause.Set, "refused: "+cause.Value.String())
}

func unless(condition bool, text string) string {
	if condition {
		return ""
	}
	return text
}

// placeOnShared places a message of a call-independent connection, which on the ISI
// serves many requests. One that names none goes with the last that did.
func (t *Tracker) placeOnShared(l *leg) {
	m := t.m
	for _, p := range t.pdus {
		t.placeNetworkPDU(p)
	}
	for i := range m.APDUs {
		if a := &m.APDUs[i]; a.Err == nil {
			t.placeOperation(l, a)
		}
	}
	if t.placeWithUser(); len(t.placed) == 0 && len(t.pdus) == 0 {
		t.put(l.subject)
	}
	if len(t.placed) == 0 {
		t.put(t.linkSubject())
	}
	l.subject = t.placed[0]
	for i := range m.APDUs {
		if a := &m.APDUs[i]; a.Kind == rose.Invoke {
			t.invokes.Put(invokeKey{m.Connection.ID, m.PSS1.Ref.Flag, a.ID}, t.placed[min(i, len(t.placed)-1)])
		}
	}
}

func (t *Tracker) placeNetworkPDU(pdu isi.PDU) {
	ccbsi, between, ending := networkPDU(pdu)
	if !between.identified() {
		return
	}
	var s *Subject
	if _, opens := pdu.(*anfisiss.CCBSMonitor); opens {
		s = t.opened(between, ccbsi)
	} else {
		s = t.request(between, ccbsi)
	}
	t.put(s)
	s.end(ending)
}

// placeOperation places an operation of QSIG or DSS1, or the answer to any.
func (t *Tracker) placeOperation(l *leg, a *dissect.APDU) {
	if a.Kind != rose.Invoke {
		s, _ := t.invokes.Get(invokeKey{t.m.Connection.ID, !t.m.PSS1.Ref.Flag, a.ID})
		if t.put(s); s != nil && a.Kind == rose.ReturnError && slices.Contains(t.m.Services(), anfisiss.CCBS.String()) {
			s.end("refused: " + a.Name())
		}
		return
	}
	cancels := a.Name() == "ccCancel"
	s := l.subject
	switch p, ok := a.Parties(); {
	case ok && (cancels || a.Name() == "ccExecPossible"):
		s = t.request(numbers(p.A, p.B), 0)
	case ok:
		s = t.opened(numbers(p.A, p.B), 0)
	case !cancels || s == nil:
		return
	}
	if t.put(s); cancels {
		s.end("cancelled")
	}
}

// newest returns the latest of user A's requests that is as wanted.
func (t *Tracker) newest(a party, wanted func(*Subject) bool) *Subject {
	requests, _ := t.requests.Get(a)
	for _, s := range slices.Backward(requests) {
		if (s.parties.calling == a || a.id == 0) && wanted(s) {
			return s
		}
	}
	return nil
}

// isFor takes an unknown user B to be any.
func (s *Subject) isFor(b party) bool {
	if b.id == 0 {
		return b.digits == "" || slices.Contains(s.numbers, b.digits)
	}
	return s.parties.called.id == 0 || s.parties.called == b
}

// request returns the request that a message refers to, which is new if its start was not seen.
func (t *Tracker) request(p parties, ccbsi anfisiss.CCBSI) *Subject {
	s := t.newest(p.calling, func(s *Subject) bool { return (s.ccbsi == ccbsi || !p.identified()) && s.isFor(p.called) })
	return t.file(s, p, ccbsi)
}

// opened returns the request that a message begins on one more link.
func (t *Tracker) opened(p parties, ccbsi anfisiss.CCBSI) *Subject {
	standing := func(id anfisiss.CCBSI) *Subject {
		return t.newest(p.calling, func(s *Subject) bool {
			return !s.ended() && (s.ccbsi == id || !p.identified()) && s.isFor(p.called)
		})
	}
	s := cmp.Or(standing(ccbsi), standing(anfisiss.CCBSIDummy))
	if s == nil {
		s = t.interworked(Request, p)
	}
	s = t.file(s, p, ccbsi)
	t.arrive(s, p)
	return s
}

// file indexes a request, a new one if s is nil, under its parties.
func (t *Tracker) file(s *Subject, p parties, ccbsi anfisiss.CCBSI) *Subject {
	if s == nil {
		s = t.newSubject(Request)
	}
	s.ccbsi = cmp.Or(ccbsi, s.ccbsi)
	s.learn(p)
	for i, user := range []party{p.calling, p.called} {
		if requests, _ := t.requests.Get(user); !slices.Contains(requests, s) && (i == 0 || user.id != 0) {
			if at := slices.IndexFunc(requests, (*Subject).ended); at >= 0 && len(requests) == maxPerUser {
				requests = slices.Delete(requests, at, at+1)
			}
			t.requests.Put(user, appendNewest(requests, s, maxPerUser))
		}
	}
	return s
}

// placeWithRequest shows a CCBS call in its request's ladder too.
func (t *Tracker) placeWithRequest(call *Subject) {
	for i := range t.m.APDUs {
		if name := t.m.APDUs[i].Name(); call.request == nil && (name == "ccRingout" || name == "cCBS-T-Call") {
			p, _ := t.setupParties()
			call.request = t.newest(p.calling, func(s *Subject) bool { return s.isFor(p.called) })
		}
	}
	if t.put(call.request); call.request != nil && call.answered {
		call.request.ending = "completed"
	}
}
