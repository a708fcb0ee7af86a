package ladder

import (
	"slices"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

// Nothing on the wire names a call across links, so a set-up is tied to the one that
// it continues by its parties, its sender and its time.
const (
	forwardWindow   = time.Minute            // for a node to pass a set-up on, or to try another link
	followWindow    = 2 * time.Second        // where the two links do not call that node by one name
	interworkWindow = 250 * time.Millisecond // where one link has identities and the other numbers
	maxSameParties  = 256                    // set-ups between one pair of parties that await their next leg
	maxArrivals     = 256
)

// arrival is a set-up or a request that a node may pass on in another protocol.
type arrival struct {
	subject *Subject
	parties parties
	at      string
	taken   bool
}

// setupParties returns whom a set-up is between, and whether it calls a group.
func (t *Tracker) setupParties() (p parties, group bool) {
	for _, pdu := range t.pdus {
		switch setup := pdu.(type) {
		case *isi.ICSetup:
			return identities(setup.Calling, setup.Called), false
		case *isi.GCOriginatingSetup:
			return identities(setup.Calling, setup.Called), true
		case *isi.GCSetupInitiate:
			return identities(setup.Calling, setup.Called), true
		}
	}
	calling, _ := t.m.PSS1.CallingNumber()
	called, _ := t.m.PSS1.CalledNumber()
	return numbers(calling, called), false
}

// openCall gives a new leg to the call that it continues, or to a new one.
func (t *Tracker) openCall(l *leg, setup bool) {
	var p parties
	var group bool
	if setup {
		if p, group = t.setupParties(); l.subject == nil {
			l.subject = t.continued(l, p, group)
		}
	}
	if l.subject == nil || len(l.subject.legs) == maxPerSubject {
		l.subject = t.newSubject(Call)
	}
	s := l.subject
	s.legs = append(s.legs, l)
	if s.learn(p); !setup {
		return
	}
	if s.group = s.group || group; !s.answered {
		s.ending = "" // an earlier link refused, and this is the next
	}
	if calls, _ := t.calls.Get(p); !slices.Contains(calls, s) {
		t.calls.Put(p, appendNewest(calls, s, maxSameParties))
	}
	t.arrive(s, p)
}

func (t *Tracker) arrive(s *Subject, p parties) {
	t.arrivals = appendNewest(t.arrivals, &arrival{subject: s, parties: p, at: t.to}, maxArrivals)
}

func (t *Tracker) continued(l *leg, p parties, group bool) *Subject {
	calls, _ := t.calls.Get(p)
	if calls = slices.DeleteFunc(calls, (*Subject).ended); calls != nil {
		t.calls.Put(p, calls)
	}
	for _, continues := range []func(*Subject) bool{
		func(c *Subject) bool { return t.within(forwardWindow, c.last) && c.awaits(l.from) },
		func(c *Subject) bool { return t.within(forwardWindow, c.last) && group && c.spreadsBy(l) },
		func(c *Subject) bool { return t.within(followWindow, c.last) && !c.answered && c.isElsewhere(l) },
	} {
		if i := slices.IndexFunc(calls, continues); i >= 0 && p != (parties{}) {
			return calls[i]
		}
	}
	return t.interworked(Call, p)
}

func (s *Subject) hasLeg(such func(*leg) bool) bool { return slices.ContainsFunc(s.legs, such) }

// awaits reports whether the call has reached the node and not gone on from it.
func (s *Subject) awaits(node string) bool {
	return !s.answered && s.hasLeg(func(l *leg) bool { return l.to == node && !l.cleared }) &&
		!s.hasLeg(func(l *leg) bool { return l.from == node && !l.cleared })
}

// spreadsBy reports whether next takes a group call from a node that has it to one more.
func (s *Subject) spreadsBy(next *leg) bool {
	return s.hasLeg(func(l *leg) bool { return l.to == next.from || l.from == next.from }) &&
		!s.hasLeg(func(l *leg) bool { return l.from == next.from && l.to == next.to && !l.cleared })
}

// isElsewhere reports whether the call has met neither the link nor the sender of next.
func (s *Subject) isElsewhere(next *leg) bool {
	return !s.hasLeg(func(l *leg) bool { return l.link == next.link || l.from == next.from || l.to == next.from })
}

// interworked returns what the sender has only just received from the other world:
// the numbering plan that ties numbers to identities is not in a capture.
func (t *Tracker) interworked(kind Kind, p parties) *Subject {
	for _, a := range t.arrivals {
		s := a.subject
		if a.at != t.from || a.taken || s.Kind != kind || s.ended() || !t.within(interworkWindow, s.last) {
			continue
		}
		sameCaller := p.calling.digits != "" && p.calling == a.parties.calling
		if (a.parties.identified() != p.identified() || sameCaller) && (kind != Call || s.awaits(t.from)) {
			a.taken = true
			return s
		}
	}
	return nil
}

// homeLeg returns the leg of a home message that names a call or joins two circuits.
func (t *Tracker) homeLeg(h *dissect.Home) *leg {
	key := handle{t.m.Node, h.Call}
	p, _ := t.setupParties()
	l, known := t.handles.Get(key)
	if reused := known && l.cleared && p.identified(); known && !reused {
		return l
	}
	l = &leg{from: t.from, to: t.to, subject: t.callOnCircuits(h.Circuits)}
	for _, earlier := range []string{h.Continues, h.Join} {
		if other, ok := t.handles.Get(handle{t.m.Node, earlier}); ok {
			l.subject = other.subject
		}
	}
	// An included party's call has begun on its link, and has a ladder and an end of its own.
	if included := t.callOnCircuits([]dissect.LinkCircuit{h.Circuit}); h.Join != "" && included != nil {
		t.put(l.subject)
		l.subject = included
	}
	switch {
	case len(h.Circuits) > 0 && l.subject != nil:
		l.cleared = true // a report on a transit call, which is no leg of it
	case h.Call == "":
		return nil
	default:
		t.openCall(l, p.identified())
	}
	if h.Call != "" {
		t.handles.Put(key, l)
		l.subject.names = remember(l.subject.names, name{text: h.Call})
	}
	return l
}

func (t *Tracker) callOnCircuits(circuits []dissect.LinkCircuit) *Subject {
	for _, c := range circuits[:min(len(circuits), 2)] {
		if link, ok := t.links.Get(linkKey{t.m.Node, c.Link}); ok {
			for _, l := range slices.Backward(link.legs) {
				if l.circuit == c.Circuit {
					return l.subject
				}
			}
		}
	}
	return nil
}

// placeInCall notes what a message on a call's leg says of the call.
func (t *Tracker) placeInCall(l *leg) {
	s, m := l.subject, t.m
	t.put(s)
	s.noteUsers(m.Users())
	if channel, err := m.PSS1.Channel(); err == nil {
		l.circuit, _ = channel.Circuit()
	}
	h := m.Home()
	for _, pdu := range t.pdus {
		switch p := pdu.(type) {
		case *isi.ICConnect, *isi.GCConnect:
			s.answered = true
		case *isi.ICDisconnect:
			t.clear(l, p.Cause.String())
		case *isi.GCDisconnect, *isi.GCReject, *isi.GCRelease:
			if m.Kind == capture.Home && endsLeg(p) {
				t.clear(l, t.groupCause(""))
			}
		case *anfisiss.CCBSIdentifier:
			if s.request == nil && s.parties.identified() {
				s.request = t.request(s.parties, p.CCBSI)
			}
		case *anfisiss.CCBSCallInformationRetention:
			t.failed.Put(airCall{s.parties.calling.id, p.CallID}, s)
		}
	}
	if h.CallID != 0 && s.legs[0] == l {
		t.failed.Put(airCall{s.parties.calling.id, h.CallID}, s)
	}
	switch cause, err := m.PSS1.Cause(); {
	case m.PSS1.Type == pisn.MsgConnect && len(t.pdus) == 0 || h.Event == "connected":
		s.answered = true
	case h.Event == "released" || h.Call != "" && len(s.legs) == 1 && !s.answered && m.Title() == "error":
		t.clear(l, "")
	case m.PSS1.Type.Clearing() && err != nil:
		t.clear(l, "")
	case m.PSS1.Type.Clearing():
		t.clear(l, t.groupCause(cause.Value.String()))
	}
	t.placeWithRequest(s)
}
