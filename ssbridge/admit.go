package ssbridge

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

// receiveSetup admits a call or a connection from a link, or refuses it.
func (k *link) receiveSetup(m *pisn.Message, fault error) {
	n := k.node
	bearer, err := m.Bearer()
	if _, strange := m.Uncomprehended(); strange {
		err = fmt.Errorf("an element must be understood and is not: %w", pisn.ErrAbsent)
	}
	if m.Type == pisn.MsgRegister {
		bearer, err = pisn.BearerCallIndependent, nil
	}
	if err = cmp.Or(fault, err); err != nil {
		k.refuseSetup(m, pisn.CauseFor(err), "SETUP: "+err.Error())
		return
	}
	called, _ := m.CalledNumber()
	destination, known := n.routes.swmiOf(called.Digits, n.MNI())
	if bearer.CallIndependent() && (k.Protocol.PISN() || destination == n.MNI()) {
		k.receiveConnection(m)
		return
	}

	c := n.newCall()
	l := c.In
	l.ref, l.independent, n.answering = m.Ref.Reply(), bearer.CallIndependent(), l
	l.link = k
	s := l.incoming(Setup)
	l.readFacilities(m, s)
	transits, _ := m.TransitCounter()
	c.transits = transits + 1
	var refusal refusal
	if k.Protocol == ISI {
		c.Destination = destination
		refusal = c.readISISetup(m, s, known)
	} else {
		refusal = c.readPISNSetup(m, s, bearer)
	}
	refusal = cmp.Or(refusal, k.overloaded(c, l.independent))
	k.adopt(l)
	if refusal.cause == 0 && !l.independent {
		refusal = l.claimCircuit(m)
	}
	switch {
	case refusal.cause != 0:
		c.refuseFor(refusal, s)
	case k.Protocol == ISI:
		c.start(s)
	default:
		l.dialled(m, s)
	}
}

// refusal says why a set-up is not admitted. Its zero value admits it.
type refusal struct {
	cause pisn.CauseValue
	tetra isi.DisconnectCause // zero if the table of causes gives it
	why   string
}

func (c *Call) refuseFor(r refusal, s *Signal) {
	for i := range s.items {
		if it := &s.items[i]; it.fault.Set {
			c.In.refuseInvoke(it, "")
		}
	}
	c.drop(NoteRefused, cmp.Or(r.tetra, r.cause.TETRA()), r.cause, r.why)
}

func (k *link) refuseSetup(m *pisn.Message, cause pisn.CauseValue, why string) {
	k.node.Note(Note{Kind: NoteRefused, Link: k.Name, Code: cause.TETRA().String(), Why: why})
	k.sendCause(m.Ref.Reply(), pisn.MsgReleaseComplete, cause)
}

// overloaded applies the link's limits to a set-up from it. The causes tell the
// peer that another link may do.
func (k *link) overloaded(c *Call, independent bool) refusal {
	urgent := c != nil && c.Priority.Preemptive()
	switch {
	case k.blocked:
		return refusal{cause: pisn.CauseTemporaryFailure, why: "the link is blocked"}
	case k.node.draining && !urgent:
		return refusal{cause: pisn.CauseTemporaryFailure, why: "the gateway is draining"}
	case !k.admits(c, independent):
		return refusal{cause: pisn.CauseCongestion, why: "the link is at its limit of calls, connections or queued bytes"}
	case !urgent && !k.setups.take(k.node.nanos, k.Limits.SetupRate):
		return refusal{cause: pisn.CauseCongestion, why: "the link is at its limit of set-ups a second"}
	}
	return refusal{}
}

