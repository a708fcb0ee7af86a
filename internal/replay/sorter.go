package replay

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/ladder"
	"github.com/isigw/isigw/internal/peer"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/ssbridge"
)

// sorter gives records their calls.
type sorter struct {
	filter   *ladder.Filter
	tracker  *ladder.Tracker // nil unless the filter needs it
	decoder  dissect.Decoder
	legs     map[uint64]*Call
	handles  map[string]*Call
	joined   map[dissect.LinkCircuit]bool
	started  bool // the gateway's start has been seen
	subjects [][]*ladder.Subject
}

func stepsOf(records []capture.Record, filter *ladder.Filter) []Step {
	s := sorter{filter: filter, legs: map[uint64]*Call{}, handles: map[string]*Call{}, joined: map[dissect.LinkCircuit]bool{}}
	if filter == nil {
		s.filter = new(ladder.Filter)
	} else if filter.ChoosesSubjects() {
		s.tracker = ladder.NewTracker()
	}
	steps := make([]Step, 0, len(records))
	for _, r := range records {
		if m := whole(s.decoder.Decode(r)); m != nil {
			steps = append(steps, s.stepOf(m))
		}
	}
	// A call may name its user late, so the filter is asked at the end.
	for i := len(steps) - 1; i >= 0; i-- {
		step := &steps[i]
		if s.tracker != nil {
			step.chosen = step.chosen && slices.ContainsFunc(s.subjects[i], filter.Subject)
		}
		if step.Call != nil {
			step.Call.chosen = step.chosen
		}
	}
	return steps
}

// whole returns the message itself, or the one that it is the last segment of, or else nil.
func whole(m *dissect.Message) *dissect.Message {
	switch {
	case m.Joined != nil:
		return m.Joined.Clone()
	case m.Kind == capture.PSS1 && m.PSS1.Type == pisn.MsgSegment:
		return nil
	}
	return m
}

func (s *sorter) stepOf(m *dissect.Message) Step {
	step := Step{Record: m.Record, connection: m.Connection, chosen: s.filter.Message(m)}
	if s.tracker != nil {
		s.subjects = append(s.subjects, slices.Clone(s.tracker.Place(m)))
	}
	switch name, inCall := peer.CallOf(m); {
	case m.Kind == capture.Event:
		if event := new(engine.Event); json.Unmarshal(m.Data, event) == nil && event.Kind != "" {
			step.event = event
		}
		if step.is(engine.EventStart) {
			s.started = true
			clear(s.handles)
		}
	case inCall:
		step.Call = s.callOf(m, name)
		step.older = !s.started && !step.Call.opened && !peer.IsProbe(m)
	case m.Kind == capture.Home:
		step.older = s.partsOlder(m.Home())
	}
	return step
}

func (s *sorter) callOf(m *dissect.Message, name peer.Call) *Call {
	if m.Kind == capture.Home {
		c := s.handles[name.Handle]
		// SETUP INITIATE also answers a call that the gateway has offered.
		if opens := peer.Opens(m); c == nil || opens && m.Dir == capture.In && !isGatewaysHandle(name.Handle) {
			c = &Call{Call: name, ByGateway: isGatewaysHandle(name.Handle)}
			c.opened = opens && c.ByGateway == (m.Dir == capture.Out)
			s.handles[name.Handle] = c
		}
		return c
	}
	c := s.legs[m.Connection.ID]
	if c == nil {
		c = &Call{Call: name, ByGateway: name.Ref.Flag, opened: peer.Opens(m)}
		s.legs[m.Connection.ID] = c
	}
	c.independent = c.independent || !c.opened && !s.started && slices.ContainsFunc(m.PDUs(), needsNoCall)
	return c
}

func isGatewaysHandle(handle string) bool {
	digits, prefixed := strings.CutPrefix(handle, "g")
	return prefixed && digits != "" && strings.Trim(digits, "0123456789") == ""
}

func needsNoCall(p isi.PDU) bool {
	_, marksCall := p.(*anfisiss.CCBSIdentifier)
	return p.Entity() == isi.EntityISIMM || !marksCall && strings.HasPrefix(p.Name(), "ccbs.")
}

// partsOlder reports whether a message parts circuits that were joined before the capture.
func (s *sorter) partsOlder(h dissect.Home) bool {
	if len(h.Circuits) == 0 {
		return false
	}
	if h.Event == string(ssbridge.EventJoin) {
		s.joined[h.Circuits[0]] = true
	}
	return !s.started && !s.joined[h.Circuits[0]]
}
