package subscribers

import (
	"fmt"
	"slices"
	"strings"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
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
