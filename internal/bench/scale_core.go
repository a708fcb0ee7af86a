package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/load"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/standard"
)

// linkPairs is enough links, each way, for 100,000 calls. Those to the west have the even ids.
const linkPairs = 8

var connection = pisn.CallRef{Value: pisn.MaxCallRef, Length: 2}

// core is a transit node whose links to the east are full, and whose own users have CCBS
// requests waiting for them, one each. Its peers are played with as little work as can be.
type core struct {
	*standard.Gateway
	population
	now    time.Time
	random *rand.Rand
	writer load.Writer
	fault  error

	calls []leg // the caller's of each
	// users is twice as many as there are requests. Those in the first half have one.
	users []isi.SSI

	setup, emergency, proceeding, alerting, connect, connectAck, disconnect, release, complete []byte

	monitor      anfisiss.CCBSMonitor
	cancellation anfisiss.CCBSCancellation
}

// leg is a call reference, with its flag, as the peer on a link writes it.
type leg struct {
	link ssbridge.LinkID
	ref  uint16
}

func newCore(p population) (*core, error) {
	p.Calls -= p.Calls % linkPairs
	var text strings.Builder
	text.WriteString(transitNode + "subscribers: [{first: 240-5-1, last: 240-5-16000000, ccbs: true}]\nlinks:\n")
	for i := range linkPairs {
		fmt.Fprintf(&text, "  - {name: w%d, listen: %q, %s}\n", i, anyPort, toWest)
		fmt.Fprintf(&text, "  - {name: e%d, listen: %q, %s, circuits: %d}\n", i, anyPort, toEast, p.Calls/linkPairs)
	}
	config, err := conf.Parse("core.yaml", []byte(text.String()))
	if err != nil {
		return nil, err
	}
	c := &core{population: p, now: time.Now(), random: rand.New(rand.NewPCG(1, 0)), calls: make([]leg, p.Calls)}
	if c.Gateway, err = standard.New(config.Core()); err != nil {
		return nil, err
	}
	c.Open(c.now)
	c.HomeAttached(c.now)
	for id := range ssbridge.LinkID(2 * linkPairs) {
		c.LinkUp(c.now, id, false)
	}
	for _, n := range c.random.Perm(2 * p.Requests) {
		c.users = append(c.users, isi.SSI(n+1))
	}
	c.writeMessages()
	return c, nil
}

func (c *core) writeMessages() {
	w, ref, crv := &c.writer, connection, &anfisiss.CRTISIForward{CRV: anfisiss.CRVLow}
	setup := func(priority isi.Priority) []byte {
		pdu := &isi.ICSetup{Originating: west.First.MNI(), Calling: west.First, Called: east.First, Priority: priority}
		return bytes.Clone(w.Setup(ref, west.Number, east.Number, 0, pdu, crv))
	}
	message := func(t pisn.MessageType, pdus ...isi.PDU) []byte {
		return bytes.Clone(w.Message(ref, t, anfisiss.CallRelated, pdus...))
	}
	c.setup, c.emergency = setup(0), setup(isi.PriorityEmergency)
	c.proceeding, c.alerting = message(pisn.MsgCallProceeding), message(pisn.MsgAlerting, &isi.ICAlerting{})
	c.connect = message(pisn.MsgConnect, &isi.ICConnect{Terminating: east.First.MNI(), Connected: east.First}, (*anfisiss.CRTISIBackward)(crv))
	c.connectAck = message(pisn.MsgFacility, &isi.ICConnectAck{})
	c.disconnect = bytes.Clone(w.Clearing(ref, pisn.MsgDisconnect, pisn.CauseNormalClearing, &isi.ICDisconnect{Cause: isi.CauseUserRequest}))
	c.release, c.complete = message(pisn.MsgRelease), message(pisn.MsgReleaseComplete)
	c.monitor = anfisiss.CCBSMonitor{CCBSI: 1, Retain: anfisiss.Retain}
	c.cancellation = anfisiss.CCBSCancellation{CCBSI: 1, Cause: anfisiss.CancellationNormal}
}

func (c *core) tick() time.Time {
	c.now = c.now.Add(time.Microsecond)
	return c.now
}

