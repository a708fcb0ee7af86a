package ccbs

import (
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// maxRedirects bounds how often NEW SWMI may send a MONITOR elsewhere.
const maxRedirects = 8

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
				r.movedTo = to
				v.save(r)
			default:
				v.end(r, anfisiss.CancellationAnyReason, owesUser|owesPeer, "its user has migrated before it was accepted")
			}
		}
		v.handOver(user, side)
	}
}

// handOver sends one side's requests of a user who has left, until that is answered.
func (v *Service) handOver(user isi.ITSI, side side) {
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
		r.enter(moving, retry)
	}
	to := leaving[0].movedTo
	if v.node.SendTo(ssbridge.Remote{MNI: to}, [...]isi.PDU{userA, userB}[side]) == ssbridge.Barred {
		v.cannotMove(user, to)
	}
}

// asUserA is a row of table 66.
func (r *request) asUserA() anfisiss.UserARequest {
	row := anfisiss.UserARequest{
		CCBSI: r.ccbsi, Priority: r.priority, BasicService: r.service, Retention: r.flags.has(retain),
		T2: true, Calling: r.a, Called: r.b, State: anfisiss.UserAInvoked,
	}
	switch r.state {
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
	switch r.state {
	case suspended:
		row.State = anfisiss.UserBSuspended
	case awaitingCall:
		row.State, row.T6 = anfisiss.UserBAwaitCallCompletion, r.v.node.Now().Before(r.v.guards[r.b])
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

// mayHandOver reports whether a SwMI can have had a user who is now here. A
// hand-over that is ahead of his profile is left unanswered, and so comes again.
func (v *Service) mayHandOver(from isi.MNI, user isi.ITSI) bool {
	if v.node.PISNLink(user) != nil || v.node.Locate(user) != v.node.MNI() {
		return false
	}
	previous, known := v.subscribers.CameFrom(user)
	return user.MNI() != v.node.MNI() || known && previous == from
}

func (v *Service) takeOverUserA(from ssbridge.Remote, pdu *anfisiss.CCBSUserAMigration) {
	more := isi.NewReader(pdu.Proprietary.Value)
	for _, row := range pdu.Requests {
		r := &request{v: v, a: row.Calling, b: row.Called, ccbsi: row.CCBSI, remote: ssbridge.Remote{MNI: v.node.Locate(row.Called)}}
		r.priority, r.service = row.Priority, row.BasicService
		r.flags.set(retain, row.Retention)
		left := r.readHandover(&more, v.config.Timers.T2)
		if allowed, provided := v.subscribers.Retention(r.a, r.service); provided { // a peer's word raises nobody's range
			r.crv.Value = min(r.crv.Value, allowed.Max)
		} else {
			r.crv = isi.Opt[anfisiss.CRV]{}
		}
		v.takeOver(from, r, left, row.State == anfisiss.UserAWaitFree)
	}
}

func (v *Service) takeOverUserB(from ssbridge.Remote, pdu *anfisiss.CCBSUserBMigration) {
	more := isi.NewReader(pdu.Proprietary.Value)
	for _, row := range pdu.Requests {
		r := &request{v: v, side: sideB, a: row.Calling, b: row.Called, ccbsi: row.CCBSI, remote: ssbridge.Remote{MNI: row.Calling.MNI()}}
		r.service, r.flags = row.BasicService, retain
		v.takeOver(from, r, r.readHandover(&more, queueLifetime), row.State == anfisiss.UserBSuspended)
	}
}

// takeOver stores one request from a user's last SwMI, and answers for it. The
// state "idle" in the answer says that it was not taken.
func (v *Service) takeOver(from ssbridge.Remote, r *request, left time.Duration, wasSuspended bool) {
	if !v.mayHandOver(from.MNI, r.own()) || v.node.StoreFailing() {
		return
	}
	holder := v.find(sideB, r.id(), r.remote.MNI)
	if r.side == sideA {
		holder = v.holderOf(r.key(), r.ccbsi)
	}
	if holder != nil && (!holder.live() || holder.state == moving) {
		v.remove(holder)
		holder = nil
	}
	taken := holder != nil && holder.b == r.b
	if holder == nil && r.ccbsi != anfisiss.CCBSIDummy && r.ccbsi <= anfisiss.MaxCCBSI &&
		v.queueLength(r.key(), r.side) < MaxQueue && !v.full() && v.node.Permits(r.remote.MNI, anfisiss.CCBS) {
		if taken = true; r.side == sideA {
			v.reuseCCBSI(r)
		}
		v.add(r)
		r.enter(arriving, [...]time.Duration{sideA: settle, sideB: retry}[r.side])
		if wasSuspended && r.side == sideB {
			r.enter(suspended, 0)
		}
		r.liveFor(left)
		v.save(r)
		v.syncWatch(r.key())
		v.note(ssbridge.NoteService, r.id(), "taken-over", "from SwMI "+from.MNI.String())
	}
	ack := &anfisiss.CCBSUserBMigrationAck{Requests: []anfisiss.UserBRequest{r.asUserB()}}
	if !taken {
		ack.Requests[0].State = anfisiss.UserBIdle
	}
	if r.side == sideA {
		ack.Proprietary = isi.Some(aboutUserA)
	}
	v.node.WhenStored(func(err error) {
		if err == nil {
			v.node.SendTo(from, ack)
		}
	})
}

// handedOver lets go of the requests that the new SwMI has answered for, and
// tells their other ends where they are now.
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
		case row.State == anfisiss.UserBIdle:
			v.end(r, anfisiss.CancellationInterworking, owesUser|owesPeer, "SwMI "+from.MNI.String()+" has not taken it over")
		default:
			v.note(ssbridge.NoteService, r.id(), "handed-over", "to SwMI "+from.MNI.String())
			v.bury(r, anfisiss.CancellationNormal, owesPeer)
		}
	}
}

