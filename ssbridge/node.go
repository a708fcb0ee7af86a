package ssbridge

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

// Node is the state of one gateway.
type Node struct {
	config   Config
	hooks    hooks
	links    []*link // by LinkID, removed ones too
	routes   routes
	home     homeSide
	peers    map[isi.MNI]*peer
	groups   map[isi.ITSI][]*Call
	calls    map[CallID]*Call
	lastID   CallID
	draining bool
	timers   timers
	store    durability

	// What lasts for one event, kept for its storage.
	now       time.Time
	nanos     int64
	effects   Effects
	deferred  []func()
	wire      []byte // the bytes of effects.Sends
	scratch   []byte
	message   pisn.Message
	container anfisiss.Container
	signals   signals
	serial    uint32      // of the last Invoke received
	answering *Leg        // whose message is being received
	answers   []rose.APDU // for that leg
}

// New returns a node with all links down and the home SwMI detached.
func New(config Config, services ...Service) (*Node, error) {
	n := &Node{
		hooks:  newHooks(services),
		home:   homeSide{legs: map[string]*Leg{}, newest: map[isi.ITSI]*Leg{}},
		peers:  map[isi.MNI]*peer{},
		groups: map[isi.ITSI][]*Call{},
		calls:  map[CallID]*Call{},
		store:  durability{keepers: map[RecordKind]Keeper{}},
	}
	config.fillDefaults()
	if err := config.check(); err != nil {
		return nil, err
	}
	n.configure(config)
	for _, service := range services {
		service.Attach(n)
	}
	return n, nil
}

// Open starts the services' work on what was restored. It is the first event.
func (n *Node) Open(now time.Time) *Effects {
	return n.Do(now, func() {
		for _, s := range n.hooks.openers {
			s.Open()
		}
	})
}

// Do runs f as an event. Whoever changes a service from outside does it in f.
func (n *Node) Do(now time.Time, f func()) *Effects {
	n.begin(now)
	f()
	return n.finish()
}

// Defer runs f later in the present event, when the work at hand is complete.
func (n *Node) Defer(f func()) { n.deferred = append(n.deferred, f) }

// Now returns the time of the present event.
func (n *Node) Now() time.Time { return n.now }

// MNI returns the home SwMI's identity.
func (n *Node) MNI() isi.MNI { return n.config.MNI }

// Numbering returns the numbering plan of the PISN links.
func (n *Node) Numbering() *pisn.Numbering { return n.config.Numbering }

// Reconfigure applies a new configuration, or on an error changes nothing.
// Links are matched by name. One that is gone, or whose protocol or numbering of
// circuits has changed, loses its calls; the others keep them, and their LinkID.
func (n *Node) Reconfigure(now time.Time, config Config) (*Effects, error) {
	config.fillDefaults()
	err := config.check()
	if err == nil && config.MNI != n.config.MNI {
		err = fmt.Errorf("the node's MNI cannot change from %v while it runs", n.config.MNI)
	}
	return n.Do(now, func() {
		if err == nil {
			n.configure(config)
		}
	}), err
}

func (n *Node) configure(config Config) {
	if config.Numbering == nil {
		config.Numbering = new(pisn.Numbering)
	}
	n.config = config
	for _, l := range n.links {
		if !slices.ContainsFunc(config.Links, func(c LinkConfig) bool { return c.Name == l.Name }) {
			l.retire()
		}
	}
	for _, c := range config.Links {
		id, known := n.Link(c.Name)
		if !known {
			id = LinkID(len(n.links))
			n.links = append(n.links, &link{LinkConfig: c, node: n, id: id, legs: map[legKey]*Leg{}})
		}
		n.links[id].configure(c)
	}
	n.routes = newRoutes(&n.config, n.links)
}

// Drain makes the node refuse new calls, except pre-emptive ones.
func (n *Node) Drain() { n.draining = true }

// ClearAll clears every call, as before a shutdown.
func (n *Node) ClearAll(now time.Time) *Effects {
	return n.Do(now, func() {
		n.blockAll()
		for _, c := range n.sortedCalls() {
			c.Drop(isi.CauseSwMIRequest, "the gateway stops")
		}
	})
}

// blockAll keeps a circuit that is freed from going to a waiting call.
func (n *Node) blockAll() {
	for _, l := range n.links {
		l.blocked = true
	}
}

func (n *Node) sortedCalls() []*Call {
	return slices.SortedFunc(maps.Values(n.calls), func(a, b *Call) int { return cmp.Compare(a.id, b.id) })
}

func (n *Node) begin(now time.Time) {
	n.now, n.nanos = now, now.UnixNano()
	n.effects.reset()
	n.wire = n.wire[:0]
}

func (n *Node) finish() *Effects {
	n.runDeferred()
	n.effects.Deadline = n.timers.deadline()
	return &n.effects
}

// runDeferred ends one step of work. No signal is in use between steps.
func (n *Node) runDeferred() {
	for i := 0; i < len(n.deferred); i++ {
		n.signals.endStep()
		n.deferred[i]()
	}
	clear(n.deferred)
	n.deferred = n.deferred[:0]
	n.signals.endStep()
}
