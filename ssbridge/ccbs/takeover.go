package ccbs

import (
	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

func (v *Service) takeOverUserA(from ssbridge.Remote, pdu *anfisiss.CCBSUserAMigration) {
	more := isi.NewReader(pdu.Proprietary.Value)
	for _, row := range pdu.Requests {
		r := &request{v: v, a: row.Calling, b: row.Called, ccbsi: row.CCBSI, remote: ssbridge.Remote{MNI: v.node.Locate(row.Called)}}
		r.priority, r.service = row.Priority, row.BasicService
		r.flags.set(retain, row.Retention)
		urgent := r.readHandover(&more)
		if allowed, provided := v.subscribers.Retention(r.a, r.service); provided { // a peer's word raises nobody's range
			r.crv.Value = min(r.crv.Value, allowed.Max)
		} else {
			r.crv = isi.Opt[anfisiss.CRV]{}
		}
		v.takeOver(from, r, urgent)
	}
}

func (v *Service) takeOverUserB(from ssbridge.Remote, pdu *anfisiss.CCBSUserBMigration) {
	more := isi.NewReader(pdu.Proprietary.Value)
	for _, row := range pdu.Requests {
		r := &request{v: v, side: sideB, a: row.Calling, b: row.Called, ccbsi: row.CCBSI, remote: ssbridge.Remote{MNI: row.Calling.MNI()}}
		r.service, r.flags, r.unsure = row.BasicService, retain, true
		v.takeOver(from, r, r.readHandover(&more))
	}
}

// takeOver stores one request from a user's last SwMI, and answers for it. The
// state "idle" in the answer says that it was not taken. A hand-over that may be
// ahead of the user's profile is left unanswered while it can come again.
func (v *Service) takeOver(from ssbridge.Remote, r *request, urgent bool) {
	ready := v.mayHandOver(from.MNI, r.own()) && !v.node.StoreFailing()
	if !ready && !urgent {
		return
	}
	ack := &anfisiss.CCBSUserBMigrationAck{Requests: []anfisiss.UserBRequest{r.asUserB()}}
	if !ready || !v.adopt(r, from.MNI) {
		ack.Requests[0].State = anfisiss.UserBIdle
	}
	if r.side == sideA {
		ack.Proprietary = isi.Some(aboutUserA)
	}
	v.node.WhenStored(func(err error) {
		if err == nil || !ready {
			v.node.SendTo(from, ack)
		}
	})
}

// mayHandOver reports whether a SwMI can have had a user who is now here.
func (v *Service) mayHandOver(from isi.MNI, user isi.ITSI) bool {
	if v.node.PISNLink(user) != nil || v.node.Locate(user) != v.node.MNI() {
		return false
	}
	previous, known := v.subscribers.CameFrom(user)
	return user.MNI() != v.node.MNI() || known && previous == from
}

// adopt enters a request in its queue unless it is there, and reports whether it
// is. Its lifetime starts again (clause 5.6.12.3.2), and the two ends find its
// state anew, as after a restart.
func (v *Service) adopt(r *request, from isi.MNI) bool {
	holder, lifetime, pause := v.find(sideB, r.id(), r.remote.MNI), queueLifetime, retry
	if r.side == sideA {
		holder, lifetime, pause = v.holderOf(r.key(), r.ccbsi), v.config.Timers.T2, settle
	}
	if holder != nil && holder.state < moving {
		return holder.b == r.b
	}
	if holder != nil { // from his last stay here
		v.remove(holder)
	}
	if !r.wellNamed() || !v.subscribers.Has(r.own(), anfisiss.CCBS) || !v.node.Permits(r.remote.MNI, anfisiss.CCBS) ||
		v.queueLength(r.key(), r.side) >= MaxQueue || v.full() {
		return false
	}
	if r.side == sideA {
		v.reuseCCBSI(r)
	}
	v.add(r)
	r.enter(arriving, pause)
	r.liveFor(lifetime)
	v.save(r)
	v.syncWatch(r.key())
	v.note(ssbridge.NoteService, r.id(), "taken-over", "from SwMI "+from.String())
	return true
}
