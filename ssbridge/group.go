package ssbridge

import (
	"slices"

	"github.com/isigw/isigw/isi"
)

// MaxGroupLegs is the most legs of one group's call that its controlling SwMI keeps.
const MaxGroupLegs = 256

// GroupCalls returns the legs of a group call that the home SwMI controls. The
// slice is valid until one is added or cleared.
func (n *Node) GroupCalls(group isi.ITSI) []*Call { return n.groups[group] }

// Controlled reports whether the call is a leg of a group call that the home SwMI controls.
func (c *Call) Controlled() bool { return c.Controller() != nil }

// Controller returns the side on which the home SwMI controls the group call, or nil.
func (c *Call) Controller() *Leg {
	switch {
	case c.Kind == KindGroup && c.Out.Is(Home):
		return c.Out
	case c.Kind == KindParticipation && c.In.Is(Home):
		return c.In
	}
	return nil
}

// farSwMI returns the SwMI that a controlled leg leads to.
func (c *Call) farSwMI() isi.MNI {
	if c.Kind == KindGroup {
		return c.Origin
	}
	return c.Destination
}

// joinGroup enters a routed call among its group's legs, or says why it cannot.
// A second caller in a SwMI that has a leg is let through: whether he joins or
// finds the group busy is the home SwMI's to say.
func (n *Node) joinGroup(c *Call) (refusal string) {
	if !c.Controlled() {
		return ""
	}
	legs := n.groups[c.Called]
	sameSwMI := func(other *Call) bool { return other.farSwMI() == c.Destination }
	switch {
	case len(legs) >= MaxGroupLegs && !c.Priority.Preemptive():
		return "the group call has too many legs"
	case c.Kind == KindParticipation && c.Destination != n.MNI() && slices.ContainsFunc(legs, sameSwMI):
		return "that SwMI is in the group call already"
	}
	n.groups[c.Called] = append(legs, c)
	return ""
}

func (n *Node) leaveGroup(c *Call) {
	if !c.Controlled() {
		return
	}
	if legs := slices.DeleteFunc(n.groups[c.Called], func(other *Call) bool { return other == c }); len(legs) > 0 {
		n.groups[c.Called] = legs
	} else {
		delete(n.groups, c.Called)
	}
}
