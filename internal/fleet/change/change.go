// Package change describes what an operator does to a subscriber. One description is the
// body of the API's request, what a capture records, and what a replay applies.
package change

import (
	"encoding/json"
	"errors"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// Order is one kind of change, with its details.
type Order interface {
	action() string
	carryOut(*subscribers.Registry, isi.ITSI) error
}

// Action returns the verb that names an order in paths and captures.
func Action(o Order) string { return o.action() }

// Change is an order about one user or group.
type Change struct {
	Identity isi.ITSI
	Order    Order
}

// Apply makes the change. If it fails, nothing has changed.
func (c Change) Apply(r *subscribers.Registry) error {
	if c.Order == nil {
		return errUnknown
	}
	return c.Order.carryOut(r, c.Identity)
}

// recorded is the JSON form of a Change.
type recorded[Details any] struct {
	Action   string   `json:"action"`
	Details  Details  `json:"details"`
	Identity isi.ITSI `json:"identity"`
}

// MarshalJSON implements json.Marshaler.
func (c Change) MarshalJSON() ([]byte, error) {
	if c.Order == nil {
		return nil, errUnknown
	}
	return json.Marshal(recorded[Order]{c.Order.action(), c.Order, c.Identity})
}

// UnmarshalJSON implements json.Unmarshaler. What another version has recorded may make no
// sense here. It is read all the same, and Apply gives the reason.
func (c *Change) UnmarshalJSON(data []byte) error {
	var r recorded[json.RawMessage]
	if err := json.Unmarshal(data, &r); err != nil {
		*c = Change{r.Identity, unreadable{r.Action, err}}
	} else if read, known := readers[r.Action]; known {
		*c = Change{r.Identity, read(r.Details)}
	} else {
		*c = Change{r.Identity, unreadable{r.Action, errUnknown}}
	}
	return nil
}

var errUnknown = errors.New("it is of an unknown kind")

var readers = map[string]func(details []byte) Order{
	Action(Provision{}):    read[Provision],
	Action(Withdrawal{}):   read[Withdrawal],
	Action(Definition{}):   read[Definition],
	Action(Activation{}):   read[Activation],
	Action(Deactivation{}): read[Deactivation],
	Action(Inheritance{}):  read[Inheritance],
	Action(Reset{}):        read[Reset],
	Action(Import(0)):      read[Import],
}

func read[T Order](details []byte) Order {
	var order T
	if err := json.Unmarshal(details, &order); err != nil {
		return unreadable{order.action(), err}
	}
	return order
}

type unreadable struct {
	verb string
	why  error
}

func (u unreadable) action() string { return u.verb }

func (u unreadable) carryOut(*subscribers.Registry, isi.ITSI) error { return u.why }
