package crt

import (
	"cmp"
	"slices"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// groupValues are the values that the controlling SwMI holds for one group call
// (clause 5.4.2.5). A caller who has a leg has his value on that.
type groupValues struct {
	group, caller value
	left          anfisiss.CRV // the highest of the callers who have left
}

// fromController takes what the home SwMI sends on a leg of a group call that it
// controls: CRT-B speaks for the group, and CRT-F for a caller at home.
func (v *Service) fromController(s *ssbridge.Signal) {
	c := s.Call
	forward, backward := takeRequests(s)
	values, known := v.groups[c.Called]
	first := s.Kind == ssbridge.Setup && !known
	if first {
		values.caller = inherited(s)
	}
	values.group = cmp.Or(v.grant(s, c.Called, backward, false), values.group)
	if first && !values.group.Set {
		values.group = v.groupDefault(c)
	}
	values.caller = cmp.Or(v.grant(s, c.Calling, forward, first && c.Outsider && !values.caller.Set), values.caller)
	v.groups[c.Called] = values
	changed := v.spread(c)
	// A caller's SwMI hears the value with the answer, and of later changes.
	due := changed && (!s.Backward || c.Answered()) || s.Kind == ssbridge.Connect && c.Retention(true).Set
	if due && s.To.Is(ssbridge.ISI) {
		s.Add(isiPDU(c, s.Backward))
	}
}

// fromGroupCaller takes in a leg from a caller's SwMI, or a change of his value.
func (v *Service) fromGroupCaller(s *ssbridge.Signal) {
	c := s.Call
	if _, known := v.groups[c.Called]; !known {
		v.groups[c.Called] = groupValues{group: v.groupDefault(c)}
	}
	if v.spread(c) {
		tell(c)
	}
}

// groupDefault follows stage 1: a member's call gets the group's value, and an
// outsider's keeps his own.
func (v *Service) groupDefault(c *ssbridge.Call) value {
	allowed, provided := v.subscribers.Retention(c.Called, c.BasicService)
	if !provided || c.Outsider {
		return value{}
	}
	return isi.Some(allowed.Default)
}

// spread gives every leg of the group call the highest value of all the others,
// and tells their SwMIs. For the leg at hand it only reports whether it changed.
func (v *Service) spread(current *ssbridge.Call) (changed bool) {
	legs := v.node.GroupCalls(current.Called)
	values := v.groups[current.Called]
	var callers [anfisiss.CRVTotal + 1]int
	for _, c := range legs {
		if c.Kind == ssbridge.KindGroup {
			callers[c.Retention(false).Value]++
		}
	}
	for _, c := range legs {
		toCaller := c.Kind == ssbridge.KindGroup
		crv := value{Value: max(values.group.Value, values.caller.Value, values.left)}
		crv.Set = values.group.Set || values.caller.Set || values.left != anfisiss.CRVNone
		for level := anfisiss.CRVLow; level <= anfisiss.CRVTotal; level++ {
			if own := toCaller && c.Retention(false).Value == level; callers[level] > int(isi.Bit(own)) {
				crv = isi.Some(max(crv.Value, level))
			}
		}
		if old := c.Retention(toCaller); old.Value == crv.Value && (old.Set || !crv.Set) {
			continue
		}
		c.Retain(toCaller, crv.Value)
		if c == current {
			changed = true
		} else {
			tell(c)
		}
	}
	return changed
}

// tell sends both sides of a controlled leg its new value.
func tell(c *ssbridge.Call) {
	toCaller := c.Kind == ssbridge.KindGroup
	near := c.Controller()
	far := near.Other()
	if far.Is(ssbridge.ISI) && (!toCaller || c.Answered()) {
		far.Tell(isiPDU(c, toCaller))
	} else if far.Is(ssbridge.Home) {
		far.Tell()
	}
	near.Tell()
}

// leaveGroup forgets a group call's values with its last leg. Until then it keeps
// that of a caller who has taken part, but not that of one who was refused.
func (v *Service) leaveGroup(c *ssbridge.Call) {
	legs := v.node.GroupCalls(c.Called)
	values, own := v.groups[c.Called], c.Retention(false)
	switch {
	case len(legs) == 1 && legs[0] == c:
		delete(v.groups, c.Called)
	case c.Kind != ssbridge.KindGroup || own.Value <= values.left || !slices.Contains(legs, c):
	case c.Answered():
		values.left = own.Value
		v.groups[c.Called] = values
	default:
		v.node.Defer(func() { v.spread(c) })
	}
}
