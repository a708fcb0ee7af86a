// Package subscribers knows which services each user and group may use, and
// manages them as stage 1 of Call Retention describes (ETS 300 392-10-24).
//
// A [Profile] is made of three layers: what is generally available, the
// configured [Block], and the stored [Entry]. A visitor's comes from [Migrants].
//
// The methods that change something must be called within an event of the node,
// such as [ssbridge.Node.Do]. A change takes effect at once, and is durable when
// [ssbridge.Node.WhenStored] says so: acknowledge it only then.
package subscribers

import (
	"iter"
	"slices"
	"sort"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// Migrants knows of users and groups outside their own SwMI. Package mobility implements it.
type Migrants interface {
	// Visitor returns what a user or group of another SwMI is served with here.
	Visitor(isi.ITSI) (Profile, bool)
	// CameFrom returns the SwMI that a home user has lately returned from.
	CameFrom(isi.ITSI) (isi.MNI, bool)
	// Changed is told that one subscription has changed, and Review that any may have.
	Changed(isi.ITSI)
	Review()
}

// Registry answers the services' questions about subscribers. Its answers take
// logarithmic time at most, and allocate nothing.
type Registry struct {
	node     *ssbridge.Node
	migrants Migrants

	general    Profile
	spans      []span
	authorized []Authority
	visitors   Visitors
	table      table
}

// New returns a registry of the configured subscriptions.
func New(config Config) (*Registry, error) {
	if err := config.Check(); err != nil {
		return nil, err
	}
	r := &Registry{migrants: nobody{}}
	r.Configure(config)
	return r, nil
}

// Configure replaces the configured subscriptions with ones that have passed
// Check. The stored entries stay on top of them.
func (r *Registry) Configure(config Config) {
	r.spans, _ = flatten(config.Blocks)
	r.general = Profile{CCBS: config.General.CCBS, IC: config.General.IC}
	for basic := range NumBasics {
		r.general.CRT[basic] = settingOf(config.General.CRT)
	}
	r.authorized, r.visitors = slices.Clone(config.Authorized), config.Visitors
	if r.visitors.PerPeer == 0 {
		r.visitors.PerPeer = DefaultVisitorsPerPeer
	}
}

// Attach implements ssbridge.Service.
func (r *Registry) Attach(n *ssbridge.Node) {
	r.node = n
	n.Keep(recordKind, r.restore)
}

// Consult gives the registry its source of visitors. Without one there are none.
func (r *Registry) Consult(m Migrants) { r.migrants = m }

// VisitorLimits returns the configured limits, with their defaults filled in.
func (r *Registry) VisitorLimits() Visitors { return r.visitors }

func (r *Registry) isHome(identity isi.ITSI) bool { return identity.MNI() == r.node.MNI() }

// spanFrom returns the first span that does not end below an identity, or nil.
func (r *Registry) spanFrom(identity isi.ITSI) *span {
	if i := sort.Search(len(r.spans), func(i int) bool { return r.spans[i].last >= identity }); i < len(r.spans) {
		return &r.spans[i]
	}
	return nil
}

func (r *Registry) block(identity isi.ITSI) *Entry {
	if s := r.spanFrom(identity); s != nil && s.first <= identity {
		return &s.entry
	}
	return nil
}

func (r *Registry) configured(identity isi.ITSI) (p Profile) {
	if r.isHome(identity) {
		p = r.general
	}
	if block := r.block(identity); block != nil {
		p = block.Over(p)
	}
	return p
}

// Profile returns what a user or group is served with.
func (r *Registry) Profile(identity isi.ITSI) Profile {
	if !r.isHome(identity) {
		if p, visiting := r.migrants.Visitor(identity); visiting {
			return p
		}
	}
	entry := r.Entry(identity)
	return entry.Over(r.configured(identity))
}

// Entry returns what is stored about an identity.
func (r *Registry) Entry(identity isi.ITSI) Entry {
	if !r.isHome(identity) {
		return Entry{}
	}
	return r.table.get(identity.SSI()).unpack()
}

// Retention returns a user's or group's range for a basic service, if Call
// Retention is provided and active.
func (r *Registry) Retention(identity isi.ITSI, service isi.BasicService) (Range, bool) {
	if s := r.Profile(identity).CRT[BasicOf(service)]; s.State == Active {
		return s.Range, true
	}
	return Range{}, false
}

// Has reports whether a service is provided to a user or group.
func (r *Registry) Has(identity isi.ITSI, service anfisiss.SSType) bool {
	return r.Profile(identity).Has(service)
}

// IsGroup reports whether an identity is known to be a group's.
func (r *Registry) IsGroup(identity isi.ITSI) bool { return r.Profile(identity).Group }

// CameFrom returns the SwMI that a home user has lately returned from.
func (r *Registry) CameFrom(user isi.ITSI) (isi.MNI, bool) { return r.migrants.CameFrom(user) }

// Identities yields in order the home identities from an SSI on that have an
// entry, and with configured also those in a block. Use it up within one event.
func (r *Registry) Identities(from isi.SSI, configured bool) iter.Seq[isi.ITSI] {
	return func(yield func(isi.ITSI) bool) {
		stored := r.table.next(from)
		for ssi := from; ssi <= isi.MaxSSI; ssi++ {
			if stored < ssi {
				stored = r.table.next(ssi)
			}
			identity := isi.NewITSI(r.node.MNI(), ssi)
			ssi = stored
			if s := r.spanFrom(identity); configured && s != nil && r.isHome(s.first) {
				ssi = min(ssi, max(s.first, identity).SSI())
			}
			if ssi > isi.MaxSSI || !yield(isi.NewITSI(r.node.MNI(), ssi)) {
				return
			}
		}
	}
}

// nobody is the Migrants of a node without mobility.
type nobody struct{}

func (nobody) Visitor(isi.ITSI) (Profile, bool)  { return Profile{}, false }
func (nobody) CameFrom(isi.ITSI) (isi.MNI, bool) { return 0, false }
func (nobody) Changed(isi.ITSI)                  {}
func (nobody) Review()                           {}
