// Package mobility follows users and groups who migrate, and exchanges their
// profiles with other SwMIs (ETS 300 392-12-24 clause 5.6.7.1, ETS 300 392-12-13
// clause 5.6.12.1, EN 300 392-11-17 clause 7).
//
// The gateway of a user's own SwMI stores where he is, so that calls follow him,
// and sends his profile there. The visited gateway stores that profile and serves
// him by it, within its own limits. When he leaves, whichever gateway hears of it
// first tells the other. Registration and authentication are the SwMIs' own business.
package mobility

import (
	"container/list"
	"maps"
	"slices"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// What the home SwMI is told of its own users and groups.
const (
	EventAccepted  ssbridge.HomeEvent = "profile-accepted"  // the visited SwMI serves him as at home
	EventRedefined ssbridge.HomeEvent = "profile-redefined" // it serves him with less
	EventRejected  ssbridge.HomeEvent = "profile-rejected"  // it will not have the profile
	EventFailed    ssbridge.HomeEvent = "profile-failed"    // it does not answer, or cannot take it for now
	EventMigrated  ssbridge.HomeEvent = "migrated"          // it says that he has left, and where to
)

// What the home SwMI is told of visitors.
const (
	EventVisitor ssbridge.HomeEvent = "visitor"      // he is served with these services and this CRV
	EventLeft    ssbridge.HomeEvent = "visitor-left" // his own SwMI says that he is elsewhere
)

// services are those that have a profile, in the order sent.
var services = [...]anfisiss.SSType{anfisiss.CRT, anfisiss.CCBS, anfisiss.IC}

// Service is mobility at one node.
type Service struct {
	node        *ssbridge.Node
	subscribers *subscribers.Registry
	followers   []ssbridge.HomeWatcher

	stays    map[isi.ITSI][]*stay // of home users, the latest last
	visitors map[isi.ITSI]*visitor
	peers    map[isi.MNI]*peer

	errands    list.List // of all stays and visitors
	unreviewed int       // how many at its front
	reviewing  ssbridge.Timer

	lastStay     stayNumber
	lastInvokeID uint16
	attachments  uint32 // of the home SwMI
}

// New returns the service, and makes it the registry's source of visitors. It
// goes before any service that locates users when the home SwMI reports a
// migration. The followers are told of a migration that a peer reports, as if
// the home SwMI had.
func New(registry *subscribers.Registry, followers ...ssbridge.HomeWatcher) *Service {
	v := &Service{
		subscribers: registry, followers: followers,
		stays: map[isi.ITSI][]*stay{}, visitors: map[isi.ITSI]*visitor{}, peers: map[isi.MNI]*peer{},
	}
	registry.Consult(v)
	return v
}

// Attach implements ssbridge.Service.
func (v *Service) Attach(n *ssbridge.Node) {
	v.node = n
	n.Keep(stayKind, v.restoreStay)
	n.Keep(visitorKind, v.restoreVisitor)
}

// Open implements ssbridge.Opener.
func (v *Service) Open() { v.Review() }

// Locate implements ssbridge.Locator.
func (v *Service) Locate(identity isi.ITSI) (isi.MNI, bool) {
	if s := v.latestStay(identity); s != nil && !s.ended {
		return s.peer.mni, true
	}
	if g := v.visitors[identity]; g != nil {
		return g.leftFor.Or(v.node.MNI()), true
	}
	return 0, false
}

// Counts are how many records of migrations a node holds.
type Counts struct {
	// Migrants are the home users and groups who are away, or lately were.
	Migrants int `json:"migrants"`
	Visitors int `json:"visitors"`
}

// Counts returns the present counts.
func (v *Service) Counts() Counts { return Counts{len(v.stays), len(v.visitors)} }

// UserNews implements ssbridge.HomeWatcher.
func (v *Service) UserNews(m *ssbridge.HomeMessage) {
	switch g := v.visitors[m.User]; {
	case m.MigratedTo == 0:
	case m.User.MNI() == v.node.MNI():
		v.move(m.User, m.MigratedTo, m.Group)
	case g != nil:
		g.move(m.MigratedTo)
	}
}

// HomeChanged implements ssbridge.HomeWatcher. A SwMI that attaches hears of every visitor.
func (v *Service) HomeChanged(attached bool) {
	if attached {
		v.attachments++
		v.Review()
	}
}

// FromPeer implements ssbridge.PeerService. It leaves to the home SwMI the
// answers that are to no exchange of its own.
func (v *Service) FromPeer(from ssbridge.Remote, pdu isi.PDU) bool {
	switch p := pdu.(type) {
	case *isi.MMProfileUpdate:
		v.profileUpdate(from, p)
	case *isi.MMSSProfileUpdate:
		v.ssProfileUpdate(from, p)
	case *isi.MMProfileUpdateResponse:
		return v.answered(from, p.SSI, p.InvokeID, p.Proprietary, func(s *stay) { s.basicResponse(p) })
	case *isi.MMSSProfileUpdateResponse:
		return v.answered(from, p.SSI, p.InvokeID, p.Proprietary, func(s *stay) { s.ssResponse(p) })
	case *isi.MMSSProfileReject:
		return v.answered(from, p.SSI, p.InvokeID, p.Proprietary, func(s *stay) { s.rejected(p.Cause) })
	case *isi.MMProfileReject:
		if x, ok := parseExtension(p.Proprietary); ok && x.kind == departure {
			v.departed(from, p.SSI, x)
			return true
		}
		return v.answered(from, p.SSI, p.InvokeID, p.Proprietary, func(s *stay) { s.rejected(p.Cause) })
	default:
		return false
	}
	return true
}

// Refused implements ssbridge.PeerService.
func (v *Service) Refused(mni isi.MNI, pdu isi.PDU, _ bool) {
	var ssi isi.SSI
	var invokeID uint16
	switch p := pdu.(type) {
	case *isi.MMProfileUpdate:
		ssi, invokeID = p.SSI, p.InvokeID
	case *isi.MMSSProfileUpdate:
		ssi, invokeID = p.SSI, p.InvokeID
	default:
		return
	}
	if s := v.stayAt(isi.NewITSI(v.node.MNI(), ssi), mni); s != nil && s.awaits(invokeID) {
		s.giveUp(EventRejected, "it has refused "+pdu.Name())
	}
}

// PeerLost implements ssbridge.PeerService. What crossed an orderly release is
// sent again when its answer is overdue.
func (v *Service) PeerLost(mni isi.MNI, orderly bool) {
	if p := v.peers[mni]; p != nil && !orderly {
		p.losses++
		p.pause()
		v.Review()
	}
}

// Needs implements ssbridge.PeerService.
func (v *Service) Needs(mni isi.MNI) bool {
	p := v.peers[mni]
	return p != nil && p.unanswered.Len() > 0
}

// LinkCameUp implements ssbridge.LinkWatcher.
func (v *Service) LinkCameUp() {
	for _, mni := range slices.Sorted(maps.Keys(v.peers)) {
		v.peers[mni].until = time.Time{}
		v.peers[mni].resume()
	}
	v.Review()
}

// follow tells the other services of a migration that a peer has reported.
func (v *Service) follow(user isi.ITSI, to isi.MNI, group bool) {
	for _, follower := range v.followers {
		follower.UserNews(&ssbridge.HomeMessage{User: user, MigratedTo: to, Group: group})
	}
}

func (v *Service) note(kind ssbridge.NoteKind, user isi.ITSI, code, why string) {
	v.node.Note(ssbridge.Note{Kind: kind, Service: "mobility", Calling: user, Code: code, Why: why})
}
