package mobility

import (
	"slices"
	"time"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// returnMemory is how long the SwMI that a user has returned from may hand his
// CCBS requests back. None lives that long.
const returnMemory = 46 * time.Minute

// stayNumber tells one stay from the next, so that late news of the last one
// does no harm. It has 48 bits and rises.
type stayNumber uint64

// stay is a home user's or group's time in another SwMI. Once it has ended, it
// is kept until that SwMI has been told.
type stay struct {
	errand
	number stayNumber
	group  bool

	ended, released bool
	// returned runs from his return home.
	returned ssbridge.Timer
	forgetAt time.Time

	exchange
}

func (v *Service) latestStay(user isi.ITSI) *stay {
	if stays := v.stays[user]; len(stays) > 0 {
		return stays[len(stays)-1]
	}
	return nil
}

func (v *Service) stayAt(user isi.ITSI, mni isi.MNI) *stay {
	for _, s := range v.stays[user] {
		if s.peer.mni == mni {
			return s
		}
	}
	return nil
}

func (v *Service) addStay(s *stay, user isi.ITSI, mni isi.MNI) {
	s.enlist(v, s, user, mni)
	stays := v.stays[user]
	at := len(stays)
	for at > 0 && stays[at-1].number > s.number {
		at--
	}
	v.stays[user], v.lastStay = slices.Insert(stays, at, s), max(v.lastStay, s.number)
}

func (s *stay) remove() {
	v := s.peer.v
	s.discharge()
	v.node.Stop(&s.returned)
	if v.stays[s.user] = slices.DeleteFunc(v.stays[s.user], func(other *stay) bool { return other == s }); len(v.stays[s.user]) == 0 {
		delete(v.stays, s.user)
	}
}

// CameFrom implements subscribers.Migrants.
func (v *Service) CameFrom(user isi.ITSI) (isi.MNI, bool) {
	if s := v.latestStay(user); s != nil && s.returned.Running() {
		return s.peer.mni, true
	}
	return 0, false
}

// Changed implements subscribers.Migrants.
func (v *Service) Changed(user isi.ITSI) {
	if s := v.latestStay(user); s != nil && !s.ended && s.profile() != s.offered {
		s.recovery = false
		s.hurry()
	}
}

// move records where a home user or group now is. The same place again starts
// the exchange over, which is how the home SwMI asks for that.
func (v *Service) move(user isi.ITSI, to isi.MNI, group bool) {
	last, home := v.latestStay(user), to == v.node.MNI()
	if last != nil && !last.ended && last.peer.mni != to {
		last.end(home)
	}
	v.note(ssbridge.NoteService, user, string(EventMigrated), "to SwMI "+to.String())
	if home {
		return
	}
	s := &stay{number: max(v.lastStay+1, stayNumber(v.node.Now().UnixMilli())), group: group || last != nil && !last.ended && last.group}
	if earlier := v.stayAt(user, to); earlier != nil {
		s.invokeID = earlier.invokeID
		earlier.remove()
	}
	v.addStay(s, user, to)
	s.save()
	s.hurry()
}

func (s *stay) end(returned bool) {
	if s.ended = true; returned {
		s.remember(s.peer.v.node.Now().Add(returnMemory))
	}
	s.save()
	s.hurry()
}

func (s *stay) remember(until time.Time) {
	s.forgetAt = until
	s.peer.v.node.StartLifetime(&s.returned, until, ssbridge.ExpireFunc(s.forgetIfDone))
}

// release notes that the visited SwMI knows of the end, or never will.
func (s *stay) release() {
	s.released = true
	s.finish(idle)
	s.forgetIfDone()
}

func (s *stay) forgetIfDone() {
	if s.released && !s.returned.Running() {
		s.remove()
		s.peer.v.node.Save(s.key(), nil)
	}
}

// profile returns what of the subscription may go to the visited SwMI.
func (s *stay) profile() subscribers.Profile {
	v := s.peer.v
	p := v.subscribers.Profile(s.user)
	p.Group = p.Group || s.group
	return v.acrossLinks(p, s.peer.mni)
}

func (s *stay) review() bool {
	switch {
	case !s.ended && s != s.peer.v.latestStay(s.user): // a crash has split the records of a move
		s.end(false)
	case s.ended:
		if !s.released && s.atRest() {
			s.catchUp()
		}
	case s.phase == storing || s.phase == queued:
	case s.losses != s.peer.losses:
		s.recovery = true
		s.catchUp()
	case s.phase == failed || s.profile() != s.offered:
		s.recovery = false
		s.catchUp()
	}
	return false
}

// departed takes a visited SwMI's word that a user has left it, if he is there.
func (v *Service) departed(from ssbridge.Remote, ssi isi.SSI, x extension) {
	user := isi.NewITSI(v.node.MNI(), ssi)
	s := v.stayAt(user, from.MNI)
	switch {
	case !from.Authentic() || x.to == from.MNI:
		v.note(ssbridge.NoteProtocol, user, "departure", "not believed of SwMI "+from.MNI.String())
	case s == nil || s.ended: // the answer lets it forget him, and tells it nothing new
		v.node.WhenStored(func(error) { v.node.SendTo(from, v.releasePDU(user, x.stay, x.to)) })
	case s.number != x.stay: // he has gone there again since
		if s.atRest() {
			s.catchUp()
		}
	default:
		news := ssbridge.HomeMessage{User: user, Group: s.profile().Group, From: from.MNI, Event: EventMigrated, MigratedTo: x.to}
		if x.to != v.node.MNI() && !v.node.Reaches(x.to) {
			x.to, news.Reason = v.node.MNI(), "no link leads there, so his calls are offered here"
		}
		v.move(user, x.to, s.group)
		v.follow(user, x.to, news.Group)
		v.node.TellHome(news)
	}
}
