package ssbridge

import (
	"time"

	"github.com/isigw/isigw/pisn"
)

// Restart clears every call on a link, and asks the peer to do the same.
func (n *Node) Restart(now time.Time, id LinkID) *Effects {
	return n.Do(now, func() {
		if k := n.links[id]; k.up {
			k.giveUp("the operator has restarted the link")
			k.disown()
			k.quarantine(&Leg{node: n, link: k})
		}
	})
}

// quarantine keeps a leg's circuit out of use until the peer has acknowledged
// its RESTART (Q.931 5.5.1). A leg without a circuit stands for all of them.
func (k *link) quarantine(l *Leg) {
	k.forget(l)
	l.enter(pisn.StateRestartRequest)
	l.rank()
	if k.restarts = append(k.restarts, l); len(k.restarts) == 1 {
		k.sendRestart()
	}
}

func (k *link) sendRestart() {
	l := k.restarts[0]
	b := pisn.NewBuilder(k.node.wire, pisn.GlobalRef, pisn.MsgRestart)
	if l.circuit == 0 {
		b.RestartClass(pisn.RestartAllInterfaces)
	} else {
		b.Channel(l.circuit.Channel(true))
		b.RestartClass(pisn.RestartChannels)
	}
	_ = k.emit(&b) // it fits
	k.node.Start(&l.timer, k.node.config.Timers.T316, (*legTimer)(l))
}

func (k *link) expireRestart() {
	if l := k.restarts[0]; !l.repeated {
		l.repeated = true
		k.sendRestart()
		return
	}
	// To ask such a peer about each circuit in turn would keep the last out of use for days.
	k.note("restart", "RESTART is unanswered (T316); the circuits are used again")
	k.endRestarts()
}

func (k *link) endRestarts() {
	restarts := k.restarts
	k.restarts = nil
	for _, l := range restarts {
		l.release()
	}
}

func (k *link) endRestart() {
	l := k.restarts[0]
	if k.restarts = k.restarts[1:]; len(k.restarts) > 0 {
		k.sendRestart()
	}
	l.release()
}

func (k *link) receiveGlobal(m *pisn.Message) {
	switch m.Type {
	case pisn.MsgRestart:
		k.receiveRestart(m)
	case pisn.MsgRestartAcknowledge:
		if len(k.restarts) > 0 {
			k.endRestart()
		}
	case pisn.MsgStatus, pisn.MsgReleaseComplete: // complaints themselves; libpri answers a link's probe with the second
	default:
		k.complainGlobally(m, pisn.CauseInvalidCallReference)
	}
}

// receiveRestart follows Q.931 5.5.2.
func (k *link) receiveRestart(m *pisn.Message) {
	class, err := m.RestartClass()
	channel, channelErr := m.Channel()
	if err == nil && class == pisn.RestartChannels {
		err = channelErr
	}
	if err != nil {
		k.complainGlobally(m, pisn.CauseFor(err))
		return
	}
	// The acknowledgement goes first: a freed circuit may be seized at once.
	b := pisn.NewBuilder(k.node.wire, m.Ref.Reply(), pisn.MsgRestartAcknowledge)
	for ie := range m.All(pisn.IEChannel) {
		b.IE(ie)
	}
	b.RestartClass(class)
	_ = k.emit(&b) // noted there
	if class == pisn.RestartAllInterfaces || class == pisn.RestartInterface && !channel.HasInterface {
		k.loseAll("the peer has restarted the link")
		return
	}
	var holders []*Leg
	for ie := range m.All(pisn.IEChannel) {
		channel, _ := ie.Channel()
		if class == pisn.RestartInterface {
			channel = pisn.Channel{Selection: pisn.SelectIndicated, HasInterface: true, Interface: channel.Interface}
		}
		for circuit := range channel.Circuits() {
			if l := k.circuits.holder(circuit); l != nil && l.state != pisn.StateRestartRequest {
				holders = append(holders, l)
			}
		}
	}
	for _, l := range holders {
		l.lose(pisn.CauseTemporaryFailure, "the peer has restarted the circuit")
	}
}

func (k *link) complainGlobally(m *pisn.Message, cause pisn.CauseValue) {
	if k.mayComplain() {
		k.note(cause.String(), m.Type.String()+" with the global call reference")
		k.sendStatus(m.Ref.Reply(), cause, pisn.StateNull)
	}
}
