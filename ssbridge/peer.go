package ssbridge

import (
	"fmt"
	"slices"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

const (
	// connectionIdle is how long a connection that nothing needs is kept.
	connectionIdle = 30 * time.Second
	// maxQueued bounds the PDUs that wait for a connection to be answered.
	maxQueued = 4096
)

// peer is another SwMI, with the call-independent connections to it.
type peer struct {
	mni    isi.MNI
	legs   []*Leg // oldest first
	queued []item
}

// Remote is a SwMI to send to. One that came with a PDU also knows that PDU's
// connection, which replies prefer for as long as it lasts.
type Remote struct {
	MNI isi.MNI
	via *Leg
}

// Delivery is what became of a PDU for another SwMI.
type Delivery uint8

// The outcomes of [Node.SendTo].
const (
	Sent        Delivery = iota // or queued; if it is lost after all, services hear PeerLost
	Unreachable                 // for now
	Barred                      // there is no route, or its policy bars the PDU
)

// SendTo sends a PDU to a SwMI outside any call, opening a connection if there
// is none. One for the home SwMI goes to this node's own services.
func (n *Node) SendTo(to Remote, pdu isi.PDU) Delivery { return n.sendTo(to, item{pdu: pdu}) }

// SendLast is SendTo for a refusal. If it answers a connection that nothing else
// needs, it travels in that connection's RELEASE.
func (n *Node) SendLast(to Remote, pdu isi.PDU) Delivery {
	if l := to.via; l != nil && l.state == pisn.StateCallPresent && !n.needs(to.MNI) {
		l.hangUp(pdu)
		return Sent
	}
	return n.SendTo(to, pdu)
}

// Permits reports whether a service could reach a SwMI, were the links up.
func (n *Node) Permits(mni isi.MNI, service anfisiss.SSType) bool {
	return mni == n.MNI() || slices.ContainsFunc(n.routes.toSwMI[mni].links, func(k *link) bool { return k.Permits(service) })
}

func (n *Node) sendTo(to Remote, it item) Delivery {
	if to.MNI == n.MNI() {
		n.Defer(func() { n.offerToServices(to, it.pdu) })
		return Sent
	}
	p := n.peers[to.MNI]
	l := to.via
	if !l.live() && p != nil {
		l = p.connection(it.pdu)
	}
	switch {
	case !l.live():
		return n.connect(to.MNI, it)
	case !l.link.carries(it.pdu):
		return Barred
	case l.state.Established() || l.ref.Flag:
		s := l.NewSignal(Connect) // or FACILITY, once that has gone
		s.items = append(s.items, it)
		l.send(s)
	case len(p.queued) == maxQueued:
		return Unreachable
	default:
		p.queued = append(p.queued, it)
	}
	return Sent
}

// Congested reports whether PDUs for a SwMI are piling up, so that what can wait should.
func (n *Node) Congested(mni isi.MNI) bool {
	p := n.peers[mni]
	return p != nil && (len(p.queued) > maxQueued/8 || p.legs[0].link.congested)
}

// connection returns the oldest one that may carry a PDU, so that PDUs keep their order.
func (p *peer) connection(pdu isi.PDU) *Leg {
	for _, l := range p.legs {
		if l.link.carries(pdu) {
			return l
		}
	}
	return nil
}

// connect opens a connection, with a first PDU in its SETUP.
func (n *Node) connect(mni isi.MNI, first item) Delivery {
	outcome := Barred
	var best *link
	for _, k := range n.routes.toSwMI[mni].links {
		if k.carries(first.pdu) {
			outcome = Unreachable
			if k.admits(nil, true) && (best == nil || k.failures < best.failures) {
				best = k
			}
		}
	}
	if best == nil {
		return outcome
	}
	l := &Leg{node: n, independent: true, opening: &first}
	best.adopt(l)
	l.enter(pisn.StateCallInitiated)
	b := l.begin(pisn.MsgSetup)
	l.addISISetup(&b, n.config.Number, mni)
	l.addInvoke(&b, &first, pisn.MsgSetup, false)
	if best.emit(&b) != nil {
		l.release()
		return Barred
	}
	l.joinPeer(mni)
	return Sent
}

func (l *Leg) joinPeer(mni isi.MNI) {
	n := l.node
	if n.peers[mni] == nil {
		n.peers[mni] = &peer{mni: mni}
	}
	l.peer = n.peers[mni]
	l.peer.legs = append(l.peer.legs, l)
}

// receiveConnection admits a call-independent connection that ends here.
func (k *link) receiveConnection(m *pisn.Message) {
	n := k.node
	calling, _ := m.CallingNumber()
	sender, known := k.senderOf(calling.Digits)
	r := k.overloaded(nil, true)
	if k.Protocol == ISI && (!known || !k.speaksFor(sender)) {
		r = refusal{cause: pisn.CauseCallRejected, why: fmt.Sprintf("link %s may not bring a connection from number %.32q", k.Name, calling.Digits)}
	}
	if r.cause != 0 {
		k.refuseSetup(m, r.cause, r.why)
		return
	}
	l := &Leg{node: n, independent: true, ref: m.Ref.Reply(), state: pisn.StateCallPresent}
	k.adopt(l)
	n.answering = l
	s := l.incoming(Setup)
	l.readFacilities(m, s)
	if k.Protocol.PISN() {
		l.receiveDialogue(s)
		return
	}
	l.joinPeer(sender)
	l.deliverFromPeer(s)
	// A reply that waits for the store travels in the CONNECT.
	accept := func(error) { l.NewSignal(Connect).Send() }
	if len(n.answers) > 0 {
		accept(nil)
	} else {
		n.WhenStored(accept)
	}
}

// deliverFromPeer hands the PDUs on a connection to the services or the home SwMI.
func (l *Leg) deliverFromPeer(s *Signal) {
	n, from := l.node, Remote{l.peer.mni, l}
	switch s.Kind {
	case Clear:
		l.leavePeer(!s.Lost && s.q850 == pisn.CauseNormalClearing)
	case Connect:
		l.link.failures, l.opening = 0, nil
		l.peer.flush(n)
	}
	l.used = true
	var forHome PDUs
	for i := range s.items {
		switch it := &s.items[i]; {
		case !it.fault.Set && n.offerToServices(from, it.pdu):
		case n.homeTakes(it):
			forHome = append(forHome, it.pdu)
		default:
			l.refuseInvoke(it, "not supported here")
		}
	}
	if forHome != nil {
		n.TellHome(HomeMessage{From: from.MNI, PDUs: forHome})
	}
}

func (n *Node) offerToServices(from Remote, pdu isi.PDU) bool {
	return slices.ContainsFunc(n.hooks.peers, func(s PeerService) bool { return s.FromPeer(from, pdu) })
}

// flush sends what has been queued, as if it had just been given.
func (p *peer) flush(n *Node) {
	queued := p.queued
	p.queued = nil
	for i, it := range queued {
		if n.sendTo(Remote{MNI: p.mni}, it) != Sent {
			n.undelivered(p.mni, queued[i:]...)
			n.peerLost(p.mni, false)
			return
		}
	}
}

// leavePeer forgets a connection that is no longer live. Even an orderly release
// may have crossed a PDU, so the loss of the last one is always reported.
func (l *Leg) leavePeer(orderly bool) {
	n, p := l.node, l.peer
	if p.legs = slices.DeleteFunc(p.legs, func(other *Leg) bool { return other == l }); len(p.legs) == 0 {
		delete(n.peers, p.mni)
	}
	if orderly {
		p.flush(n)
	} else {
		if l.opening != nil {
			n.undelivered(p.mni, *l.opening)
		}
		n.undelivered(p.mni, p.queued...)
		p.queued = nil
		l.link.failures++
	}
	if !orderly || len(p.legs) == 0 {
		n.peerLost(p.mni, orderly)
	}
}

func (n *Node) peerLost(mni isi.MNI, orderly bool) {
	n.Defer(func() {
		for _, service := range n.hooks.watchers {
			service.PeerLost(mni, orderly)
		}
	})
}

func (n *Node) needs(mni isi.MNI) bool {
	return slices.ContainsFunc(n.hooks.watchers, func(s PeerWatcher) bool { return s.Needs(mni) })
}

func (l *Leg) expireIdle() {
	if l.used || l.node.needs(l.peer.mni) {
		l.used = false
		l.guard()
	} else {
		l.hangUp()
	}
}

func (l *Leg) hangUp(pdus ...isi.PDU) {
	s := l.NewSignal(Clear)
	s.Cause = isi.CauseUserRequest
	s.Add(pdus...)
	l.send(s)
	l.leavePeer(true)
}
