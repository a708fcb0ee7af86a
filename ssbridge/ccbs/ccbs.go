// Package ccbs is Call Completion to Busy Subscriber (ETS 300 392-12-13), as
// originating, terminating and group controlling SwMI, and as the gateway to a
// PISN (ECMA-186) or a public ISDN. [UserA] is the served user's radio.
//
// A request stands at two nodes, or twice at one: in user A's queue A and in
// user B's queue B. Each stores its half before it acknowledges. Only that a
// request stands is stored, not how far it has got: after a restart or a lost
// connection the originating side sends MONITOR again, and both carry on from there.
package ccbs

import (
	"cmp"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// MaxQueue is the most requests of one user A, and the most for one user B.
const MaxQueue = int(anfisiss.MaxCCBSI)

// DefaultMaxRequests is the default of [Config.MaxRequests].
const DefaultMaxRequests = 4_000_000

// Config holds the operator's choices.
type Config struct {
	// Timers that are zero get their defaults; but T6 only if all are zero.
	Timers Timers
	// MaxRequests bounds the entries of all queues A and B together.
	MaxRequests int
}

// Service is CCBS at one node.
type Service struct {
	config      Config
	node        *ssbridge.Node
	subscribers *subscribers.Registry

	users    users
	rosters  map[isi.MNI]*roster
	retained map[callKey]*retention
	guards   map[isi.ITSI]time.Time // when T6 ends, for each user B whose call is awaited
	losses   map[isi.MNI]time.Time  // when PDUs for a SwMI may last have been lost
	counts   Counts
	lastSeq  uint64
	restored [][]request // until Open
	// homeEpoch changes when the home SwMI attaches or detaches, and is never zero.
	homeEpoch uint16

	// The CCBS calls that are being set up.
	outgoing map[*ssbridge.Call]*attempt
	incoming map[*ssbridge.Call]*request

	// The requests that involve a PISN.
	dialogues map[*ssbridge.Leg]*request // nil for one that serves no request any more
	byNumbers map[numbersKey][]*request
	revivals  []*request
}

// New returns the service. The configuration must have passed Check.
func New(config Config, registry *subscribers.Registry) *Service {
	v := &Service{
		subscribers: registry, homeEpoch: 1,
		users:   users{map[isi.ITSI]user{}, map[userKey]user{}},
		rosters: map[isi.MNI]*roster{}, retained: map[callKey]*retention{},
		guards: map[isi.ITSI]time.Time{}, losses: map[isi.MNI]time.Time{},
		outgoing: map[*ssbridge.Call]*attempt{}, incoming: map[*ssbridge.Call]*request{},
		dialogues: map[*ssbridge.Leg]*request{}, byNumbers: map[numbersKey][]*request{},
	}
	v.Configure(config)
	return v
}

// Check reports what is wrong with a configuration.
func (c Config) Check() error {
	timers := c.Timers.filled()
	return ssbridge.CheckTimers(&timers, timerTable)
}

// Configure replaces the configuration. Timers that run keep their deadlines.
func (v *Service) Configure(config Config) {
	v.config = Config{config.Timers.filled(), cmp.Or(config.MaxRequests, DefaultMaxRequests)}
}

// Attach implements ssbridge.Service.
func (v *Service) Attach(n *ssbridge.Node) {
	v.node = n
	n.Keep(recordKind, v.restore)
}

// Open implements ssbridge.Opener.
func (v *Service) Open() {
	v.linkRestored()
	for _, r := range v.revivals {
		if r.proxied() {
			v.revive(r)
		} else {
			r.enter(moving, settle)
		}
	}
	v.revivals = nil
	for _, list := range v.sortedRosters() {
		list.resyncAfter(0)
	}
}

// Type implements ssbridge.CallService.
func (*Service) Type() anfisiss.SSType { return anfisiss.CCBS }

// Pass implements ssbridge.CallService. A call between two parties of this node
// meets the terminating side's procedures first, on its way back.
func (v *Service) Pass(s *ssbridge.Signal) {
	switch c := s.Call; s.Kind {
	case ssbridge.Setup:
		if !s.To.Is(ssbridge.ISI) {
			v.arrive(s)
		}
	case ssbridge.Alerting, ssbridge.Connect:
		v.reached(c)
		v.completed(c)
	case ssbridge.Clear:
		if !c.Answered() {
			_, available := s.TakeInvoke(pisn.OpTAvailable)
			v.failedAtUserB(s)
			v.failedAtUserA(s, available)
		}
	}
}

// FromUser implements ssbridge.UserService.
func (v *Service) FromUser(a isi.ITSI, pdu anfisiss.PDU) bool {
	switch p := pdu.(type) {
	case *anfisiss.CCBSRequest:
		v.invoke(a, p.CallID)
	case *anfisiss.CCBSCancel:
		v.cancelByUser(a, p.CCBSI)
	case *anfisiss.CCBSList:
		v.list(a, p.Format)
	case *anfisiss.CCBSIdentifier:
		return v.cannotTakeRecall(a, p)
	default:
		return false
	}
	return true
}

// FromPeer implements ssbridge.PeerService. A link that may only bring a SwMI's
// calls cannot speak for its requests.
func (v *Service) FromPeer(from ssbridge.Remote, pdu isi.PDU) bool {
	if from.MNI != v.node.MNI() && !from.Authentic() {
		return false
	}
	switch p := pdu.(type) {
	case *anfisiss.CCBSMonitor:
		v.monitor(from, p)
	case *anfisiss.CCBSMonitorAck:
		v.monitorAck(from, p)
	case *anfisiss.CCBSFreeNotification:
		v.freeNotification(from, idOf(p))
	case *anfisiss.CCBSSuspendCompletion:
		v.suspendCompletion(from, idOf((*anfisiss.CCBSFreeNotification)(p)))
	case *anfisiss.CCBSResumeCompletion:
		v.resumeCompletion(from, idOf((*anfisiss.CCBSFreeNotification)(p)))
	case *anfisiss.CCBSCancellation:
		v.cancellation(from, p)
	case *anfisiss.CCBSUserAMigration:
		v.takeOverUserA(from, p)
	case *anfisiss.CCBSUserBMigration:
		v.takeOverUserB(from, p)
	case *anfisiss.CCBSUserBMigrationAck:
		v.handedOver(from, p)
	case *anfisiss.CCBSNewSwMI:
		v.newSwMI(from, p)
	default:
		return false
	}
	return true
}

// Refused implements ssbridge.PeerService.
func (v *Service) Refused(peer isi.MNI, pdu isi.PDU, unsupported bool) {
	switch p := pdu.(type) {
	case *anfisiss.CCBSMonitor:
		cause := anfisiss.RejectSignallingFailed
		if unsupported {
			cause = anfisiss.RejectNotProvidedRemotely
		}
		if r := v.find(sideA, id{p.Calling, p.Called, p.CCBSI}, peer); r != nil {
			v.denied(r, cause, "user B's SwMI has refused MONITOR")
		}
	case *anfisiss.CCBSUserAMigration:
		v.cannotMove(p.Requests[0].Calling, peer)
	case *anfisiss.CCBSUserBMigration:
		v.cannotMove(p.Requests[0].Called, peer)
	}
}

func (v *Service) note(kind ssbridge.NoteKind, id id, code, why string) {
	v.node.Note(ssbridge.Note{Kind: kind, Service: "ccbs", Calling: id.a, Called: id.b, Code: code, Why: why})
}

// full reports whether a new request could not be promised.
func (v *Service) full() bool {
	return v.node.StoreFailing() || v.counts.QueueA+v.counts.QueueB+v.counts.Ending >= v.config.MaxRequests
}
