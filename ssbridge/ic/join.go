package ic

import (
	"cmp"
	"slices"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// follow watches a second call until it is answered or fails.
func (v *Service) follow(pending *inclusion, s *ssbridge.Signal) {
	joined := pending.conference
	switch s.Kind {
	case ssbridge.Setup:
		if link := s.To.Link(); link != nil && !link.Permits(anfisiss.IC) {
			pending.unsupported = true
			s.Refuse(isi.CauseServiceUnavailable, "Include Call is barred on link "+link.Name)
		}
	case ssbridge.Connect:
		v.settle(pending)
		s.Join = joined.legs[0].Handle()
		s.To.Reveal()
		joined.legs, v.conferences[s.To] = append(joined.legs, s.To), joined
		v.node.Defer(func() { v.inform(pending) })
	case ssbridge.Clear:
		v.settle(pending)
		if pending.unsupported {
			joined.legs[0].Report("", s.Reason, &anfisiss.NotSupported{Of: anfisiss.IC})
		} else {
			v.fail(joined.legs[0], pending.target, anfisiss.ICFailureBasicCallFailed, s.Cause,
				cmp.Or(s.Reason, "the call to the party failed: "+s.Cause.String()))
		}
	}
}

// inform completes the second call, and tells the served user and all the others
// (actions 204 and 205).
func (v *Service) inform(done *inclusion) {
	c, joined := done.call, done.conference
	if c.Over() {
		return
	}
	switch c.Kind {
	case ssbridge.KindGroup:
		c.Out.Tell(&isi.GCSetupAcknowledge{
			BasicService: c.BasicService, Security: c.Security, Priority: isi.Some(c.Priority), CLIR: isi.Some(c.Restricted),
			NotAttached: isi.Some(true), Calling: isi.Some(c.Calling),
		})
	case ssbridge.KindParticipation:
		c.Out.Tell(&isi.GCConnect{BasicService: c.BasicService, Security: c.Security, Priority: c.Priority})
	default:
		c.Out.Tell(&isi.ICConnectAck{})
	}
	v.note(ssbridge.NoteService, c, "included", "joined with call "+joined.legs[0].Handle())
	joined.legs[0].Tell(&done.target)
	for _, leg := range joined.legs {
		if call := leg.Call(); call.Controlled() {
			for _, member := range v.node.GroupCalls(call.Called) {
				notify(member.Controller().Other())
			}
		} else {
			notify(leg.Other())
		}
	}
}

// notify is INFORM. An individual call also becomes a simplex one with many parties.
func notify(far *ssbridge.Leg) {
	c, notification := far.Call(), isi.Some(isi.NotificationIncludeCall)
	if c.Kind.Group() {
		far.Tell(&isi.GCInfo{Kind: isi.InfoNotification, Notification: notification})
		return
	}
	modify := isi.Modify{BasicService: c.BasicService.WithCommunicationType(isi.PointToMultipoint)}
	far.Tell(&isi.ICInfoDemand{Modify: isi.Some(modify), Notification: notification})
}

// siblings returns the home sides of the other legs of the same group call.
func (v *Service) siblings(leg *ssbridge.Leg) (others []*ssbridge.Leg) {
	if c := leg.Call(); c.Controller() == leg {
		for _, member := range v.node.GroupCalls(c.Called) {
			if member != c {
				others = append(others, member.Controller())
			}
		}
	}
	return others
}

func (v *Service) conferenceOf(leg *ssbridge.Leg) *conference {
	for _, other := range append(v.siblings(leg), leg) {
		if joined := v.conferences[other]; joined != nil {
			return joined
		}
	}
	return nil
}

// leave takes a cleared leg out of its conference. Another leg of the same group
// call stands in for it. With the last leg, pending inclusions end too.
func (v *Service) leave(leg *ssbridge.Leg) {
	joined := v.conferences[leg]
	if joined == nil {
		return
	}
	delete(v.conferences, leg)
	at := slices.Index(joined.legs, leg)
	for _, other := range v.siblings(leg) {
		if v.conferences[other] == nil && v.inclusions[other.Call()] == nil && !other.Call().Over() {
			joined.legs[at], v.conferences[other] = other, joined
			return
		}
	}
	if joined.legs = slices.Delete(joined.legs, at, at+1); len(joined.legs) == 0 {
		for _, pending := range slices.Clone(joined.pending) {
			v.settle(pending)
			v.node.Defer(func() { v.abandon(pending, "the original call has ended") })
		}
	}
}
