package ssbridge

import (
	"math/bits"
	"slices"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

// routes is the configuration's answer to where things go.
type routes struct {
	toSwMI   map[isi.MNI]route
	byNumber map[string]isi.MNI
	byName   map[string][]*link  // each PISN link, as a route of one
	gateways map[isi.SSI][]*link // by GatewaySSI
}

type route struct {
	number string
	links  []*link
}

func newRoutes(config *Config, links []*link) routes {
	r := routes{
		toSwMI:   map[isi.MNI]route{config.MNI: {number: config.Number}},
		byNumber: map[string]isi.MNI{config.Number: config.MNI},
		byName:   map[string][]*link{},
		gateways: map[isi.SSI][]*link{},
	}
	for _, k := range links {
		switch {
		case k.retired:
		case k.Protocol == ISI:
			for _, swmi := range k.SwMIs {
				r.toSwMI[swmi.MNI] = route{swmi.Number, append(r.toSwMI[swmi.MNI].links, k)}
				r.byNumber[swmi.Number] = swmi.MNI
			}
		default:
			r.byName[k.Name] = []*link{k}
			if k.GatewaySSI != 0 && r.gateways[k.GatewaySSI] == nil {
				r.gateways[k.GatewaySSI] = r.byName[k.Name]
			}
		}
	}
	return r
}

// swmiOf returns the SwMI that a called number names. No number means this one.
func (r *routes) swmiOf(number []byte, home isi.MNI) (isi.MNI, bool) {
	if len(number) == 0 {
		return home, true
	}
	mni, known := r.byNumber[string(number)]
	return mni, known
}

// pisnRoute returns the PISN link behind which an identity lives, or nil.
func (n *Node) pisnRoute(identity isi.ITSI) []*link {
	if identity.MNI() == n.MNI() && len(n.routes.gateways) > 0 {
		if links := n.routes.gateways[identity.SSI()]; links != nil {
			return links
		}
	}
	if len(n.routes.byName) == 0 {
		return nil
	}
	return n.routes.byName[n.config.Numbering.Link(identity)]
}

// PISNLink returns the QSIG or DSS1 link behind which an identity lives, or nil.
func (n *Node) PISNLink(identity isi.ITSI) *LinkConfig {
	if links := n.pisnRoute(identity); links != nil {
		return &links[0].LinkConfig
	}
	return nil
}

// Locate returns the SwMI that calls to a user or group go to.
func (n *Node) Locate(identity isi.ITSI) isi.MNI {
	if n.pisnRoute(identity) != nil {
		return n.MNI()
	}
	for _, locator := range n.hooks.locators {
		if mni, known := locator.Locate(identity); known {
			return mni
		}
	}
	return identity.MNI()
}

// findRoute settles where the call goes, and gives it its outgoing leg.
func (c *Call) findRoute() refusal {
	n := c.node
	transit := c.In.Is(ISI) && c.Destination != n.MNI()
	// A call to a home user or group that has migrated follows.
	follows := c.In.Is(ISI) && !transit && (c.Kind == KindIndividual || c.Kind == KindGroup) && c.Called.MNI() == n.MNI()
	if c.Destination == 0 || follows {
		c.Destination = n.Locate(c.Called)
	}
	if c.Destination != n.MNI() {
		c.route = n.routes.toSwMI[c.Destination].links
	} else if c.Kind == KindIndividual {
		c.route = n.pisnRoute(c.Called)
	}
	if i := slices.Index(c.route, c.In.link); transit && i >= 0 {
		c.avoid |= 1 << i
	}
	switch {
	case c.Destination != n.MNI() && bits.OnesCount64(c.avoid) == len(c.route):
		return refusal{cause: pisn.CauseNoRoute, why: "no link leads to " + c.Destination.String()}
	case c.route != nil && c.transits > n.config.MaxTransit:
		return refusal{cause: pisn.CauseRoutingError, why: "the set-up has passed too many nodes"}
	case c.route != nil && c.route[0].Protocol.PISN():
		if _, ok := n.NumberOf(c.Called, c.CalledDigits); !ok {
			return refusal{pisn.CauseInvalidNumberFormat, isi.CauseUnknownExternalIdentity, "the call to a gateway has no external number"}
		}
	}
	c.legs[1] = Leg{node: n, call: c, independent: c.In.independent}
	if c.Out = &c.legs[1]; c.route != nil {
		c.Out.link = c.route[0] // until a circuit is seized; all speak one protocol
	}
	return refusal{}
}