func (r *request) newSwMIPDU(mni isi.MNI) isi.PDU {
	pdu := &anfisiss.CCBSNewSwMI{CCBSI: r.ccbsi, Calling: r.a, Called: r.b, MNI: mni}
	if r.side == sideA {
		pdu.Extra = isi.Extra{{ID: proprietaryID, Bits: aboutUserA}}
	}
	return pdu
}

// newSwMI takes the word of a request's other end that it has moved.
func (v *Service) newSwMI(from ssbridge.Remote, pdu *anfisiss.CCBSNewSwMI) {
	side, id := sideA, id{pdu.Calling, pdu.Called, pdu.CCBSI}
	if len(pdu.Extra) > 0 && pdu.Extra[0].Bits.Equal(aboutUserA) {
		side = sideB
	}
	r := v.find(side, id, from.MNI)
	if r == nil || pdu.MNI == from.MNI {
		return
	}
	if twin := v.find(side, id, pdu.MNI); twin != nil {
		if !r.standing() || twin.state > suspended && twin.live() {
			v.bury(r, anfisiss.CancellationNormal, 0)
			return
		}
		v.remove(twin) // the new SwMI's MONITOR came first; the older entry has the better place
	}
	if r.stored {
		v.node.Save(r.recordKey(), nil)
	}
	v.strike(r)
	r.remote, r.peerEpoch = ssbridge.Remote{MNI: pdu.MNI}, 0
	if v.enrol(r); r.stored {
		v.save(r)
	}
	switch r.rounds += uint8(isi.Bit(side == sideA)); {
	case r.state == ended:
		v.tellPeer(r)
	case r.state == moving:
	case side == sideB && r.state == awaitingCall:
		v.announce(r)
	case side == sideB:
	case r.rounds > maxRedirects:
		v.denied(r, anfisiss.RejectShortTermDenial, "user B's SwMIs keep pointing at each other")
	default:
		v.monitorAgain(r)
	}
}
