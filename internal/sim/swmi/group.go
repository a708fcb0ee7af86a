package swmi

import (
	"slices"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

const groupService = isi.BasicService(isi.PointToMultipoint) << 2

// Group is a group that this SwMI controls. It has one call at a time, which
// ends when its caller leaves.
type Group struct {
	GTSI isi.ITSI
	// Members are the other SwMIs that it has members in.
	Members []isi.MNI

	at       *SwMI
	legs     []*Call              // the caller's first
	initiate *isi.GCSetupInitiate // of its call
}

// AddGroup makes a group with members in other SwMIs.
func (s *SwMI) AddGroup(ssi isi.SSI, members ...isi.MNI) *Group {
	g := &Group{GTSI: isi.NewITSI(s.mni, ssi), Members: members, at: s}
	s.groups[g.GTSI] = g
	return g
}

// Legs returns the legs of the group's call, the caller's first.
func (g *Group) Legs() []*Call { return slices.Clone(g.legs) }

func (s *SwMI) groupCalled(m ssbridge.HomeMessage, setup *isi.GCOriginatingSetup) {
	g, c := s.groups[setup.Called], s.newCall(m.Call, nil)
	c.update(m)
	c.inGroup = true
	switch {
	case g == nil:
		c.Clear(isi.CauseUnknownGroup)
		return
	case len(g.legs) > 0:
		c.Clear(isi.CauseCalledBusy)
		return
	}
	g.initiate = &isi.GCSetupInitiate{
		Originating: setup.Originating, Calling: setup.Calling, Called: g.GTSI, Priority: setup.Priority, BasicService: setup.BasicService,
	}
	c.group, c.Connected, g.legs = g, true, []*Call{c}
	s.report(g.GTSI)
	c.Send(g.initiate)
	for _, member := range g.Members {
		if member != setup.Originating {
			g.Invite(member)
		}
	}
}

// Invite brings a SwMI into the group's call, if there is one. Whether that SwMI
// is in it already is left to the gateway.
func (g *Group) Invite(member isi.MNI) {
	if len(g.legs) == 0 {
		return
	}
	leg := g.at.newCall("", nil)
	leg.group, leg.inGroup, g.legs = g, true, append(g.legs, leg)
	g.at.send(ssbridge.HomeMessage{Call: leg.Handle, To: member, PDUs: ssbridge.PDUs{g.initiate}})
}

func (g *Group) leave(c *Call) {
	at := slices.Index(g.legs, c)
	if at > 0 {
		g.legs = slices.Delete(g.legs, at, at+1)
	} else if at == 0 {
		others := g.legs[1:]
		g.legs = nil
		for _, leg := range others {
			leg.Clear(isi.CauseUserRequest)
		}
		g.at.report(g.GTSI)
	}
}
