package load

import (
	"sync"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

// answerer is the called SwMI beyond a transit gateway. It answers every call and grants every request.
type answerer struct {
	*end
	open    map[uint16]anfisiss.Form // by call reference
	emptied chan struct{}

	connect  isi.ICConnect
	backward anfisiss.CRTISIBackward
}

var alerting = &isi.ICAlerting{}

func newAnswerer(c *Config) *answerer {
	a := &answerer{open: map[uint16]anfisiss.Form{}, emptied: make(chan struct{}, 1)}
	a.connect, a.backward.CRV = isi.ICConnect{Terminating: c.To.First.MNI(), Connected: c.To.First}, c.CRV
	a.end = newEnd(new(sync.Mutex), a.receive)
	return a
}

func (a *answerer) receive(m *pisn.Message) {
	switch form, known := a.open[m.Ref.Value]; {
	case m.Ref.Flag || !known && m.Type != pisn.MsgSetup:
		a.refuse(m)
	case !known:
		a.answer(m)
	case m.Type.Clearing():
		if a.release(m) {
			delete(a.open, m.Ref.Value)
		}
		if len(a.open) == 0 {
			hint(a.emptied)
		}
	case form == anfisiss.CallIndependent && m.Type == pisn.MsgFacility:
		if acks := grant(m); acks != nil {
			a.send(a.Message(m.Ref.Reply(), pisn.MsgFacility, form, acks...))
		}
	}
}

func (a *answerer) answer(setup *pisn.Message) {
	ref := setup.Ref.Reply()
	if bearer, _ := setup.Bearer(); bearer.CallIndependent() {
		a.open[ref.Value] = anfisiss.CallIndependent
		a.send(a.Message(ref, pisn.MsgConnect, anfisiss.CallIndependent, grant(setup)...))
		return
	}
	a.open[ref.Value] = anfisiss.CallRelated
	channel, _ := setup.Channel()
	a.send(a.Proceeding(ref, channel))
	a.say(ref, pisn.MsgAlerting, alerting)
	a.say(ref, pisn.MsgConnect, &a.connect, &a.backward)
}

// maxGrants keeps the answer to a message within the elements that one may have.
const maxGrants = 8

func grant(m *pisn.Message) (acks []isi.PDU) {
	eachPDU(m, anfisiss.CallIndependent, func(p *anfisiss.CCBSMonitor) {
		if len(acks) < maxGrants {
			acks = append(acks, &anfisiss.CCBSMonitorAck{CCBSI: p.CCBSI, Calling: p.Calling, Called: p.Called, Priority: p.Priority, BasicService: p.BasicService})
		}
	})
	return acks
}

// awaitIdle waits for the last clearings, which the caller has had answered by the gateway.
func (a *answerer) awaitIdle(patience time.Duration) {
	for limit := time.After(patience); ; {
		a.mu.Lock()
		open := len(a.open)
		a.mu.Unlock()
		if open == 0 {
			return
		}
		select {
		case <-a.emptied:
		case <-limit:
			return
		}
	}
}
