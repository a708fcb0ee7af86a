// Package swmi is a small home SwMI with radios and groups, for the simulator
// and the demo. It does no I/O: it is given the gateway's messages, and hands
// its own to a function.
package swmi

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/ccbs"
)

// SwMI is one home network. It is not safe for concurrent use.
type SwMI struct {
	mni  isi.MNI
	send func(ssbridge.HomeMessage)

	radios  map[isi.ITSI]*Radio
	groups  map[isi.ITSI]*Group
	calls   map[string]*Call
	watched map[isi.ITSI]ssbridge.UserState // what was last reported
	made    int                             // calls, for their handles and identifiers
}

// Radio is a user.
type Radio struct {
	ITSI isi.ITSI
	CCBS ccbs.UserA
	// Engaged makes him busy with something that the gateway does not see.
	Engaged bool
	// Answers makes him answer calls at once; otherwise they ring.
	Answers bool
	// OnPDU, if set, is given each SS PDU for him, after CCBS has seen it.
	OnPDU func(isi.PDU)

	at    *SwMI
	calls []*Call
}

// Call is one handle on the home interface.
type Call struct {
	Handle string
	ID     isi.CallID
	// What the gateway has last said of it.
	Link      string
	CRV       anfisiss.CRV
	Connected bool
	Joined    string // the call that it has been included in
	Over      bool
	Cause     isi.DisconnectCause

	at       *SwMI
	radio    *Radio // nil for a leg of a group call that no radio here has made
	group    *Group // if this SwMI controls it
	inGroup  bool
	outgoing bool
	doubted  bool // it has outlived a detachment, and has not been listed since
}

// New returns a SwMI that sends its messages through a function.
func New(mni isi.MNI, send func(ssbridge.HomeMessage)) *SwMI {
	return &SwMI{
		mni: mni, send: send, radios: map[isi.ITSI]*Radio{}, groups: map[isi.ITSI]*Group{},
		calls: map[string]*Call{}, watched: map[isi.ITSI]ssbridge.UserState{},
	}
}

// MNI returns the network's identity.
func (s *SwMI) MNI() isi.MNI { return s.mni }

// AddRadio registers a new user, who answers every call.
func (s *SwMI) AddRadio(ssi isi.SSI) *Radio {
	r := &Radio{ITSI: isi.NewITSI(s.mni, ssi), Answers: true, at: s}
	s.radios[r.ITSI] = r
	return r
}

// Calls returns the standing calls, oldest handle first.
func (s *SwMI) Calls() []*Call {
	return slices.SortedFunc(maps.Values(s.calls), func(a, b *Call) int {
		return cmp.Or(cmp.Compare(len(a.Handle), len(b.Handle)), cmp.Compare(a.Handle, b.Handle))
	})
}

// Attached follows the home interface's rules for a lost connection: unanswered
// calls end, and the others stand if the gateway lists them.
func (s *SwMI) Attached(attached bool) {
	clear(s.watched)
	if attached {
		s.send(ssbridge.HomeMessage{Event: ssbridge.EventList})
		return
	}
	for _, c := range s.Calls() {
		if c.doubted = true; !c.Connected {
			c.end(isi.CauseUnreachable)
		}
	}
}

// Receive takes a message from the gateway.
func (s *SwMI) Receive(m ssbridge.HomeMessage) {
	c := s.calls[m.Call]
	switch {
	case m.Watch != nil && *m.Watch:
		s.watched[m.User] = ""
		s.report(m.User)
	case m.Watch != nil:
		delete(s.watched, m.User)
	case m.Event == ssbridge.EventListed:
		for _, c := range s.Calls() {
			if c.doubted {
				c.end(isi.CauseUnreachable)
			}
		}
	case c != nil:
		c.receive(m)
	case m.Event == ssbridge.EventOffered:
		s.offered(m)
	case m.Join != "":
		s.included(m)
	case m.Event == ssbridge.EventStanding && m.Call != "": // its clearing was lost
		s.send(ssbridge.HomeMessage{Call: m.Call, PDUs: ssbridge.PDUs{&isi.ICDisconnect{Cause: isi.CauseSwMIRequest}}})
	case m.Call == "":
		s.radios[m.User].hear(m.PDUs)
	}
}

func (s *SwMI) report(user isi.ITSI) {
	state := ssbridge.Free
	if r, g := s.radios[user], s.groups[user]; g != nil && len(g.legs) > 0 || g == nil && (r == nil || r.at != s || r.Busy()) {
		state = ssbridge.Busy
	}
	if last, watched := s.watched[user]; watched && last != state {
		s.watched[user] = state
		s.send(ssbridge.HomeMessage{User: user, State: state})
	}
}

