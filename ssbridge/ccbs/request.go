package ccbs

import (
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// id names a request at both of its ends.
type id struct {
	a, b  isi.ITSI
	ccbsi anfisiss.CCBSI
}

func idOf(p *anfisiss.CCBSFreeNotification) id { return id{p.Calling, p.Called, p.CCBSI} }

func (i id) pdu() *anfisiss.CCBSFreeNotification {
	return &anfisiss.CCBSFreeNotification{CCBSI: i.ccbsi, Calling: i.a, Called: i.b}
}

// side says which half of a request this is.
type side uint8

const (
	sideA side = iota // in queue A, at the originating SwMI
	sideB             // in queue B, at the terminating or group controlling SwMI
)

// state is a state of clauses 5.3.2 to 5.3.4, or a step between two of them.
type state uint8

const (
	waitAck      state = iota // for the other SwMI, or on side B for the PISN
	storing                   // accepted, and not yet durable
	invoked                   // user B is awaited
	suspended                 // user A is awaited
	deciding                  // side A: the home SwMI has yet to say whether user A is busy
	recalled                  // side A
	ringout                   // side A: the CCBS call is on its way
	awaitingCall              // side B: user B is free, and the originating SwMI told
	waitAlert                 // side B: the CCBS call has been offered
	resting                   // side B: passed over for a while, as no call came
	arriving                  // just taken over from another SwMI
	moving                    // being handed over
	ended                     // kept until those who must know have been told
	gone
)

var stateNames = [...]string{
	"wait-ack", "storing", "invoked", "suspended", "deciding", "wait-user-a-answer", "ringout",
	"await-call-completion", "wait-user-b-alert", "resting", "arriving", "moving", "ended", "idle",
}

func (s state) String() string { return stateNames[s] }

// basics are the facts of the first call that the CCBS call is to have.
type basics struct {
	priority isi.Priority
	service  isi.BasicService
	area     isi.Area
	crv      isi.Opt[anfisiss.CRV]
	flags    flags
}

// shortArea returns the area if it fits the four bits that a CCBS PDU has for it.
func (b *basics) shortArea() isi.Area {
	if b.area >= 1<<4 {
		return 0
	}
	return b.area
}

type flags uint8

// The values are stored and handed over.
const (
	restricted flags = 1 << iota
	authorized
	outsider
	retain       // the request stands if user B is busy again
	sharedCaller // user A is outside the numbering plan, and has a gateway's identity
	owesUser     // of an ended request: its user, or his PISN, must be told
	owesPeer     // likewise the other SwMI
)

func (f flags) has(flag flags) bool { return f&flag != 0 }

func (f *flags) set(flag flags, on bool) {
	if *f &^= flag; on {
		*f |= flag
	}
}

// request is one half of a CCBS request. There may be millions, so what few need
// is in external.
type request struct {
	v        *Service
	a, b     isi.ITSI
	remote   ssbridge.Remote // the SwMI of the other half
	deadline int64           // Unix nanoseconds
	seq      uint64          // its place in the queue
	lifetime ssbridge.Timer  // runs out at the deadline
	step     ssbridge.Timer  // the one that the state calls for

	sibling    *request // the next of the same user
	prev, next *request // in the roster
	external   *external

	movedTo isi.MNI
	callID  isi.CallID
	basics
	ccbsi anfisiss.CCBSI
	side  side
	state state
	was   state // before it began to move
	cause anfisiss.CancellationCause

	stored    bool
	unsure    bool   // side A: user B was said to be free too early. Side B: it may have been said before a restart or a migration
	rounds    uint8  // side A: NEW SWMI since the last MONITOR ACK. Side B: times busy again
	tries     uint8  // how often MONITOR has been repeated unanswered, or a hand-over sent since the last loss
	peerEpoch uint8  // of the roster when the peer was told of the end; zero if it was not
	homeEpoch uint16 // of the home interface when the user was recalled, or told of the end
}

func (r *request) id() id { return id{r.a, r.b, r.ccbsi} }

// wellNamed reports whether a request could have this id.
func (r *request) wellNamed() bool {
	return r.a != 0 && r.b != 0 && r.ccbsi != anfisiss.CCBSIDummy && r.ccbsi <= anfisiss.MaxCCBSI
}

// own returns the user at this end.
func (r *request) own() isi.ITSI {
	if r.side == sideA {
		return r.a
	}
	return r.b
}

func (r *request) other() isi.ITSI {
	if r.side == sideA {
		return r.b
	}
	return r.a
}

func (r *request) live() bool { return r.state < ended }

// standing reports whether the request has been acknowledged and has not ended.
func (r *request) standing() bool { return r.state >= invoked && r.state < ended }

// overdue reports whether a request's deadline has passed, and its timer has yet to run.
func (r *request) overdue() bool { return r.standing() && r.deadline <= r.v.node.Now().UnixNano() }

// digits returns user B's number if he is outside TETRA.
func (r *request) digits() isi.Digits {
	if r.external == nil {
		return ""
	}
	return r.external.Digits
}

func (r *request) setDigits(digits isi.Digits) {
	if digits != "" {
		r.extend().Digits = digits
	}
}

// enter changes the state. With a duration it starts the state's timer.
func (r *request) enter(s state, d time.Duration) {
	n := r.v.node
	if r.state == awaitingCall && s != awaitingCall && !r.proxied() {
		delete(r.v.guards, r.b)
	}
	if r.state != s {
		r.v.note(ssbridge.NoteTransition, r.id(), s.String(), r.state.String())
	}
	if r.state = s; d > 0 {
		n.Start(&r.step, d, (*expiry)(r))
	} else {
		n.Stop(&r.step)
	}
}

// liveFor sets the deadline.
func (r *request) liveFor(d time.Duration) { r.liveUntil(r.v.node.Now().Add(d).UnixNano()) }

func (r *request) liveUntil(deadline int64) {
	r.deadline = deadline
	r.v.node.StartLifetime(&r.lifetime, time.Unix(0, deadline), (*expiry)(r))
}

// expiry is a request as the owner of its timers.
type expiry request

func (e *expiry) Expire(t *ssbridge.Timer) {
	r, v := (*request)(e), e.v
	switch {
	case r.state == ended:
		v.lingered(r, t == &r.lifetime)
	case t == &r.lifetime:
		v.end(r, anfisiss.CancellationServiceDurationExpired, owesUser|owesPeer, "its time is up (T2)")
	case r.state == moving:
		v.handOverUnanswered(r)
	case r.side == sideA:
		v.expireAtUserA(r)
	default:
		v.expireAtUserB(r)
	}
}
