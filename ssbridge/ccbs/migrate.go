package ccbs

import (
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// migrated hands a user's requests, and those for him, to his new SwMI (clause 5.6.12).
func (v *Service) migrated(user isi.ITSI, to isi.MNI) {
	for _, side := range [...]side{sideA, sideB} {
		for r := range v.requests(userKey{user: user}, side) {
			switch {
			case to == v.node.MNI():
				if r.state == moving { // he is back before the hand-over was done
					r.movedTo = 0
					r.enter(arriving, settle)
					v.save(r)
				}
			case r.standing():
				if r.state != moving {
					r.was = r.state
				}
				r.movedTo, r.tries = to, 0
				r.enter(moving, retry)
				v.save(r)
			default:
				v.end(r, anfisiss.CancellationAnyReason, owesUser|owesPeer, "its user has migrated before it was accepted")
			}
		}
		// By then his profile has left too, if it is this SwMI's to send.
		v.node.WhenStored(func(error) { v.handOver(user, side, settle) })
	}
}

// handOver sends one side's requests of a user who has left, and waits for the answer.
func (v *Service) handOver(user isi.ITSI, side side, wait time.Duration) {
	var leaving []*request
	for r := range v.requests(userKey{user: user}, side) {
		if r.live() && r.movedTo != 0 {
			leaving = append(leaving, r)
		}
	}
	if leaving == nil {
		return
	}
	more := isi.Some(written(func(w *isi.Writer) {
		for _, r := range leaving {
			r.writeHandover(w)
		}
	}))
	userA, userB := &anfisiss.CCBSUserAMigration{Proprietary: more}, &anfisiss.CCBSUserBMigration{Proprietary: more}
	for _, r := range leaving {
		userA.Requests, userB.Requests = append(userA.Requests, r.asUserA()), append(userB.Requests, r.asUserB())
		r.enter(moving, wait)
		r.tries++
	}
	to := leaving[0].movedTo
	switch v.node.SendTo(ssbridge.Remote{MNI: to}, [...]isi.PDU{userA, userB}[side]) {
	case ssbridge.Barred:
		v.cannotMove(user, to)
	case ssbridge.Unreachable:
		v.losses[to] = v.node.Now()
	case ssbridge.Sent:
	}
}

// handOverUnanswered tries again. But the standard has no answer for user A's
// requests (clause 5.6.12.3), so a SwMI that hears and says nothing has taken them.
func (v *Service) handOverUnanswered(due *request) {
	for r := range v.requests(due.key(), due.side) {
		switch {
		case r.state != moving:
		case v.node.Now().Sub(v.losses[r.movedTo]) <= 2*retry:
			r.tries = 0
		case r.tries >= lastTry:
			v.letGo(r)
		}
	}
	v.handOver(due.own(), due.side, retry)
}

// letGo ends a request here, and tells its other end where it is now.
func (v *Service) letGo(r *request) {
	v.note(ssbridge.NoteService, r.id(), "handed-over", "to SwMI "+r.movedTo.String())
	v.bury(r, anfisiss.CancellationNormal, owesPeer)
}

// asUserA is a row of table 66.
func (r *request) asUserA() anfisiss.UserARequest {
	row := anfisiss.UserARequest{
		CCBSI: r.ccbsi, Priority: r.priority, BasicService: r.service, Retention: r.flags.has(retain),
		T2: true, Calling: r.a, Called: r.b, State: anfisiss.UserAInvoked,
	}
	switch r.was {
	case suspended:
		row.State, row.UserBFree = anfisiss.UserAWaitFree, true
	case deciding, recalled:
		row.State, row.UserBFree, row.T3 = anfisiss.UserAWaitAnswer, true, true
	case ringout:
		row.State, row.UserBFree = anfisiss.UserARingout, true
	}
	return row
}

// asUserB is a row of table 70.
func (r *request) asUserB() anfisiss.UserBRequest {
	row := anfisiss.UserBRequest{CCBSI: r.ccbsi, BasicService: r.service, Calling: r.a, Called: r.b, State: anfisiss.UserBInvoked}
	switch r.was {
	case suspended:
		row.State = anfisiss.UserBSuspended
	case awaitingCall:
		row.State, row.T6 = anfisiss.UserBAwaitCallCompletion, r.v.config.Timers.T6 > 0
	case waitAlert:
		row.State = anfisiss.UserBWaitAlert
	}
	return row
}

func (v *Service) cannotMove(user isi.ITSI, to isi.MNI) {
	for _, side := range [...]side{sideA, sideB} {
		for r := range v.requests(userKey{user: user}, side) {
			if r.state == moving && r.movedTo == to {
				v.end(r, anfisiss.CancellationInterworking, owesUser|owesPeer, "SwMI "+to.String()+" does not take it over")
			}
		}
	}
}

// handedOver lets go of the requests that the new SwMI has answered for.
func (v *Service) handedOver(from ssbridge.Remote, pdu *anfisiss.CCBSUserBMigrationAck) {
	for _, row := range pdu.Requests {
		side, user := sideB, row.Called
		if pdu.Proprietary.Value.Equal(aboutUserA) {
			side, user = sideA, row.Calling
		}
		r := v.first(userKey{user: user}, side, func(r *request) bool {
			return r.state == moving && r.movedTo == from.MNI && r.id() == id{row.Calling, row.Called, row.CCBSI}
		})
		switch {
		case r == nil:
		case row.State == anfisiss.UserBIdle && side == sideA: // for user B, MONITOR finds out
			v.end(r, anfisiss.CancellationInterworking, owesUser|owesPeer, "SwMI "+from.MNI.String()+" has not taken it over")
		default:
			v.letGo(r)
		}
	}
}
