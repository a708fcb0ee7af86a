package ssbridge

import (
	"cmp"
	"iter"
	"slices"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

// maxAttempts bounds how often one call is put on another circuit or link.
const maxAttempts = 8

// start takes an admitted set-up through the services and the routes to its
// outgoing leg.
func (c *Call) start(s *Signal) {
	n := c.node
	if c.Kind != kindConnection {
		n.calls[c.id] = c
		c.prepare(s)
	}
	if !s.refused {
		r := c.findRoute()
		if r.cause == 0 {
			r = refusalIf(n.joinGroup(c), pisn.CauseCallRejected, isi.CauseNotAllowed)
		}
		if r.cause != 0 {
			c.refuseFor(r, s)
			return
		}
		s.To = c.Out
		c.consult(s)
	}
	switch {
	case s.refused:
		c.refusedByService(s)
	case !s.sweep():
		c.refuse(pisn.CauseFacilityRejected, "the PISN asks to clear if its operation is unknown")
	default:
		c.place(s)
	}
}

func refusalIf(why string, cause pisn.CauseValue, tetra isi.DisconnectCause) refusal {
	if why == "" {
		return refusal{}
	}
	return refusal{cause, tetra, why}
}

// prepare lets the services change the details of a call that starts here.
func (c *Call) prepare(s *Signal) {
	for _, service := range c.node.hooks.preparers {
		if !s.refused {
			service.Prepare(s)
		}
	}
	pdu, _ := s.setupPDU()
	if setup, ok := pdu.(*isi.ICSetup); ok {
		c.duplex = setup.Duplex
	}
	if pdu != nil && !c.In.Is(ISI) {
		c.Origin, c.callingNumber = cmp.Or(c.Origin, c.node.MNI()), c.node.config.Number
		s.Replace(pdu, c.applyTo(pdu))
	}
}

// refusedByService clears with DISCONNECT, where the services' standards expect
// their PDUs.
func (c *Call) refusedByService(s *Signal) {
	if c.In.circuit != 0 {
		c.In.NewSignal(Proceeding).Send()
	}
	clearing := c.In.NewSignal(Clear)
	clearing.Cause, clearing.Reason = s.Cause, s.Reason
	clearing.items = append(clearing.items, s.items...)
	c.dropWith(clearing, c.note(NoteRefused, s.Cause.String(), s.Reason))
}

// place sends a routed set-up on. Nobody is pre-empted until both sides are sure.
func (c *Call) place(s *Signal) {
	evicts := c.In.link != nil && c.In.circuit == 0 && !c.In.independent
	if evicts { // one victim's circuit cannot serve both legs
		c.Spare(c.In.link.victim(c.Priority))
	}
	if r := c.obstacle(); r.cause != 0 {
		c.refuse(r.cause, r.why)
		return
	}
	if c.In.link != nil {
		if evicts && !c.In.evict() {
			c.refuse(pisn.CauseNoCircuit, "link "+c.In.link.Name+" is full")
			return
		}
		c.In.NewSignal(Proceeding).Send()
	}
	if c.route == nil {
		c.Out.offer(s)
	} else {
		c.held = c.node.signals.hold(s)
		c.seizeOrRefuse()
	}
}

// obstacle says why the outgoing leg cannot be had just now.
func (c *Call) obstacle() refusal {
	if c.route == nil {
		return c.node.homeObstacle(c)
	}
	if k, _ := c.freeCircuit(); k != nil || c.victim() != nil || c.rival() != nil {
		return refusal{}
	}
	return c.noCircuit()
}

func (c *Call) noCircuit() refusal {
	for k := range c.usable() {
		if c.Priority.Preemptive() {
			return refusal{cause: pisn.CauseNoCircuit, why: "link " + k.Name + " is full, and no call on it may be taken"}
		}
		return refusal{cause: pisn.CauseNoCircuit, why: "link " + k.Name + " is full"}
	}
	for i, k := range c.route {
		if c.avoid>>i&1 == 0 && k.up && !k.blocked {
			return refusal{cause: pisn.CauseNoCircuit, why: "link " + k.Name + " is at its limit of calls, connections or queued bytes"}
		}
	}
	return refusal{cause: pisn.CauseNetworkOutOfOrder, why: "link " + c.route[0].Name + " is out of service"}
}

// usable yields the links of the route that could take the call, circuits apart.
func (c *Call) usable() iter.Seq[*link] {
	return func(yield func(*link) bool) {
		for i, k := range c.route {
			if c.avoid>>i&1 == 0 && k.admits(c, c.In.independent) && !yield(k) {
				return
			}
		}
	}
}

// freeCircuit picks the least loaded link that has a circuit, other than one
// which the peer has just refused.
func (c *Call) freeCircuit() (best *link, circuit pisn.Circuit) {
	for k := range c.usable() {
		if best != nil && len(k.legs) >= len(best.legs) {
			continue
		}
		var refused pisn.Circuit
		if k == c.refusedOn {
			refused = c.refused
		}
		if free, ok := k.circuits.free(k.Side, refused); ok || c.In.independent {
			best, circuit = k, free
		}
	}
	return best, circuit
}

// seizeOrRefuse sends the held set-up on a free circuit, or starts to take one.
func (c *Call) seizeOrRefuse() {
	if k, circuit := c.freeCircuit(); k != nil {
		c.Out.dial(k, circuit)
	} else if !c.preempt() {
		r := c.noCircuit()
		c.refuse(r.cause, r.why)
	}
}

// dial starts an outgoing leg with the held set-up.
func (l *Leg) dial(k *link, circuit pisn.Circuit) {
	c := l.call
	k.adopt(l)
	l.enter(pisn.StateCallInitiated)
	if !l.independent {
		l.occupy(circuit)
	}
	if err := l.sendSetup(c.held); err != nil {
		l.release()
		c.drop(NoteRefused, isi.CauseIncompatible, pisn.CauseInvalidMessage, "the SETUP does not fit link "+k.Name+": "+err.Error())
	} else if c.In.Is(Home) {
		c.In.Report(EventRouted, "")
	}
}

// reroute puts a call whose SETUP got nowhere on another circuit or link, and
// reports whether it has dealt with the call.
func (l *Leg) reroute(cause pisn.CauseValue) bool {
	c := l.call
	if c == nil || c.Out != l || c.held == nil || c.attempts == maxAttempts {
		return false
	}
	switch cause {
	case pisn.CauseChannelUnavailable, pisn.CauseChannelNonexistent:
		c.refusedOn, c.refused = l.link, l.circuit
	case pisn.CauseTemporaryFailure, pisn.CauseCongestion, pisn.CauseTimerExpiry:
		c.avoid |= 1 << slices.Index(c.route, l.link)
		if k, _ := c.freeCircuit(); k == nil && c.victim() == nil {
			return false
		}
	default:
		return false
	}
	l.release()
	c.attempts++
	c.Out = &Leg{node: c.node, call: c, link: l.link, independent: l.independent}
	c.seizeOrRefuse()
	return true
}