// send gives the core a message on a leg.
func (c *core) send(on leg, message []byte) *ssbridge.Effects {
	binary.BigEndian.PutUint16(message[2:], on.ref)
	return c.Receive(c.tick(), on.link, message)
}

// sent returns the leg on which the core has sent a message, eastward or westward.
func (c *core) sent(effects *ssbridge.Effects, t pisn.MessageType, eastward bool) leg {
	for _, s := range effects.Sends {
		if pisn.MessageType(s.Message[4]) == t && s.Link%2 == 1 == eastward {
			return leg{s.Link, binary.BigEndian.Uint16(s.Message[2:]) ^ 0x8000}
		}
	}
	if c.fault == nil {
		c.fault = fmt.Errorf("the core has sent no %v: %+v", t, effects.Notes)
	}
	return leg{}
}

// answer completes the call whose SETUP is among the effects.
func (c *core) answer(effects *ssbridge.Effects) {
	out := c.sent(effects, pisn.MsgSetup, true)
	c.send(out, c.proceeding)
	c.send(out, c.alerting)
	c.send(c.sent(c.send(out, c.connect), pisn.MsgConnect, false), c.connectAck)
}

func (c *core) hangUp(in leg) {
	out := c.sent(c.send(in, c.disconnect), pisn.MsgDisconnect, true)
	c.send(in, c.complete)
	c.send(out, c.release)
}

func (c *core) fillCalls() {
	for i := range c.calls {
		c.calls[i] = leg{ssbridge.LinkID(i % linkPairs * 2), uint16(i/linkPairs + 1)}
		c.answer(c.send(c.calls[i], c.setup))
	}
}

// replaceCall takes any call, since the latest would still be in the cache.
func (c *core) replaceCall() {
	in := c.calls[c.random.IntN(len(c.calls))]
	c.hangUp(in)
	c.answer(c.send(in, c.setup))
}

// preempt makes an emergency call and ends it. The victim's caller then calls again.
func (c *core) preempt() {
	urgent := leg{0, pisn.MaxCallRef - 1}
	effects := c.send(urgent, c.emergency)
	in, out := c.sent(effects, pisn.MsgDisconnect, false), c.sent(effects, pisn.MsgDisconnect, true)
	c.send(in, c.release)
	c.answer(c.send(out, c.release))
	c.hangUp(urgent)
	c.answer(c.send(in, c.setup))
}

func (c *core) parties(user isi.SSI) (a, b isi.ITSI) {
	return isi.NewITSI(west.First.MNI(), user), isi.NewITSI(c.MNI(), user)
}

// tell gives the core a PDU on the connection, and confirms what it then stores.
func (c *core) tell(pdu isi.PDU) *ssbridge.Effects {
	effects := c.Receive(c.tick(), 0, c.writer.Message(connection, pisn.MsgFacility, anfisiss.CallIndependent, pdu))
	return c.Stored(c.tick(), effects.Seq, nil)
}

func (c *core) request(user isi.SSI) {
	c.monitor.Calling, c.monitor.Called = c.parties(user)
	c.sent(c.tell(&c.monitor), pisn.MsgFacility, false)
}

func (c *core) fillRequests() {
	c.sent(c.Receive(c.tick(), 0, c.writer.Open(connection, west.Number, "2405")), pisn.MsgConnect, false)
	for _, user := range c.users[:c.Requests] {
		c.request(user)
	}
}

// replaceRequest makes a request. Then any other's user B becomes free, and it is cancelled.
func (c *core) replaceRequest() {
	old, young := &c.users[c.random.IntN(c.Requests)], &c.users[c.Requests+c.random.IntN(c.Requests)]
	c.request(*young)
	c.cancellation.Calling, c.cancellation.Called = c.parties(*old)
	c.sent(c.FromHome(c.tick(), ssbridge.HomeMessage{User: c.cancellation.Called, State: ssbridge.Free}), pisn.MsgFacility, false)
	c.tell(&c.cancellation)
	*old, *young = *young, *old
}

// check makes sure that the operations did what they are named for.
func (c *core) check() error {
	if now := (population{c.CCBS.Counts().QueueB, c.Census().Calls}); c.fault == nil && now != c.population {
		return fmt.Errorf("the core has %+v, and not %+v", now, c.population)
	}
	return c.fault
}
