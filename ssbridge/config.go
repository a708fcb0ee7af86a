package ssbridge

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

// Config describes a node. Zero values of limits and timers mean their defaults.
type Config struct {
	MNI    isi.MNI // the home SwMI
	Number string  // its PISN number
	Links  []LinkConfig
	// Numbering maps identities to numbers on PISN links. It may be nil.
	Numbering  *pisn.Numbering
	Preemption Preemption
	Timers     CallTimers
	// HomeServices are the services that the home SwMI runs itself. Their PDUs
	// are handed to it where an end node would refuse them.
	HomeServices []anfisiss.SSType
	// HomeShortData hands ANF-ISISD to the home SwMI likewise.
	HomeShortData bool
	// MaxHomeCalls bounds the calls that the home SwMI takes part in.
	MaxHomeCalls int
	// MaxTransit is the most transit nodes that a set-up may have passed.
	MaxTransit uint8
	// Transitions adds a Note for each change of state.
	Transitions bool
}

// Protocol is what a leg speaks.
type Protocol uint8

// The protocols. A link has any but Home.
const (
	ISI Protocol = iota
	QSIG
	DSS1
	Home
)

var protocolNames = names[Protocol]{"isi", "qsig", "dss1", "home"}

// String returns the protocol's name in the configuration.
func (p Protocol) String() string { return protocolNames.of(p) }

// MarshalText implements encoding.TextMarshaler.
func (p Protocol) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (p *Protocol) UnmarshalText(text []byte) error { return protocolNames.parse(p, text) }

// PISN reports whether the protocol leads out of TETRA.
func (p Protocol) PISN() bool { return p == QSIG || p == DSS1 }

// Side tells the two ends of a link apart when both pick the same circuit.
type Side uint8

// The sides. Side A prefers odd circuits and keeps one that both have picked.
const (
	SideA Side = iota
	SideB
)

// SwMI names a network in TETRA's terms and in PSS1's.
type SwMI struct {
	MNI    isi.MNI
	Number string
}

// LinkConfig describes one link and the policy at that border.
type LinkConfig struct {
	Name     string
	Protocol Protocol
	Side     Side
	// Circuits is the number of calls at once; zero means no limit.
	Circuits int
	// Timeslots numbers the circuits as E1 timeslots, which leaves out 16.
	Timeslots bool
	// Segmented cuts messages to the size of a D channel.
	Segmented bool
	// Overlap dials in overlap mode on a PISN link.
	Overlap bool
	// SwMIs are the networks that the link leads to and may speak for.
	SwMIs []SwMI
	// AcceptFrom are further networks whose calls it may bring.
	AcceptFrom []isi.MNI
	// Services are the permitted services; unset means all, known or not.
	Services isi.Opt[[]anfisiss.SSType]
	// MaxCRV is the highest protection granted to the peer; unset means total.
	MaxCRV isi.Opt[anfisiss.CRV]
	// MaxPriority is the highest priority of a call from an ISI peer; unset means emergency.
	MaxPriority isi.Opt[isi.Priority]
	// GatewaySSI, if not zero, stands for the numbers outside the numbering plan.
	GatewaySSI isi.SSI
	// Protection and Interruption map ECMA-264 levels; unset means the defaults.
	Protection   isi.Opt[pisn.ProtectionMap]
	Interruption isi.Opt[pisn.InterruptionMap]
	// ReleaseConnection asks a PBX not to keep a signalling connection for as
	// long as a call completion request stands.
	ReleaseConnection bool
	Limits            Limits
}

// Permits reports whether a service may cross the link.
func (c *LinkConfig) Permits(service anfisiss.SSType) bool {
	return !c.Services.Set || slices.Contains(c.Services.Value, service)
}

// speaksFor reports whether the link may bring what a SwMI has started.
func (c *LinkConfig) speaksFor(mni isi.MNI) bool {
	return slices.Contains(c.AcceptFrom, mni) ||
		slices.ContainsFunc(c.SwMIs, func(s SwMI) bool { return s.MNI == mni })
}

// Limits protect the node from one link. Pre-emptive calls are exempt from
// SetupRate, and may bring the calls up to twice Calls.
type Limits struct {
	SetupRate   int // set-ups a second from the peer; as many may come at once
	Calls       int
	Connections int // call-independent ones
}

