package mobility

import (
	"slices"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// settings is Call Retention for every basic service.
type settings = [subscribers.NumBasics]subscribers.Setting

// upTo is what table 21 alone gives: any value up to one, and none unless he asks.
func upTo(highest anfisiss.CRV) (crt settings) {
	for basic := range crt {
		crt[basic] = subscribers.Setting{State: subscribers.Active, Range: subscribers.Range{Max: highest}}
	}
	return crt
}

func highest(p subscribers.Profile) (crv anfisiss.CRV) {
	for _, s := range p.CRT {
		crv = max(crv, s.Max)
	}
	return crv
}

// capped returns a profile without values above a limit, and without what is inactive.
func capped(p subscribers.Profile, limit anfisiss.CRV) subscribers.Profile {
	for basic, s := range p.CRT {
		s.Range = subscribers.Range{Default: min(s.Default, limit), Min: min(s.Min, limit), Max: min(s.Max, limit)}
		if s.State != subscribers.Active {
			s = subscribers.Setting{}
		}
		p.CRT[basic] = s
	}
	return p
}

// taking returns a profile with one service as another has it.
func taking(p subscribers.Profile, service anfisiss.SSType, from subscribers.Profile) subscribers.Profile {
	switch service {
	case anfisiss.CRT:
		p.CRT = from.CRT
	case anfisiss.CCBS:
		p.CCBS = from.CCBS
	case anfisiss.IC:
		p.IC = from.IC
	}
	return p
}

func without(p subscribers.Profile, service anfisiss.SSType) subscribers.Profile {
	return taking(p, service, subscribers.Profile{})
}

// acrossLinks returns what of a profile is active and may cross the links to a SwMI.
func (v *Service) acrossLinks(p subscribers.Profile, mni isi.MNI) subscribers.Profile {
	for _, service := range services {
		if !v.node.Permits(mni, service) {
			p = without(p, service)
		}
	}
	return capped(p, anfisiss.CRVTotal)
}

// supports reports whether the visitors from a SwMI may have a service.
func (v *Service) supports(mni isi.MNI, service anfisiss.SSType) bool {
	allowed := v.subscribers.VisitorLimits().Services
	return slices.Contains(services[:], service) && v.node.Permits(mni, service) &&
		(!allowed.Set || slices.Contains(allowed.Value, service))
}

// redefine holds a visitor's original profile to this node's limits and its links'.
func (v *Service) redefine(p subscribers.Profile, mni isi.MNI) subscribers.Profile {
	for _, service := range services {
		if !v.supports(mni, service) {
			p = without(p, service)
		}
	}
	return capped(p, min(v.node.MaxCRV(mni), v.subscribers.VisitorLimits().MaxCRV.Or(anfisiss.CRVTotal)))
}

// information is the basic migration profile (table 13).
func information(p subscribers.Profile) []isi.SSInformation {
	list := make([]isi.SSInformation, len(services))
	for i, service := range services {
		if list[i].Service = service; p.Has(service) {
			list[i].Status = isi.SSWithProfile
		}
	}
	return list
}

// originalProfiles are the SS-migration profiles (table 15). Table 21 is for one
// direction, so Call Retention has two.
func originalProfiles(p subscribers.Profile) (list []isi.SSProfile) {
	for _, service := range services {
		if !p.Has(service) {
			continue
		}
		list = append(list, isi.SSProfile{Service: service, Contents: contentsOf(p, service, true)})
		if service == anfisiss.CRT {
			list = append(list, isi.SSProfile{Service: service, Contents: contentsOf(p, service, false)})
		}
	}
	return list
}

// contentsOf returns a service's SS-ISI-PROFILE.
func contentsOf(p subscribers.Profile, service anfisiss.SSType, forward bool) isi.Opt[isi.Bits] {
	var bits isi.Bits // every value fits, so there is no error
	switch service {
	case anfisiss.CRT:
		bits, _ = (&anfisiss.CRTProfile{Range: highest(p), Forward: forward}).AppendBits(bits)
	case anfisiss.CCBS:
		bits, _ = (&anfisiss.CCBSProfile{Provided: p.CCBS, Retention: p.CCBS}).AppendBits(bits)
	case anfisiss.IC:
		bits, _ = (&anfisiss.ICProfile{Activated: p.IC}).AppendBits(bits)
	}
	return isi.Some(bits)
}

// contents is what an SS-ISI-PROFILE says.
type contents struct {
	provided bool
	// Of Call Retention alone.
	highest anfisiss.CRV
	forward bool
}

func readContents(service anfisiss.SSType, bits isi.Bits) (said contents, ok bool) {
	switch service {
	case anfisiss.CRT:
		var p anfisiss.CRTProfile
		err := p.DecodeBits(bits)
		return contents{true, p.Range, p.Forward}, err == nil
	case anfisiss.CCBS:
		var p anfisiss.CCBSProfile
		err := p.DecodeBits(bits)
		return contents{provided: p.Provided}, err == nil
	case anfisiss.IC:
		var p anfisiss.ICProfile
		err := p.DecodeBits(bits)
		return contents{provided: p.Activated}, err == nil
	}
	return contents{}, false
}
