package load

import (
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

type requestID struct {
	a, b  isi.ITSI
	ccbsi anfisiss.CCBSI
}

type request struct{ intended, deadline time.Duration }

// requests makes CCBS requests as user A's SwMI, on one call-independent connection.
type requests struct {
	schedule
	run       *run
	ref       pisn.CallRef // the dummy one while there is no connection
	connected bool
	awaited   map[requestID]request

	monitor      anfisiss.CCBSMonitor
	cancellation anfisiss.CCBSCancellation
}

func (s *requests) init(r *run) {
	s.run, s.schedule, s.awaited = r, newSchedule(r.Requests, &r.Config), map[requestID]request{}
	s.monitor.Retain, s.cancellation.Cause = anfisiss.Retain, anfisiss.CancellationNormal
}

func (s *requests) id(n int) requestID {
	a, b := s.run.users(n)
	return requestID{a, b, anfisiss.CCBSI(n/s.run.Users%int(anfisiss.MaxCCBSI) + 1)}
}

// possible reports whether the next request could be sent, and told from those before it.
func (s *requests) possible() bool {
	_, taken := s.awaited[s.id(s.begun)]
	return !taken && (s.connected || s.ref.Dummy())
}

// next returns when advance has something to do.
func (s *requests) next() time.Duration {
	if due := s.due(); due != never && s.possible() {
		return due
	}
	return never
}

func (s *requests) advance() {
	for r, e := s.run, s.run.caller; s.begun < s.Count; {
		intended, ok := s.begin(r.now, s.possible())
		if !ok {
			return
		}
		id := s.id(s.begun - 1)
		if _, taken := s.awaited[id]; taken { // begin has passed over some that were too late
			s.lose("not sent in time")
			continue
		}
		s.awaited[id] = request{intended, r.now + r.Timeout}
		s.monitor.Calling, s.monitor.Called, s.monitor.CCBSI = id.a, id.b, id.ccbsi
		if s.connected {
			e.send(e.Message(s.ref, pisn.MsgFacility, anfisiss.CallIndependent, &s.monitor))
		} else {
			s.ref = r.newRef()
			e.send(e.Open(s.ref, r.From.Number, r.To.Number, &s.monitor))
		}
	}
}

// receive reports whether a message is of the connection.
func (s *requests) receive(m *pisn.Message) bool {
	if m.Ref.Reply() != s.ref {
		return false
	}
	s.connected = m.Type == pisn.MsgConnect || s.connected && !m.Type.Clearing()
	eachPDU(m, anfisiss.CallIndependent, s.acknowledged)
	if m.Type.Clearing() {
		s.ref = pisn.CallRef{}
		s.run.caller.release(m)
		s.expire(never, "connection released: "+causeOf(m))
	}
	return true
}

func (s *requests) acknowledged(ack *anfisiss.CCBSMonitorAck) {
	r, id := s.run, requestID{ack.Calling, ack.Called, ack.CCBSI}
	sent, awaited := s.awaited[id]
	switch delete(s.awaited, id); {
	case !awaited:
	case ack.Reject.Set:
		s.lose("refused: " + ack.Reject.Value.String())
	default:
		s.completed++
		s.latency.add(r.now - sent.intended)
		if !r.Keep {
			s.cancel(id)
		}
	}
}

func (s *requests) cancel(id requestID) {
	if e := s.run.caller; s.connected {
		s.cancellation.Calling, s.cancellation.Called, s.cancellation.CCBSI = id.a, id.b, id.ccbsi
		e.send(e.Message(s.ref, pisn.MsgFacility, anfisiss.CallIndependent, &s.cancellation))
	}
}

// expire gives up the requests whose answer was due before a time, and a connection that one was to open.
func (s *requests) expire(now time.Duration, cause string) {
	for id, sent := range s.awaited {
		if sent.deadline < now {
			delete(s.awaited, id)
			s.lose(cause)
			s.cancel(id)
		}
	}
	if !s.connected && len(s.awaited) == 0 {
		s.hangUp()
	}
}

func (s *requests) hangUp() {
	if e := s.run.caller; !s.ref.Dummy() {
		e.send(e.Clearing(s.ref, pisn.MsgRelease, pisn.CauseNormalClearing))
	}
	s.ref, s.connected = pisn.CallRef{}, false
}
