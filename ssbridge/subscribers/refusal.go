package subscribers

import "fmt"

// Cause says why a request about a subscription is refused.
type Cause string

// The causes. The first six are those of ETS 300 392-10-24 clause 4.2.3.1.
const (
	NotSubscribed           Cause = "not-subscribed"
	InsufficientInformation Cause = "insufficient-information"
	BasicNotSubscribed      Cause = "basic-service-not-subscribed"
	Unauthorized            Cause = "unauthorized-user"
	OutsideRange            Cause = "outside-range"   // of an activation
	RangeTooLarge           Cause = "range-too-large" // of a definition
	Invalid                 Cause = "invalid"         // a range, service or basic service that cannot be
	OtherSwMI               Cause = "other-swmi"      // only its own SwMI manages an identity
	NotAGroup               Cause = "not-a-group"
	StoreFailing            Cause = "store-failing"
)

// Refusal is the error of every request that a Registry refuses. Nothing has then changed.
type Refusal struct {
	Cause  Cause
	Reason string
}

// Error gives the reason and the cause.
func (r *Refusal) Error() string { return r.Reason + " (" + string(r.Cause) + ")" }

func refuse(cause Cause, format string, args ...any) error {
	return &Refusal{cause, fmt.Sprintf(format, args...)}
}
