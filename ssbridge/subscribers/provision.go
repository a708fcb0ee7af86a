package subscribers

import (
	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// EventChanged tells a user or group that its Call Retention has been changed.
const EventChanged ssbridge.HomeEvent = "crv-changed"

// Provision is what the service provider gives. What it does not name stays as it is.
type Provision struct {
	CRT isi.Opt[Range]
	// Basics are the basic services that CRT is for; none means all.
	Basics   []Basic
	CCBS, IC bool
	// Group says whether the identity is a group's.
	Group isi.Opt[bool]
}

// Provide provides services, and so activates them (clauses 4.2.1 and 4.2.2.1.1).
func (r *Registry) Provide(identity isi.ITSI, p Provision) error {
	parts, err := partsOf(p.Basics)
	switch {
	case err != nil:
		return err
	case !p.CRT.Set && len(p.Basics) > 0:
		return refuse(InsufficientInformation, "a basic service is named, but no range for it")
	case !p.CRT.Set && !p.CCBS && !p.IC && !p.Group.Set:
		return refuse(InsufficientInformation, "no service is named")
	}
	given := Profile{Group: p.Group.Value, CCBS: true, IC: true}
	for basic := range NumBasics {
		given.CRT[basic] = settingOf(p.CRT)
	}
	parts = parts.only(p.CRT.Set) | PartCCBS.only(p.CCBS) | PartIC.only(p.IC) | PartGroup.only(p.Group.Set)
	return r.amend(Change{identity, parts, given.Entry()})
}

// Withdraw takes services away, even ones that are configured or generally
// available (clause 4.2.1). Call Retention goes for the basic services named, or for all.
func (r *Registry) Withdraw(identity isi.ITSI, services []anfisiss.SSType, basics ...Basic) error {
	crt, err := partsOf(basics)
	if err != nil {
		return err
	}
	var parts Parts
	for _, service := range services {
		part := crt.only(service == anfisiss.CRT) | PartCCBS.only(service == anfisiss.CCBS) | PartIC.only(service == anfisiss.IC)
		if part == 0 {
			return refuse(Invalid, "service %v is not crt, ccbs or ic", service)
		}
		parts |= part
	}
	switch {
	case parts == 0:
		return refuse(InsufficientInformation, "no service is named")
	case len(basics) > 0 && parts != crt:
		return refuse(Invalid, "only crt is withdrawn per basic service")
	}
	return r.amend(Change{identity, parts, Profile{}.Entry()})
}

// Reset forgets what is stored about an identity, which is then as configured.
func (r *Registry) Reset(identity isi.ITSI) error {
	return r.amend(Change{Identity: identity, Parts: AllParts})
}

// Inherit gives a dynamically assigned group its creator's values (clause 4.3.28).
// They are a copy, and do not follow his. [Registry.Reset] dissolves the group.
func (r *Registry) Inherit(group, creator isi.ITSI) error {
	entry, own := r.Entry(group), r.Profile(creator)
	known := entry != Entry{} || r.block(group) != nil
	switch {
	case creator == 0:
		return refuse(InsufficientInformation, "no creator is named")
	case known && !r.IsGroup(group) || group == creator:
		return refuse(NotAGroup, "%v is a user's identity", group)
	case !own.Has(anfisiss.CRT):
		return refuse(NotSubscribed, "%v has no call retention to pass on", creator)
	}
	own.Group = true
	return r.amend(Change{group, PartCRT | PartGroup, own.Entry()})
}

// amend makes one change, and once that is stored tells those whom it concerns.
func (r *Registry) amend(c Change) error {
	before := r.Profile(c.Identity)
	if changed, err := r.apply(c); changed == 0 {
		return err
	}
	after := r.Profile(c.Identity)
	r.node.Note(ssbridge.Note{Kind: ssbridge.NoteService, Service: "subscribers", Calling: c.Identity, Code: "changed", Why: after.String()})
	r.node.WhenStored(func(error) { // the change is in force even while the store fails
		r.migrants.Changed(c.Identity)
		if before.CRT != after.CRT {
			r.node.TellHome(after.Notice(c.Identity, EventChanged))
		}
	})
	return nil
}

// Apply makes all the changes or none, and returns how many altered an entry.
// It is for whole fleets, a few thousand at a time and in order of identity, and
// sends the users no notice.
func (r *Registry) Apply(changes []Change) (int, error) {
	changed, err := r.apply(changes...)
	if changed > 0 {
		r.node.WhenStored(func(error) { r.migrants.Review() })
	}
	return changed, err
}

// Preview returns an identity's profile as a change would leave it, and whether
// the change would alter its entry.
func (r *Registry) Preview(c Change) (after Profile, alters bool) {
	old := r.Entry(c.Identity)
	entry := c.On(old)
	return entry.Over(r.configured(c.Identity)), entry.pack() != old.pack()
}

func (r *Registry) apply(changes ...Change) (changed int, err error) {
	for i := range changes {
		c := &changes[i]
		if err := r.checkHome(c.Identity); err != nil {
			return 0, err
		}
		if err := c.check(); err != nil {
			return 0, refuse(Invalid, "%v: %v", c.Identity, err)
		}
	}
	if r.node.StoreFailing() {
		return 0, refuse(StoreFailing, "nothing can be stored at present")
	}
	unsaved := false
	for i := range changes {
		c := &changes[i]
		old := r.table.get(c.Identity.SSI())
		if entry := c.On(old.unpack()); entry.pack() != old {
			r.table.put(c.Identity.SSI(), entry.pack())
			changed, unsaved = changed+1, true
		}
		if unsaved && (i+1 == len(changes) || changes[i+1].Identity/pageSpan != c.Identity/pageSpan) {
			r.savePage(c.Identity)
			unsaved = false
		}
	}
	return changed, nil
}

func (r *Registry) checkHome(identity isi.ITSI) error {
	switch {
	case identity == 0:
		return refuse(InsufficientInformation, "no identity is named")
	case !r.isHome(identity):
		return refuse(OtherSwMI, "%v is not of this SwMI, %v", identity, r.node.MNI())
	}
	return nil
}

// partsOf returns the parts of the basic services named, or of all.
func partsOf(basics []Basic) (Parts, error) {
	parts := PartCRT.only(len(basics) == 0)
	for _, basic := range basics {
		if basic >= NumBasics {
			return 0, refuse(Invalid, "there is no basic service %v", basic)
		}
		parts |= basic.Part()
	}
	return parts, nil
}

func (p Parts) only(wanted bool) Parts { return p * Parts(isi.Bit(wanted)) }
