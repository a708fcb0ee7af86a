package ssbridge

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

// Handle returns the name of a home leg on the home interface.
func (l *Leg) Handle() string { return l.handle }

// AirID returns the identifier that the home SwMI has given a home leg on the air interface.
func (l *Leg) AirID() isi.CallID { return l.airID }

// Place starts a call from the home side for a service. The home SwMI hears
// nothing of it until [Leg.Reveal]. Before the set-up is passed on, and perhaps
// refused at once, the call is given to placed.
func (n *Node) Place(setup isi.PDU, to isi.MNI, placed func(*Call)) {
	c := n.newCall()
	c.In.muted = true
	c.Details, _ = detailsOf(setup)
	n.home.enrol(c.In, n.newHandle())
	c.Destination = to
	s := c.In.incoming(Setup)
	s.Add(setup)
	placed(c)
	c.startAtHome(s)
}

// Placed reports whether the leg is of a placed call that has not been revealed.
func (l *Leg) Placed() bool { return l.muted }

// Reveal lets the home SwMI hear of a placed call from now on.
func (l *Leg) Reveal() { l.muted = false }

func (n *Node) takeCallMessage(m *HomeMessage) error {
	if len(m.Call) > MaxHandle {
		return &FieldError{"call", fmt.Sprintf("a handle may have at most %d octets", MaxHandle)}
	}
	l := n.home.legs[m.Call]
	s := n.signals.borrow(Info)
	if l != nil {
		s = l.incoming(Info)
	}
	s.Home = m
	for _, pdu := range m.PDUs {
		s.items = append(s.items, item{pdu: pdu, source: fromHome})
	}
	s.classify()
	setup, details := s.setupPDU()
	// SETUP INITIATE also answers an ORIGINATING SETUP.
	answers := l != nil && s.Backward && details.Kind == KindParticipation
	answersLate := ownHandle(m.Call) && details.Kind == KindParticipation && m.To == 0
	switch {
	case l == nil && setup != nil && !answersLate:
		return n.takeHomeSetup(m, s, details)
	case l == nil && s.Kind == Clear: // it has crossed the gateway's own clearing
	case l == nil || l.muted:
		return &FieldError{"call", "there is no such call, and the message starts none"}
	case setup != nil && !answers && details.Kind != KindRestoration:
		return &FieldError{"call", "the handle is in use"}
	default:
		l.takeFromHome(s)
	}
	return nil
}

// needsCall reports whether a user's PDU is about the call that he is in.
func needsCall(pdu isi.PDU) bool {
	switch pdu.(type) {
	case *anfisiss.CRTForward, *anfisiss.CRTBackward, *anfisiss.ICInvoke, *anfisiss.ICCancel:
		return true
	}
	return false
}

func (n *Node) takeHomeSetup(m *HomeMessage, s *Signal, details Details) error {
	if s.setups() > 1 {
		return &FieldError{"pdus", "a message may start only one call"}
	}
	if m.To == 0 && (details.Kind == KindParticipation || details.Kind == KindRestoration) {
		return &FieldError{"to", "this set-up does not say which SwMI it is for"}
	}
	if m.Continues != "" {
		earlier := n.home.legs[m.Continues]
		if earlier == nil {
			return &FieldError{"continues", "there is no such call; set up the new one before clearing the old"}
		}
		s.Continued = earlier.call
	}
	c := n.newCall()
	c.Details, c.Destination, c.In.airID = details, m.To, m.CallID
	n.home.enrol(c.In, m.Call)
	c.ListSearch, c.Outsider = m.ListSearch, c.Outsider || m.Outsider
	if s.Continued != nil {
		c.transits = s.Continued.transits + 1 // so that forwarding cannot go round for ever
	}
	s.Kind, s.Call, s.From = Setup, c, c.In
	c.startAtHome(s)
	return nil
}

func (c *Call) startAtHome(s *Signal) {
	n := c.node
	if r := n.homeObstacle(c); r.cause != 0 {
		c.refuse(r.cause, r.why)
	} else if n.draining && !c.Priority.Preemptive() {
		c.refuse(pisn.CauseTemporaryFailure, "the gateway is draining")
	} else {
		c.start(s)
	}
}

func (n *Node) homeObstacle(c *Call) refusal {
	// An outgoing leg has no handle yet.
	switch count := len(n.home.legs) + int(isi.Bit(c.Out.Is(Home))); {
	case !n.home.attached:
		return refusal{cause: pisn.CauseDestinationOutOfOrder, why: "the home SwMI is not attached"}
	case count > 2*n.config.MaxHomeCalls, (count > n.config.MaxHomeCalls || n.home.congested) && !c.Priority.Preemptive():
		return refusal{cause: pisn.CauseNoCircuit, why: "the home interface is at its limit"}
	}
	return refusal{}
}

// HomeCongested says whether the queue of messages for the home SwMI is filling
// up. While it is, the home SwMI takes part in no new ordinary calls.
func (n *Node) HomeCongested(congested bool) { n.home.congested = congested }

func (l *Leg) takeFromHome(s *Signal) {
	c := l.call
	l.airID = cmp.Or(s.Home.CallID, l.airID)
	if s.Kind == Clear {
		l.release()
	} else if next, inPlace := l.state.Receive(messageOf[s.Kind]); inPlace {
		l.enter(next)
	}
	for pdu := range s.All() { // fill in what the home SwMI may leave out
		switch p := pdu.(type) {
		case *isi.ICConnect:
			q := *p
			q.Terminating, q.Connected = cmp.Or(q.Terminating, l.node.MNI()), cmp.Or(q.Connected, c.Called)
			s.Replace(p, &q)
		case *isi.GCSetupInitiate:
			q := *p
			q.Controlling, q.Originating = cmp.Or(q.Controlling, l.node.MNI()), cmp.Or(q.Originating, c.Origin)
			s.Replace(p, &q)
		}
	}
	// A user may send in a call what needs none.
	s.items = slices.DeleteFunc(s.items, func(it item) bool {
		ss, ok := it.pdu.(anfisiss.PDU)
		return ok && s.Kind == Info && l.node.offerFromUser(cmp.Or(s.Home.User, l.user()), ss)
	})
	c.pass(s)
}

// offer starts an outgoing leg towards the home SwMI.
func (l *Leg) offer(s *Signal) {
	l.node.home.enrol(l, l.node.newHandle())
	l.enter(pisn.StateCallInitiated)
	l.sendHome(s)
}

var homeEventOf = [...]HomeEvent{Progress: EventProgress, Connect: EventConnected, Clear: EventReleased, Setup: EventOffered}

func (l *Leg) sendHome(s *Signal) {
	l.complete(s)
	m := l.homeMessage(cmp.Or(homeEventOf[s.Kind], s.Event))
	m.Reason, m.Join = s.Reason, s.Join
	if m.Event == "" && s.progress.Value.Description == pisn.ProgressInBand {
		m.Event = EventProgress
	}
	for pdu := range s.All() {
		m.PDUs = append(m.PDUs, pdu)
	}
	if !l.muted && (m.Event != "" || m.Reason != "" || m.PDUs != nil || *m.CRV != l.reported) {
		l.reported = *m.CRV
		l.node.TellHome(m)
	}
	switch s.Kind {
	case Clear:
		l.release()
	case Connect:
		l.enter(pisn.StateActive)
	case Proceeding, Alerting:
		next, _ := l.state.Send(messageOf[s.Kind])
		l.enter(next)
	}
}
