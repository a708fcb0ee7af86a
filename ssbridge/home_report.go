package ssbridge

import "github.com/isigw/isigw/anfisiss"

// crvs lets a HomeMessage point at a CRV without allocating one.
var crvs = [...]anfisiss.CRV{anfisiss.CRVNone, anfisiss.CRVLow, anfisiss.CRVMedium, anfisiss.CRVTotal}

func (l *Leg) homeMessage(event HomeEvent) HomeMessage {
	m := HomeMessage{Call: l.handle, CallID: l.airID, Event: event, CRV: &crvs[l.call.CRV()]}
	if other := l.Other(); other != nil && other.circuit != 0 {
		m.Link, m.Circuit = other.link.Name, other.circuit
	}
	return m
}

// reportTo tells a leg, if it is a home leg, that the call's CRV has changed.
func (c *Call) reportTo(l *Leg) {
	if l.Is(Home) && l.reported != c.CRV() {
		l.Tell()
	}
}

// join tells the home SwMI to join the circuits of a call that only passes through.
func (c *Call) join() {
	if !c.joined && !c.over && c.In.circuit != 0 && c.Out.circuit != 0 {
		c.joined = true
		c.reportCircuits(EventJoin)
	}
}

func (c *Call) part() {
	if c.joined {
		c.reportCircuits(EventPart)
	}
}

func (c *Call) reportCircuits(event HomeEvent) {
	if c.node.home.attached {
		c.node.TellHome(HomeMessage{Event: event, Circuits: []CircuitRef{c.In.circuitRef(), c.Out.circuitRef()}})
	}
}

func (l *Leg) circuitRef() CircuitRef { return CircuitRef{l.link.Name, l.lastCircuit} }

func (n *Node) listCalls() {
	for _, c := range n.sortedCalls() {
		if c.joined {
			c.reportCircuits(EventStanding)
		}
		for _, l := range [...]*Leg{c.In, c.Out} {
			if l.Is(Home) && l.live() && !l.muted {
				n.TellHome(l.homeMessage(EventStanding))
			}
		}
	}
	n.TellHome(HomeMessage{Event: EventListed})
}