// readISISetup takes the call's details from a SETUP, and applies the border policy.
func (c *Call) readISISetup(m *pisn.Message, s *Signal, routable bool) refusal {
	n, k := c.node, c.In.link
	var pdu isi.PDU
	if c.In.independent {
		c.Kind = kindConnection
	} else {
		pdu, c.Details = s.setupPDU()
	}
	calling, _ := m.CallingNumber()
	sender, known := k.senderOf(calling.Digits)
	if c.callingNumber = n.routes.toSwMI[sender].number; !known {
		c.callingNumber = string(calling.Digits)
	}
	if pdu == nil || c.Kind == KindRestoration {
		c.Origin = sender
	}
	damaged := slices.ContainsFunc(s.items, func(it item) bool { return it.fault.Set && basicEntity(it.pdu.Entity()) })
	switch {
	case pdu == nil && !c.In.independent && (damaged || c.Destination == n.MNI()):
		s.To = &Leg{node: n, call: c} // the answers of an end node
		s.sweep()
		return refusal{pisn.CauseMandatoryIEMissing, isi.CauseIncompatible, "the SETUP has no set-up PDU that can be read"}
	case s.setups() > 1: // the policy has seen only the first
		return refusal{pisn.CauseInvalidIEContents, isi.CauseIncompatible, "the SETUP has more than one set-up PDU"}
	case !k.speaksFor(c.Origin):
		return refusal{pisn.CauseCallRejected, isi.CauseNotAllowed, "link " + k.Name + " may not bring calls from " + c.Origin.String()}
	case !routable:
		return refusal{cause: pisn.CauseNoRoute, why: "the called number names no SwMI"}
	}
	if most := k.MaxPriority.Or(isi.PriorityEmergency); c.Priority > most {
		c.In.note(NoteService, "priority-lowered", fmt.Sprintf("link %s has max_priority %d, so %d is lowered to that", k.Name, most, c.Priority))
		c.Priority = most
		s.Replace(pdu, withPriority(pdu, most))
	}
	return refusal{}
}

// senderOf returns the SwMI that a calling number names. Without a number, a
// link to one SwMI can only mean that one.
func (k *link) senderOf(number []byte) (isi.MNI, bool) {
	if len(number) == 0 && len(k.SwMIs) == 1 {
		return k.SwMIs[0].MNI, true
	}
	mni, known := k.node.routes.byNumber[string(number)]
	return mni, known
}

// claimCircuit gives an incoming leg its circuit. If a call must first be
// pre-empted, the leg gets none yet: see [Leg.evict].
func (l *Leg) claimCircuit(m *pisn.Message) refusal {
	k := l.link
	channel, err := m.Channel()
	if err != nil && !errors.Is(err, pisn.ErrAbsent) {
		return refusal{cause: pisn.CauseFor(err), why: err.Error()}
	}
	circuit, named := channel.Circuit()
	if holder := k.circuits.holder(circuit); named && holder != nil {
		holder.giveWay(l.call)
	}
	switch {
	case named && k.circuits.open(circuit):
	case named && channel.Exclusive && k.circuits.holder(circuit) == nil:
		return refusal{pisn.CauseChannelNonexistent, isi.CauseCongestion, "the circuit does not exist"}
	case named && channel.Exclusive:
		return refusal{cause: pisn.CauseChannelUnavailable, why: "the circuit is in use"}
	default:
		circuit, _ = k.circuits.free(k.Side, 0)
	}
	switch {
	case !k.circuits.full():
		l.occupy(circuit)
	case k.victim(l.call.Priority) == nil:
		return refusal{cause: pisn.CauseNoCircuit, why: "link " + k.Name + " is full"}
	default:
		l.wanted = circuit
	}
	return refusal{}
}

// giveWay frees the leg's circuit for a call that the peer has put on it, if the
// peer is right to think it free.
func (l *Leg) giveWay(to *Call) {
	switch {
	case l.heir != nil || l.state == pisn.StateRestartRequest:
	case l.unconfirmed:
		l.quit()
		l.lose(pisn.CauseTemporaryFailure, "the peer has reused the circuit")
	case l.state.Clearing():
		l.quit()
	case l.state == pisn.StateCallInitiated:
		// Glare. The peer refuses the SETUP that gives way, which is then sent anew.
		ours, theirs := l.call.Priority, to.Priority
		if uneven := ours != theirs && max(ours, theirs).Preemptive(); uneven && theirs > ours || !uneven && l.link.Side == SideB {
			l.quit()
		}
	}
}
