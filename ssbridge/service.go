package ssbridge

import (
	"slices"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
)

// Service is a supplementary service or another feature that hooks into a node.
// It also implements those of the other interfaces here that it needs.
//
// Services are called in the order given to [New], and only from within one of
// the node's events.
type Service interface {
	// Attach is called once, by New.
	Attach(*Node)
}

// Opener is a service with work to do once its records are restored.
type Opener interface{ Open() }

// CallService takes part in calls.
type CallService interface {
	// Type returns the SS type of the service's PDUs. What it leaves of them in
	// a signal from the home SwMI, or towards it, is refused as unsupported.
	Type() anfisiss.SSType
	// Pass sees every signal on its way between the legs of a call. It may
	// take and add PDUs, and refuse a set-up.
	Pass(*Signal)
}

// Preparer sees a set-up before it is routed, and may change the call's
// Details and Destination.
type Preparer interface{ Prepare(*Signal) }

// Resumer is told of each leg that has outlived an outage of its link, during
// which signals may have been lost.
type Resumer interface{ Resume(*Leg) }

// Locator knows where users are. The first to answer decides.
type Locator interface {
	Locate(isi.ITSI) (isi.MNI, bool)
}

// UserService serves home users outside calls.
type UserService interface {
	// FromUser reports whether the service has used the PDU.
	FromUser(isi.ITSI, anfisiss.PDU) bool
}

// HomeWatcher follows what the home SwMI says about its users.
type HomeWatcher interface {
	// UserNews is given each message with a State or a MigratedTo.
	UserNews(*HomeMessage)
	// HomeChanged is called when the home SwMI attaches and detaches.
	HomeChanged(attached bool)
}

// PeerService talks to other SwMIs outside calls, through [Node.SendTo].
type PeerService interface {
	// FromPeer reports whether the service has used the PDU.
	FromPeer(Remote, isi.PDU) bool
}

// PeerWatcher is a PeerService that must know what became of its PDUs.
type PeerWatcher interface {
	// Refused is given each PDU that a peer has refused: as unsupported, or
	// else twice as faulty.
	Refused(peer isi.MNI, pdu isi.PDU, unsupported bool)
	// PeerLost says that PDUs to and from a SwMI may have been lost. If orderly,
	// the last connection was released, and only those that crossed that.
	PeerLost(peer isi.MNI, orderly bool)
	// Needs reports whether the connection to a SwMI should stay open.
	Needs(isi.MNI) bool
}

// LinkWatcher is told when any link comes up.
type LinkWatcher interface{ LinkCameUp() }

// DialogueService uses call-independent connections on PISN links.
type DialogueService interface {
	// Dialogue sees each signal on such a connection, and takes the operations
	// that it knows. A new connection that it leaves unanswered and takes
	// nothing from is released.
	Dialogue(*Signal)
}

// hooks holds the services by what they implement.
type hooks struct {
	openers   []Opener
	calls     []CallService
	preparers []Preparer
	resumers  []Resumer
	locators  []Locator
	users     []UserService
	home      []HomeWatcher
	peers     []PeerService
	watchers  []PeerWatcher
	links     []LinkWatcher
	dialogues []DialogueService
}

func newHooks(all []Service) hooks {
	return hooks{
		having[Opener](all), having[CallService](all), having[Preparer](all), having[Resumer](all),
		having[Locator](all), having[UserService](all), having[HomeWatcher](all),
		having[PeerService](all), having[PeerWatcher](all), having[LinkWatcher](all), having[DialogueService](all),
	}
}

func having[T any](services []Service) (some []T) {
	for _, service := range services {
		if hook, ok := service.(T); ok {
			some = append(some, hook)
		}
	}
	return some
}

func (h *hooks) runs(service anfisiss.SSType) bool {
	return slices.ContainsFunc(h.calls, func(s CallService) bool { return s.Type() == service })
}