func (s *SwMI) newCall(handle string, r *Radio) *Call {
	s.made++
	c := &Call{Handle: handle, ID: isi.CallID(s.made%(1<<14-1) + 1), at: s, radio: r, outgoing: handle == ""}
	if c.outgoing {
		c.Handle = "h" + strconv.Itoa(s.made)
	}
	if s.calls[c.Handle] = c; r != nil {
		r.calls = append(r.calls, c)
		s.report(r.ITSI)
	}
	return c
}

func (s *SwMI) offered(m ssbridge.HomeMessage) {
	switch setup := m.PDUs[0].(type) {
	case *isi.ICSetup:
		r := s.radios[setup.Called]
		switch {
		case r == nil || r.at != s:
			s.newCall(m.Call, nil).Clear(isi.CauseUnreachable)
		case r.Busy():
			s.newCall(m.Call, nil).Clear(isi.CauseCalledBusy)
		default:
			c := s.newCall(m.Call, r)
			c.update(m)
			if c.Send(&isi.ICAlerting{}); r.Answers {
				c.Answer()
			}
		}
	case *isi.GCOriginatingSetup:
		s.groupCalled(m, setup)
	case *isi.GCSetupInitiate:
		c := s.newCall(m.Call, nil)
		c.update(m)
		c.inGroup, c.Connected = true, true
		c.Send(&isi.GCSetupAcknowledge{BasicService: setup.BasicService, Participating: true})
	}
}

// included takes the call to a party that a user here has had included.
func (s *SwMI) included(m ssbridge.HomeMessage) {
	original := s.calls[m.Join]
	if original == nil {
		s.newCall(m.Call, nil).Clear(isi.CauseUserRequest)
		return
	}
	c := s.newCall(m.Call, original.radio)
	c.update(m)
	c.Joined, c.Connected = m.Join, true
}

func (c *Call) update(m ssbridge.HomeMessage) {
	if c.Link, c.doubted = cmp.Or(m.Link, c.Link), false; m.CRV != nil {
		c.CRV = *m.CRV
	}
}

func (c *Call) receive(m ssbridge.HomeMessage) {
	c.update(m)
	cause := isi.CauseUnknown
	for _, pdu := range m.PDUs {
		switch p := pdu.(type) {
		case *isi.ICConnect:
			c.Send(&isi.ICConnectAck{})
		case *isi.GCSetupInitiate:
			c.Send(&isi.GCSetupAcknowledge{BasicService: p.BasicService, Calling: isi.Some(p.Calling)})
		case *isi.GCSetupAcknowledge:
			c.Send(&isi.GCConnect{BasicService: p.BasicService})
		case *isi.ICDisconnect:
			cause = p.Cause
		case *isi.GCReject:
			cause = p.Cause
		case *isi.GCDisconnect:
			cause = p.Cause
		case *isi.GCRelease:
			cause = p.Cause.Value
		}
	}
	c.Connected = c.Connected || m.Event == ssbridge.EventConnected
	if m.Event == ssbridge.EventReleased || m.Field == "call" {
		c.end(cause)
	}
	c.radio.hear(m.PDUs)
}

// Send sends PDUs in the call.
func (c *Call) Send(pdus ...isi.PDU) {
	if !c.Over {
		c.at.send(ssbridge.HomeMessage{Call: c.Handle, CallID: c.ID, PDUs: pdus})
	}
}

// Ringing reports whether the call waits for a radio here to answer.
func (c *Call) Ringing() bool { return !c.outgoing && !c.Connected && !c.Over }

// Answer answers a ringing call, with any SS PDUs.
func (c *Call) Answer(pdus ...isi.PDU) {
	c.Connected = true
	c.Send(append([]isi.PDU{&isi.ICConnect{}}, pdus...)...)
}

// Clear ends or refuses the call.
func (c *Call) Clear(cause isi.DisconnectCause) {
	switch {
	case !c.inGroup:
		c.Send(&isi.ICDisconnect{Cause: cause})
	case !c.outgoing && !c.Connected:
		c.Send(&isi.GCReject{Cause: cause})
	case c.group != nil:
		c.Send(&isi.GCRelease{Cause: isi.Some(cause)})
	default:
		c.Send(&isi.GCDisconnect{Cause: cause})
	}
	c.end(cause)
}

func (c *Call) end(cause isi.DisconnectCause) {
	if c.Over {
		return
	}
	c.Over, c.Cause = true, cause
	delete(c.at.calls, c.Handle)
	if r := c.radio; r != nil {
		r.calls = slices.DeleteFunc(r.calls, func(other *Call) bool { return other == c })
		c.at.report(r.ITSI)
	}
	if c.group != nil {
		c.group.leave(c)
	}
}
