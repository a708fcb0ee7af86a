package subscribers

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// Range is what Call Retention allows one subscriber.
type Range struct {
	Default anfisiss.CRV `json:"default"`
	Min     anfisiss.CRV `json:"min"`
	Max     anfisiss.CRV `json:"max"`
}

// Nearest returns the allowed value that is nearest to one asked for.
func (r Range) Nearest(crv anfisiss.CRV) anfisiss.CRV { return min(max(crv, r.Min), r.Max) }

// Check refuses a range whose values are not in order.
func (r Range) Check() error {
	switch {
	case r.Max > anfisiss.CRVTotal:
		return fmt.Errorf("max is %v, and no value is above total", r.Max)
	case r.Min > r.Max:
		return fmt.Errorf("min (%v) is above max (%v)", r.Min, r.Max)
	case r.Nearest(r.Default) != r.Default:
		return fmt.Errorf("default (%v) is not from min (%v) to max (%v)", r.Default, r.Min, r.Max)
	}
	return nil
}

// String returns a text such as "low (none to medium)".
func (r Range) String() string { return fmt.Sprintf("%v (%v to %v)", r.Default, r.Min, r.Max) }

// Basic is a basic service as it is subscribed to: one of the four speech
// teleservices, or circuit mode data. Encryption and slots make no difference.
type Basic uint8

// The basic services. The first four are numbered as their communication types.
const (
	Individual Basic = iota
	Group
	Acknowledged
	Broadcast
	Data
	// NumBasics is how many there are.
	NumBasics
)

var basicNames = []string{"individual", "group", "acknowledged", "broadcast", "data"}

// BasicOf returns the subscription that a call's basic service information falls under.
func BasicOf(service isi.BasicService) Basic {
	if !service.Speech() {
		return Data
	}
	return Basic(service.CommunicationType())
}

// String returns a name such as "broadcast".
func (b Basic) String() string { return nameOf(b, basicNames) }

// MarshalText implements encoding.TextMarshaler.
func (b Basic) MarshalText() ([]byte, error) { return []byte(b.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler. Letter case does not matter.
func (b *Basic) UnmarshalText(text []byte) error { return parseName(b, text, basicNames) }

// State is how Call Retention stands for one basic service.
type State uint8

// The states. An inactive service keeps its range, but protects no call.
const (
	NotProvided State = iota
	Active
	Inactive
)

var stateNames = []string{"not-provided", "active", "inactive"}

// String returns a name such as "not-provided".
func (s State) String() string { return nameOf(s, stateNames) }

// MarshalText implements encoding.TextMarshaler.
func (s State) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *State) UnmarshalText(text []byte) error { return parseName(s, text, stateNames) }

// Setting is Call Retention for one basic service. If not provided, it is zero.
type Setting struct {
	State State `json:"state"`
	Range
}

func settingOf(r isi.Opt[Range]) Setting {
	if !r.Set {
		return Setting{}
	}
	return Setting{Active, r.Value}
}

// Check refuses a setting that makes no sense.
func (s Setting) Check() error {
	if s.State > Inactive || s.State == NotProvided && s != (Setting{}) {
		return fmt.Errorf("the state %v cannot have the range %v", s.State, s.Range)
	}
	return s.Range.Check()
}

// String returns "no", or the range and whether it is inactive.
func (s Setting) String() string {
	switch s.State {
	case NotProvided:
		return "no"
	case Active:
		return s.Range.String()
	}
	return s.Range.String() + " inactive"
}

// Profile is what a user or group is served with.
type Profile struct {
	Group    bool
	CRT      [NumBasics]Setting
	CCBS, IC bool
}

// Has reports whether a service can be used, for any basic service.
func (p Profile) Has(service anfisiss.SSType) bool {
	return service == anfisiss.CCBS && p.CCBS || service == anfisiss.IC && p.IC ||
		service == anfisiss.CRT && slices.ContainsFunc(p.CRT[:], func(s Setting) bool { return s.State == Active })
}

// String returns a text such as "crt low (none to medium), for data no; ccbs".
func (p Profile) String() string {
	var parts []string
	if p.CRT != [NumBasics]Setting{} {
		usual := Commonest(p.CRT)
		text := "crt " + usual.String()
		for basic, setting := range p.CRT {
			if setting != usual {
				text += fmt.Sprintf(", for %v %v", Basic(basic), setting)
			}
		}
		parts = append(parts, text)
	}
	for _, service := range [...]anfisiss.SSType{anfisiss.CCBS, anfisiss.IC} {
		if p.Has(service) {
			parts = append(parts, service.String())
		}
	}
	return cmp.Or(strings.Join(parts, "; "), "no services")
}

// Commonest returns the value that most basic services have; of equals, the first.
func Commonest[T comparable](values [NumBasics]T) (commonest T) {
	most := 0
	for _, candidate := range values {
		count := 0
		for _, v := range values {
			count += int(isi.Bit(v == candidate))
		}
		if count > most {
			commonest, most = candidate, count
		}
	}
	return commonest
}

// Notice returns the message that tells a user or group of the profile. Its CRV
// is the default of a user's individual calls, or of a group's calls.
func (p Profile) Notice(identity isi.ITSI, event ssbridge.HomeEvent) ssbridge.HomeMessage {
	m := ssbridge.HomeMessage{User: identity, Group: p.Group, Event: event, Reason: p.String(), CRV: new(anfisiss.CRVNone)}
	usual := p.CRT[Individual]
	if p.Group {
		usual = p.CRT[Group]
	}
	if usual.State == Active {
		*m.CRV = usual.Default
	}
	for _, service := range [...]anfisiss.SSType{anfisiss.CRT, anfisiss.CCBS, anfisiss.IC} {
		if p.Has(service) {
			m.Services = append(m.Services, service.String())
		}
	}
	return m
}

func nameOf[T ~uint8](v T, names []string) string {
	if int(v) >= len(names) {
		return fmt.Sprint(uint8(v))
	}
	return names[v]
}

func parseName[T ~uint8](v *T, text []byte, names []string) error {
	i := slices.Index(names, strings.ToLower(string(text)))
	if i < 0 {
		return fmt.Errorf("%.40q is not one of %s", text, strings.Join(names, ", "))
	}
	*v = T(i)
	return nil
}
