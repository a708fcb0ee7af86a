package replay

import (
	"encoding/json"
	"errors"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// eventSubscribers is a change that was made through the management API.
const eventSubscribers engine.EventKind = "subscribers"

// order is the body of any request that changes one subscriber.
type order struct {
	By, Creator   isi.ITSI
	BasicServices []subscribers.Basic `json:"basic_services"`
	Services      []anfisiss.SSType
	CRT           *subscribers.Range
	CRV           *anfisiss.CRV
	Group         *bool
	CCBS, IC      bool
}

func (l *life) changeSubscribers(data []byte) Verdict {
	var change struct {
		Action   string
		Identity isi.ITSI
		Details  order
	}
	err := json.Unmarshal(data, &change)
	if err == nil {
		l.apply(l.core.Do(l.now, func() { err = change.Details.carryOut(l.core.Subscribers, change.Action, change.Identity) }))
	}
	switch {
	case change.Action == "import":
		l.remarkf("subscribers were imported at %s; the capture does not hold them, so add them to the configuration", clock(l.now))
	case err != nil:
		l.remarkf("the change to %v at %s cannot be made: %v", change.Identity, clock(l.now), err)
	default:
		return Played
	}
	l.diverged = true
	return Skipped
}

func (o *order) carryOut(registry *subscribers.Registry, action string, id isi.ITSI) error {
	switch {
	case action == "provide":
		return registry.Provide(id, subscribers.Provision{CRT: optional(o.CRT), Basics: o.BasicServices, CCBS: o.CCBS, IC: o.IC, Group: optional(o.Group)})
	case action == "withdraw":
		return registry.Withdraw(id, o.Services, o.BasicServices...)
	case action == "define" && o.CRT != nil:
		return registry.Define(o.By, id, *o.CRT, o.BasicServices...)
	case action == "activate":
		return registry.Activate(o.By, id, optional(o.CRV), o.BasicServices...)
	case action == "deactivate":
		return registry.Deactivate(o.By, id, o.BasicServices...)
	case action == "inherit":
		return registry.Inherit(id, o.Creator)
	case action == "reset":
		return registry.Reset(id)
	}
	return errors.New("it is of an unknown kind")
}

func optional[T any](p *T) isi.Opt[T] {
	if p == nil {
		return isi.Opt[T]{}
	}
	return isi.Some(*p)
}