// The default limits, and those that are fixed.
const (
	DefaultSetupRate    = 2000
	DefaultCalls        = 10000
	DefaultConnections  = 2000
	DefaultMaxHomeCalls = 200000
	DefaultMaxTransit   = 8
	// MaxLinkCalls keeps twice Limits.Calls within the call references of a link.
	MaxLinkCalls = 15000
	// MaxRouteLinks is the most links to one SwMI.
	MaxRouteLinks = 64
	// ErrorRate is how many error replies a link is sent in a second.
	ErrorRate = 200
	// FloodRate is how many octets a second one call may bring for a link, or a
	// home SwMI, that is congested: a whole D channel. Past it the call is cleared.
	FloodRate = 8192
	// MaxPDUs is the most PDUs or operations taken from one message.
	MaxPDUs = 32
)

// Preemption is the operator's rule for taking a circuit from another call.
type Preemption struct {
	// Beats gives the highest CRV that priorities 12 to 15 may take. Unset
	// takes nothing.
	Beats [4]isi.Opt[anfisiss.CRV]
	// Warning is the notice that a call is given before it is taken.
	Warning time.Duration
}

// DefaultPreemption returns the rule that agrees with ECMA-264.
func DefaultPreemption() Preemption {
	return Preemption{Beats: [4]isi.Opt[anfisiss.CRV]{
		isi.Some(anfisiss.CRVNone), isi.Some(anfisiss.CRVLow),
		isi.Some(anfisiss.CRVMedium), isi.Some(anfisiss.CRVMedium),
	}}
}

// MayTake reports whether a call of one priority may take the resources of a
// call with another priority and a CRV. A home SwMI can use it for busy users.
func (p *Preemption) MayTake(priority, other isi.Priority, crv anfisiss.CRV) bool {
	if !priority.Preemptive() || priority > isi.PriorityEmergency || other >= priority {
		return false
	}
	highest := p.Beats[priority-isi.PriorityPreemptive]
	return highest.Set && crv <= highest.Value
}

func (c *Config) fillDefaults() {
	c.MaxHomeCalls = cmp.Or(c.MaxHomeCalls, DefaultMaxHomeCalls)
	c.MaxTransit = cmp.Or(c.MaxTransit, DefaultMaxTransit)
	c.Links = slices.Clone(c.Links)
	for i := range c.Links {
		limits := &c.Links[i].Limits
		limits.SetupRate = cmp.Or(limits.SetupRate, DefaultSetupRate)
		limits.Calls = cmp.Or(limits.Calls, DefaultCalls)
		limits.Connections = cmp.Or(limits.Connections, DefaultConnections)
	}
	FillTimers(&c.Timers, callTimerTable)
}

func (c *Config) check() error {
	numbers := map[string]isi.MNI{c.Number: c.MNI}
	names, links := map[string]bool{}, map[isi.MNI]int{}
	for i := range c.Links {
		l := &c.Links[i]
		switch {
		case l.Name == "" || names[l.Name]:
			return fmt.Errorf("link %d needs a name of its own, not %q", i+1, l.Name)
		case l.Protocol >= Home:
			return fmt.Errorf("link %s: the protocol must be isi, qsig or dss1", l.Name)
		case l.Circuits < 0 || l.Circuits > MaxLinkCalls:
			return fmt.Errorf("link %s: circuits must be at most %d", l.Name, MaxLinkCalls)
		case min(l.Limits.SetupRate, l.Limits.Calls, l.Limits.Connections) < 0:
			return fmt.Errorf("link %s: a limit must not be negative", l.Name)
		case l.Limits.Calls > MaxLinkCalls:
			return fmt.Errorf("link %s: the limit of calls must be at most %d", l.Name, MaxLinkCalls)
		}
		names[l.Name] = true
		for _, swmi := range l.SwMIs {
			if other, taken := numbers[swmi.Number]; taken && other != swmi.MNI || swmi.MNI == c.MNI {
				return fmt.Errorf("link %s: SwMI %v with number %q collides with another, or with this node", l.Name, swmi.MNI, swmi.Number)
			}
			numbers[swmi.Number] = swmi.MNI
			if links[swmi.MNI]++; links[swmi.MNI] > MaxRouteLinks {
				return fmt.Errorf("link %s: at most %d links may lead to SwMI %v", l.Name, MaxRouteLinks, swmi.MNI)
			}
		}
	}
	return CheckTimers(&c.Timers, callTimerTable)
}
