package sim_test

import (
	"slices"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/ccbs"
)

func (w *world) checkQueues() {
	for _, s := range w.sites {
		if s.Core == nil {
			continue
		}
		for info := range s.Core.CCBS.All() {
			if info.Place > ccbs.MaxQueue {
				w.fail("gateway %s has a queue of more than five: %+v", s.Name, info)
			}
		}
	}
}

// checkGroupLegs finds a SwMI that is invited to a group call that it is in.
func (w *world) checkGroupLegs() {
	for _, s := range w.sites[:tetraSites] {
		if s.Core == nil {
			continue
		}
		joined := map[isi.MNI]bool{}
		for _, leg := range s.Core.GroupCalls(s.group.GTSI) {
			far := leg.Origin
			if leg.Kind == ssbridge.KindParticipation {
				if far = leg.Destination; joined[far] && far != s.swmi.MNI() {
					w.fail("the call of group %v has two legs to SwMI %v", s.group.GTSI, far)
				}
			}
			joined[far] = true
		}
	}
}

// checkNothingAcknowledgedIsLost holds each radio's requests against its gateway's.
func (w *world) checkNothingAcknowledgedIsLost() {
	for _, r := range w.radios {
		for _, request := range r.CCBS.Requests() {
			stands := slices.ContainsFunc(r.at.Core.CCBS.Of(r.ITSI), func(info ccbs.Info) bool {
				return info.Queue == "A" && info.CCBSI == request.CCBSI && info.UserB == request.Called
			})
			if stands {
				r.awaited[request.CCBSI] = true
			} else if !r.cancelling[request.CCBSI] {
				w.fail("%v believes in request %+v, which gateway %s has lost", r.ITSI, request, r.at.Name)
			}
		}
	}
}

// checkEveryoneIsRecalled frees all users. Every request must then end in a
// recall, long before its time is up.
func (w *world) checkEveryoneIsRecalled() {
	for _, r := range w.radios {
		r.Answers = true
		r.Engage(false)
	}
	for range 60 {
		w.Advance(5 * time.Second)
		w.hangUp()
	}
	for _, r := range w.radios {
		if len(r.awaited) > 0 {
			w.fail("all are free, and %v has not been recalled for %v", r.ITSI, r.awaited)
		}
	}
	for _, s := range w.sites {
		for info := range s.Core.CCBS.All() {
			w.fail("all are free, and gateway %s still has %+v", s.Name, info)
		}
	}
}

// checkCallsReachUsersAndOutliveFailedInclusions calls each TETRA user, wherever
// he now is, and in that call tries to include one who is busy.
func (w *world) checkCallsReachUsersAndOutliveFailedInclusions() {
	radios := slices.Clone(w.radios[:tetraSites*radiosPerSite])
	w.chance.Shuffle(len(radios), func(i, j int) { radios[i], radios[j] = radios[j], radios[i] })
	for i, called := range radios {
		caller, busy := radios[(i+1)%len(radios)], radios[(i+2)%len(radios)]
		call := caller.Dial(called.ITSI, 0)
		stands := func() bool { return call.Connected && !call.Over && len(called.Calls()) == 1 }
		if w.Settle(); !stands() {
			w.fail("the call of %v in %s does not reach %v in %s", caller.ITSI, caller.at.Name, called.ITSI, called.at.Name)
		}
		if called.at != called.own {
			w.tally["migrant called"]++
		}
		busy.Engage(true)
		failures := caller.notIncluded
		call.Send(&anfisiss.ICInvoke{Party: busy.ITSI.Address()})
		if w.Advance(time.Minute); caller.notIncluded != failures+1 || !stands() {
			w.fail("%v has heard of %d failures to include a busy user, and his call is %+v", caller.ITSI, caller.notIncluded-failures, call)
		}
		busy.Engage(false)
		w.hangUp()
	}
}

func (w *world) checkNothingIsLeft() {
	for _, r := range w.radios {
		w.migrate(r, r.own)
	}
	w.Advance(50 * time.Minute)
	for _, s := range w.sites {
		census, counts := s.Core.Census(), s.Core.CCBS.Counts()
		if census != (ssbridge.Census{}) || counts != (ccbs.Counts{}) || s.Core.IC.Conferences() != 0 || s.Records() != 0 {
			w.fail("gateway %s is left with %+v, %+v, %d conferences and %d records", s.Name, census, counts, s.Core.IC.Conferences(), s.Records())
		}
	}
}
