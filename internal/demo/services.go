package demo

import (
	"fmt"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/sim/swmi"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/ccbs"
	"github.com/isigw/isigw/ssbridge/mobility"
)

var completedCall = act{
	title: "Call completion to a busy subscriber (CCBS)",
	story: "244-9-4711 is busy, so the caller asks to be called back. Both gateways store the request. " +
		"When east reports the user free, west recalls the caller.",
	play: func(s *scene) error {
		a, b := s.west.radio(callerSSI), s.east.radio(calledSSI)
		b.Engage(true)
		defer b.Engage(false)
		busy := a.Dial(b.ITSI, ordinary, forward(anfisiss.CRVLow))
		if err := s.outcome(busy, "the first call"); err != nil {
			return err
		}
		request, err := a.CCBS.Request(time.Now(), busy.ID)
		if err != nil {
			return err
		}
		a.Send(request)
		if err := s.await("the answer to the request", func() bool { return a.CCBS.Deadline().IsZero() }); err != nil {
			return err
		}
		expect(s, "the request is acknowledged, and queued at west and at east", s.queued(a), queues{radio: 1, west: 1, east: 1})
		if ack := given[anfisiss.CCBSRequestAck](s.west); ack.Reject.Set {
			return fmt.Errorf("the request was refused: %v", ack.Reject.Value)
		}

		b.Engage(false)
		if err := s.await("the recall of 262-1001-1007", func() bool { return recalled(a) != 0 }); err != nil {
			return err
		}
		call, err := a.AcceptRecall(recalled(a))
		if err != nil {
			return err
		}
		if err := s.answered(call, "the CCBS call"); err != nil {
			return err
		}
		expect(s, "the caller is recalled, and the new call is answered with the first one's CRV", crvOf(first(b.Calls())), anfisiss.CRVLow)
		expect(s, "the request is gone from the radio and from both queues", s.queued(a), queues{})
		return nil
	},
}

// queues counts a request from west to east wherever it is kept.
type queues struct{ radio, west, east int }

func (s *scene) queued(a *swmi.Radio) queues {
	return queues{len(a.CCBS.Requests()), s.west.gateway.Status().CCBS.QueueA, s.east.gateway.Status().CCBS.QueueB}
}

// recalled returns the request for which a radio is being recalled, or zero.
func recalled(r *swmi.Radio) anfisiss.CCBSI {
	for _, request := range r.CCBS.Requests() {
		if request.State == ccbs.UserWaitAnswer {
			return request.CCBSI
		}
	}
	return 0
}

var groupCall = act{
	title: "A group call",
	story: "A member in west calls group 240-5-900. Transit's SwMI controls that group, " +
		"and brings in east, where it has members too.",
	play: func(s *scene) error {
		call := s.west.radio(callerSSI).DialGroup(isi.NewITSI(s.transit.home.MNI(), groupSSI), ordinary)
		if err := s.answered(call, "the group call"); err != nil {
			return err
		}
		leg := first(s.east.home.Calls())
		expect(s, "east has a leg of the call", stateOf(leg), standing)
		expect(s, "both legs have the group's CRV, medium",
			[2]anfisiss.CRV{call.CRV, crvOf(leg)}, [2]anfisiss.CRV{anfisiss.CRVMedium, anfisiss.CRVMedium})
		return nil
	},
}

var inclusion = act{
	title: "Include Call",
	story: "During a call with 244-9-4711, the caller brings in 240-5-815. " +
		"West calls the newcomer, and then tells everybody.",
	play: func(s *scene) error {
		caller, newcomer := s.west.radio(callerSSI), s.transit.radio(thirdSSI)
		call := caller.Dial(s.east.radio(calledSSI).ITSI, ordinary)
		if err := s.answered(call, "the first call"); err != nil {
			return err
		}
		s.beginLadder()
		before := len(s.west.heard)
		call.Send(&anfisiss.ICInvoke{Party: newcomer.ITSI.Address()})
		if err := s.await("the answer to the invocation", func() bool { return len(s.west.heard) > before }); err != nil {
			return err
		}
		included := isi.Some(isi.NotificationIncludeCall)
		expect(s, "the caller is told that 240-5-815 is included", given[anfisiss.ICIncluded](s.west).Party, newcomer.ITSI.Address())
		expect(s, "west's SwMI is told which two calls to join", s.west.told(ssbridge.EventConnected).Join, call.Handle)
		expect(s, "the newcomer and 244-9-4711 are both notified",
			[2]bool{given[isi.ICSetup](s.transit).Notification == included, given[isi.ICInfoDemand](s.east).Notification == included},
			[2]bool{true, true})
		return nil
	},
}

var migration = act{
	title: "A migration, and a call that follows the user",
	story: "262-1001-1100 moves into east's network, and west sends the user's profile there. " +
		"Then another user of west dials the same identity as ever.",
	play: func(s *scene) error {
		migrant := s.west.radio(migrantSSI)
		migrant.Migrate(s.east.home, s.west.home)
		if err := s.await("east's answer to the profile", func() bool { return s.west.toldOf(migrant.ITSI) != "" }); err != nil {
			return err
		}
		expect(s, "east accepts the profile as it is", s.west.toldOf(migrant.ITSI), mobility.EventAccepted)

		call := s.west.radio(callerSSI).Dial(migrant.ITSI, ordinary)
		if err := s.outcome(call, "the call"); err != nil {
			return err
		}
		expect(s, "the call is answered in east", stateOf(first(s.east.home.Calls())), standing)
		expect(s, "it has CRV medium, the default in the visitor's profile", call.CRV, anfisiss.CRVMedium)
		return nil
	},
}

// toldOf returns the latest event of this act that is about a user.
func (s *site) toldOf(user isi.ITSI) (event ssbridge.HomeEvent) {
	for _, m := range s.heard {
		if m.User == user && m.Event != "" {
			event = m.Event
		}
	}
	return event
}
