package mobility

import (
	"container/list"
	"fmt"
	"time"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

const (
	// answerTime is how long an answer is awaited.
	answerTime = 10 * time.Second
	// maxTries bounds how often one thing is sent. The rest after a try starts
	// at firstRest, and doubles.
	maxTries  = 5
	firstRest = 5 * time.Second

	// A review looks at so many errands at a time, of which so many may lead to
	// a message for the home SwMI.
	pace           = 10 * time.Millisecond
	reviewsPerStep = 1000
	noticesPerStep = 50
)

// subject is what an errand is about: a stay or a visitor.
type subject interface {
	// review sets right what is out of date, and reports whether it told the home SwMI.
	review() bool
	// opening returns the first PDU of the errand.
	opening() isi.PDU
	// giveUp ends the errand without success.
	giveUp(event ssbridge.HomeEvent, why string)
}

type phase uint8

const (
	idle    phase = iota
	storing       // what it is about is not yet durable
	queued
	sent
	resting // between tries
	failed  // until the next review
)

// errand is the one thing at a time that a peer has to be told about one user.
type errand struct {
	subject subject
	user    isi.ITSI
	peer    *peer

	phase                phase
	tries                uint8
	invokeID, previousID uint16
	timer                ssbridge.Timer

	listed *list.Element // in Service.errands
	queue  *list.List    // of its peer, if it is queued or sent
	place  *list.Element
}

func (e *errand) enlist(v *Service, s subject, user isi.ITSI, mni isi.MNI) {
	e.subject, e.user, e.peer = s, user, v.peer(mni)
	e.listed = v.errands.PushBack(e)
}

func (e *errand) discharge() {
	e.finish(idle)
	e.peer.v.errands.Remove(e.listed)
}

// enter changes the phase, and with it the queue that the errand stands in.
func (e *errand) enter(next phase, queue *list.List) {
	e.peer.v.node.Stop(&e.timer)
	if e.queue != nil {
		e.queue.Remove(e.place)
	}
	if e.phase, e.queue, e.place = next, queue, nil; queue != nil {
		e.place = queue.PushBack(e)
	}
}

// finish leaves the errand's turn to the next one.
func (e *errand) finish(next phase) {
	e.enter(next, nil)
	e.peer.v.node.Defer(e.peer.dispatch)
}

// renew starts the errand over, under a new invoke id.
func (e *errand) renew() {
	v := e.peer.v
	v.lastInvokeID = v.lastInvokeID%0xffff + 1
	e.previousID, e.invokeID, e.tries = e.invokeID, v.lastInvokeID, 0
}

// hurry runs the errand as soon as what has been saved is durable. If the store
// is failing it goes ahead, since the user's service matters more.
func (e *errand) hurry() {
	e.renew()
	e.finish(storing)
	id := e.invokeID
	e.peer.v.node.WhenStored(func(error) {
		if e.phase == storing && e.invokeID == id {
			e.enter(queued, &e.peer.urgent)
			e.peer.resume()
		}
	})
}

// catchUp runs the errand when nothing is urgent.
func (e *errand) catchUp() {
	e.renew()
	e.requeue()
}

func (e *errand) requeue() {
	e.enter(queued, &e.peer.routine)
	e.peer.v.node.Defer(e.peer.dispatch)
}

func (e *errand) atRest() bool { return e.phase == idle || e.phase == failed }

func (e *errand) awaits(invokeID uint16) bool { return e.phase == sent && e.invokeID == invokeID }

func (e *errand) send(pdu isi.PDU) {
	n := e.peer.v.node
	e.enter(sent, &e.peer.unanswered)
	switch n.SendTo(ssbridge.Remote{MNI: e.peer.mni}, pdu) {
	case ssbridge.Sent:
		n.Start(&e.timer, answerTime, e)
	case ssbridge.Unreachable:
		e.peer.pause()
	case ssbridge.Barred:
		e.subject.giveUp(EventFailed, "no link leads to it")
	}
}

// Expire implements ssbridge.Expirer.
func (e *errand) Expire(*ssbridge.Timer) {
	if e.phase == resting {
		e.requeue()
	} else {
		e.retry("it does not answer")
	}
}

func (e *errand) retry(why string) {
	if e.tries++; e.tries == maxTries {
		e.subject.giveUp(EventFailed, fmt.Sprintf("%s, after %d tries", why, maxTries))
		return
	}
	e.finish(resting)
	e.peer.v.node.Start(&e.timer, firstRest<<(e.tries-1), e)
}

// Review implements subscribers.Migrants. From the next tick on, and at a pace
// that delays no call, it sends the profiles that have changed or failed, and
// tells the home SwMI of visitors who are served otherwise than it has heard.
// Call it with each change of configuration.
func (v *Service) Review() {
	if v.unreviewed = v.errands.Len(); v.unreviewed > 0 && !v.reviewing.Running() {
		v.node.Start(&v.reviewing, 0, ssbridge.ExpireFunc(v.reviewSome))
	}
}

func (v *Service) reviewSome() {
	v.unreviewed = min(v.unreviewed, v.errands.Len())
	for reviews, notices := 0, 0; v.unreviewed > 0 && v.errands.Len() > 0; reviews++ {
		if reviews == reviewsPerStep || notices == noticesPerStep {
			v.node.Start(&v.reviewing, pace, ssbridge.ExpireFunc(v.reviewSome))
			return
		}
		first := v.errands.Front()
		v.errands.MoveToBack(first)
		v.unreviewed--
		notices += int(isi.Bit(first.Value.(*errand).subject.review()))
	}
}
