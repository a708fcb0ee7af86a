package load

import (
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

type phase uint8

const (
	idle     phase = iota
	dialling       // CONNECT is awaited
	held
	clearing // RELEASE is awaited
	failed   // the gateway has cleared it, and RELEASE COMPLETE is awaited
)

// call is a circuit, and the call that is on it.
type call struct {
	circuit  pisn.Circuit
	ref      pisn.CallRef
	phase    phase
	intended time.Duration
	deadline time.Duration // of the phase
	cause    string        // why it has failed
}

// hold is a call's turn to be cleared. It is stale if the call has ended meanwhile.
type hold struct {
	call  *call
	until time.Duration
}

// calls makes individual calls with Call Retention.
type calls struct {
	schedule
	run   *run
	all   []call
	free  []*call
	byRef [pisn.MaxCallRef + 1]*call
	holds []hold // oldest first

	setup   isi.ICSetup
	forward anfisiss.CRTISIForward
}

var (
	connectAck = &isi.ICConnectAck{}
	hangUp     = &isi.ICDisconnect{Cause: isi.CauseUserRequest}
)

func (s *calls) init(r *run) {
	const signallingTimeslot = 16
	s.run, s.schedule = r, newSchedule(r.Calls, &r.Config)
	s.setup, s.forward.CRV = isi.ICSetup{Originating: r.From.First.MNI(), Priority: r.Priority}, r.CRV
	s.all = make([]call, s.InFlight)
	for i := len(s.all) - 1; i >= 0; i-- {
		if s.all[i].circuit = pisn.Circuit(i + 1); i+1 >= signallingTimeslot {
			s.all[i].circuit++
		}
		s.free = append(s.free, &s.all[i])
	}
}

// next returns when advance has something to do.
func (s *calls) next() time.Duration {
	if len(s.holds) > 0 {
		return min(s.holds[0].until, s.due())
	}
	return s.due()
}

func (s *calls) advance() {
	r := s.run
	for ; len(s.holds) > 0 && (s.holds[0].until <= r.now || r.hurried); s.holds = s.holds[1:] {
		if h := s.holds[0]; h.call.phase == held && h.call.deadline == h.until {
			s.clear(h.call)
		}
	}
	for {
		intended, ok := s.begin(r.now, true)
		if !ok {
			return
		}
		c := s.free[len(s.free)-1]
		s.free = s.free[:len(s.free)-1]
		c.ref, c.phase, c.intended, c.deadline = r.newRef(), dialling, intended, r.now+r.Timeout
		s.byRef[c.ref.Value] = c
		s.setup.Calling, s.setup.Called = r.users(s.begun - 1)
		r.caller.send(r.caller.Setup(c.ref, r.From.Number, r.To.Number, c.circuit, &s.setup, &s.forward))
	}
}

func (s *calls) clear(c *call) {
	r := s.run
	c.phase, c.deadline = clearing, r.now+r.Timeout
	r.caller.send(r.caller.Clearing(c.ref, pisn.MsgDisconnect, pisn.CauseNormalClearing, hangUp))
}

// receive reports whether a message is of one of the calls.
func (s *calls) receive(m *pisn.Message) bool {
	r, c := s.run, s.byRef[m.Ref.Value]
	switch {
	case c == nil:
		return false
	case m.Type == pisn.MsgConnect && c.phase == dialling:
		s.latency.add(r.now - c.intended)
		if r.caller.say(c.ref, pisn.MsgFacility, connectAck); r.Hold == 0 {
			s.clear(c)
		} else {
			c.phase, c.deadline = held, r.now+r.Hold
			s.holds = append(s.holds, hold{c, c.deadline})
		}
	case m.Type.Clearing():
		if c.phase == dialling {
			c.phase, c.cause = failed, "refused: "+causeOf(m)
		} else if c.phase == held || c.phase == clearing && m.Type == pisn.MsgDisconnect {
			c.phase, c.cause = failed, "dropped: "+causeOf(m)
		}
		if c.deadline = r.now + r.Timeout; r.caller.release(m) {
			s.finish(c)
		}
	}
	return true
}

func (s *calls) finish(c *call) {
	if c.phase == failed {
		s.lose(c.cause)
	} else {
		s.completed++
	}
	c.phase, s.byRef[c.ref.Value], s.free = idle, nil, append(s.free, c)
}

// expire gives up the calls whose answer was due before a time.
func (s *calls) expire(now time.Duration, cause string) {
	e := s.run.caller
	for i := range s.all {
		c := &s.all[i]
		if c.phase == idle || c.deadline >= now || c.phase == held && now != never {
			continue
		}
		if c.phase != failed {
			c.phase, c.cause = failed, cause
		}
		e.send(e.Clearing(c.ref, pisn.MsgReleaseComplete, pisn.CauseTemporaryFailure))
		s.finish(c)
	}
}
