package mobility

import (
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// visitor is a user or group of another SwMI who has migrated here. Its errand
// is to tell that SwMI when he has left.
type visitor struct {
	errand
	// original is his profile as received; the limits apply each time it is used.
	original subscribers.Profile
	// stay is zero if his SwMI sends only the printed tables.
	stay    stayNumber
	leftFor isi.Opt[isi.MNI]

	// told is what the home SwMI has heard, and in which of its attachments.
	told   subscribers.Profile
	toldIn uint32
}

// Visitor implements subscribers.Migrants.
func (v *Service) Visitor(identity isi.ITSI) (subscribers.Profile, bool) {
	if g := v.visitors[identity]; g != nil && !g.leftFor.Set {
		return g.served(), true
	}
	return subscribers.Profile{}, false
}

func (g *visitor) served() subscribers.Profile { return g.peer.v.redefine(g.original, g.peer.mni) }

func (v *Service) addVisitor(user isi.ITSI) *visitor {
	g := &visitor{}
	g.enlist(v, g, user, user.MNI())
	v.visitors[user] = g
	g.peer.visitors++
	return g
}

func (g *visitor) remove() {
	v := g.peer.v
	g.discharge()
	delete(v.visitors, g.user)
	g.peer.visitors--
	v.node.Save(g.key(), nil)
}

// tell lets the home SwMI know how he is served, unless it does
// (ETS 300 392-10-24 clause 4.4).
func (g *visitor) tell() bool {
	v, p := g.peer.v, g.served()
	if v.visitors[g.user] != g || g.leftFor.Set || g.told == p && g.toldIn == v.attachments || !v.node.HomeIsAttached() {
		return false
	}
	g.told, g.toldIn = p, v.attachments
	m := p.Notice(g.user, EventVisitor)
	m.From = g.peer.mni
	return v.node.TellHome(m)
}

// move takes the home SwMI's word of where a visitor is.
func (g *visitor) move(to isi.MNI) {
	v := g.peer.v
	if to == v.node.MNI() {
		if g.toldIn = 0; g.leftFor.Set {
			g.leftFor = isi.Opt[isi.MNI]{}
			g.finish(idle)
			g.save()
		}
		g.tell()
		return
	}
	v.note(ssbridge.NoteService, g.user, string(EventLeft), "for SwMI "+to.String())
	if g.stay == 0 {
		g.remove()
		return
	}
	g.leftFor = isi.Some(to)
	g.save()
	g.hurry()
}

func (g *visitor) review() bool {
	if g.leftFor.Set && g.atRest() {
		g.catchUp()
	}
	return g.tell()
}

// opening says that he has left. His SwMI answers by releasing him.
func (g *visitor) opening() isi.PDU {
	return &isi.MMProfileReject{
		InvokeID: g.invokeID, SSI: g.user.SSI(), Cause: isi.ProfileRejectUnknownSubscriber,
		Proprietary: extension{kind: departure, stay: g.stay, to: g.leftFor.Value}.bits(),
	}
}

func (g *visitor) giveUp(_ ssbridge.HomeEvent, why string) {
	g.peer.v.note(ssbridge.NoteRefused, g.user, string(EventLeft), "his SwMI has not been told: "+why)
	g.remove()
}

// release takes the word of a visitor's own SwMI that he is elsewhere.
func (v *Service) release(user isi.ITSI, x extension) {
	g := v.visitors[user]
	if g == nil || x.stay < g.stay {
		return
	}
	g.remove()
	if g.leftFor != isi.Some(x.to) {
		v.follow(user, x.to, g.original.Group)
	}
	if !g.leftFor.Set {
		v.note(ssbridge.NoteService, user, string(EventLeft), "for SwMI "+x.to.String())
		v.node.TellHome(ssbridge.HomeMessage{User: user, Group: g.original.Group, From: user.MNI(), Event: EventLeft, MigratedTo: x.to})
	}
}
