package subscribers

import (
	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
)

// Provider stands for the service provider where a method asks who acts. He may do everything.
const Provider isi.ITSI = 0

// Interrogate returns a subscriber's profile to himself or to a user who is
// authorized for him, if Call Retention is provided for every basic service
// named, or else for any (clauses 4.2.2.1.5 and 4.2.3.1.5).
func (r *Registry) Interrogate(by, identity isi.ITSI, basics ...Basic) (Profile, error) {
	if identity == 0 {
		return Profile{}, refuse(InsufficientInformation, "no identity is named")
	}
	if by != identity {
		if _, err := r.authority(by, identity, "interrogate", func(Authority) bool { return true }); err != nil {
			return Profile{}, err
		}
	}
	p := r.Profile(identity)
	if _, err := subscribed(identity, p, basics); err != nil {
		return Profile{}, err
	}
	return p, nil
}

// Define gives a subscriber another range, for the basic services named or for
// all that he has (clauses 4.2.2.1.3 and 4.2.3.1.3). It provides nothing new.
func (r *Registry) Define(by, identity isi.ITSI, allowed Range, basics ...Basic) error {
	limit, err := r.authority(by, identity, "define the range of", func(a Authority) bool { return a.Define })
	if err != nil {
		return err
	}
	return r.revise(identity, basics, func(_ Basic, s *Setting) error {
		if err := allowed.Check(); err != nil {
			return refuse(Invalid, "%v", err)
		}
		if allowed.Max > limit {
			return refuse(RangeTooLarge, "%v may give up to %v, not %v", by, limit, allowed.Max)
		}
		s.Range = allowed
		return nil
	})
}

// Activate switches Call Retention on for a subscriber, for the basic services
// named or for all that he has. A value, which must be within his range, becomes
// his default (clauses 4.2.2.1.2 and 4.2.3.1.2).
func (r *Registry) Activate(by, identity isi.ITSI, crv isi.Opt[anfisiss.CRV], basics ...Basic) error {
	limit, err := r.authority(by, identity, "activate", mayActivate)
	if err != nil {
		return err
	}
	return r.revise(identity, basics, func(basic Basic, s *Setting) error {
		s.State, s.Default = Active, crv.Or(s.Default)
		switch {
		case s.Nearest(s.Default) != s.Default:
			return refuse(OutsideRange, "%v may have %v to %v for %v calls, not %v", identity, s.Min, s.Max, basic, s.Default)
		case crv.Set && crv.Value > limit:
			return refuse(OutsideRange, "%v may give up to %v, not %v", by, limit, crv.Value)
		}
		return nil
	})
}

// Deactivate undoes Activate. The range is kept for the next activation.
func (r *Registry) Deactivate(by, identity isi.ITSI, basics ...Basic) error {
	if _, err := r.authority(by, identity, "deactivate", mayActivate); err != nil {
		return err
	}
	return r.revise(identity, basics, func(_ Basic, s *Setting) error {
		s.State = Inactive
		return nil
	})
}

func mayActivate(a Authority) bool { return a.Activate }

// authority returns the highest value that a user may give an identity under
// any of his registrations that has the right.
func (r *Registry) authority(by, identity isi.ITSI, act string, right func(Authority) bool) (limit anfisiss.CRV, err error) {
	if by == Provider {
		return anfisiss.CRVTotal, nil
	}
	err = refuse(Unauthorized, "%v is not authorized to %s %v", by, act, identity)
	for _, a := range r.authorized {
		if a.User == by && a.First <= identity && identity <= a.Last && right(a) {
			limit, err = max(limit, a.MaxCRV.Or(anfisiss.CRVTotal)), nil
		}
	}
	return limit, err
}

// revise edits the settings of the basic services named, or of all that are provided.
func (r *Registry) revise(identity isi.ITSI, basics []Basic, edit func(Basic, *Setting) error) error {
	if err := r.checkHome(identity); err != nil {
		return err
	}
	p := r.Profile(identity)
	basics, err := subscribed(identity, p, basics)
	if err != nil {
		return err
	}
	change := Change{Identity: identity}
	for _, basic := range basics {
		setting := p.CRT[basic]
		if err := edit(basic, &setting); err != nil {
			return err
		}
		if setting != p.CRT[basic] {
			change.set(basic, setting)
		}
	}
	return r.amend(change)
}

// subscribed returns the basic services named if all have Call Retention, or if
// none is named those that have.
func subscribed(identity isi.ITSI, p Profile, named []Basic) (provided []Basic, err error) {
	if _, err := partsOf(named); err != nil {
		return nil, err
	}
	for basic := range NumBasics {
		if p.CRT[basic].State != NotProvided {
			provided = append(provided, basic)
		}
	}
	if provided == nil {
		return nil, refuse(NotSubscribed, "%v has no call retention", identity)
	}
	for _, basic := range named {
		if p.CRT[basic].State == NotProvided {
			return nil, refuse(BasicNotSubscribed, "%v has no call retention for %v calls", identity, basic)
		}
	}
	if len(named) > 0 {
		return named, nil
	}
	return provided, nil
}
