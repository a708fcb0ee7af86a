package change

import (
	"errors"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// Provision gives services. BasicServices are those that CRT is for; none means all.
type Provision struct {
	CRT           *subscribers.Range  `json:"crt,omitempty"`
	BasicServices []subscribers.Basic `json:"basic_services,omitempty"`
	CCBS          bool                `json:"ccbs,omitempty"`
	IC            bool                `json:"ic,omitempty"`
	Group         *bool               `json:"group,omitempty"`
}

func (Provision) action() string { return "provide" }

func (p Provision) carryOut(r *subscribers.Registry, id isi.ITSI) error {
	return r.Provide(id, subscribers.Provision{CRT: optional(p.CRT), Basics: p.BasicServices, CCBS: p.CCBS, IC: p.IC, Group: optional(p.Group)})
}

// Withdrawal takes services away.
type Withdrawal struct {
	Services      []anfisiss.SSType   `json:"services"`
	BasicServices []subscribers.Basic `json:"basic_services,omitempty"`
}

func (Withdrawal) action() string { return "withdraw" }

func (w Withdrawal) carryOut(r *subscribers.Registry, id isi.ITSI) error {
	return r.Withdraw(id, w.Services, w.BasicServices...)
}

// Scope names the authorized user who acts, unless it is the operator, and the
// basic services that he acts on, unless it is all that are provided.
type Scope struct {
	By            isi.ITSI            `json:"by,omitempty"`
	BasicServices []subscribers.Basic `json:"basic_services,omitempty"`
}

// Definition gives another range.
type Definition struct {
	Scope
	CRT *subscribers.Range `json:"crt"`
}

func (Definition) action() string { return "define" }

func (d Definition) carryOut(r *subscribers.Registry, id isi.ITSI) error {
	if d.CRT == nil {
		return &subscribers.Refusal{Cause: subscribers.InsufficientInformation, Reason: "no range is given"}
	}
	return r.Define(d.By, id, *d.CRT, d.BasicServices...)
}

// Activation switches Call Retention on, perhaps with another default.
type Activation struct {
	Scope
	CRV *anfisiss.CRV `json:"crv,omitempty"`
}

func (Activation) action() string { return "activate" }

func (a Activation) carryOut(r *subscribers.Registry, id isi.ITSI) error {
	return r.Activate(a.By, id, optional(a.CRV), a.BasicServices...)
}

// Deactivation switches Call Retention off, and keeps its range.
type Deactivation struct{ Scope }

func (Deactivation) action() string { return "deactivate" }

func (d Deactivation) carryOut(r *subscribers.Registry, id isi.ITSI) error {
	return r.Deactivate(d.By, id, d.BasicServices...)
}

// Inheritance makes a dynamic group.
type Inheritance struct {
	Creator isi.ITSI `json:"creator"`
}

func (Inheritance) action() string { return "inherit" }

func (i Inheritance) carryOut(r *subscribers.Registry, id isi.ITSI) error {
	return r.Inherit(id, i.Creator)
}

// Reset forgets what is stored, so that the configuration applies.
type Reset struct{}

// MarshalJSON implements json.Marshaler: there are no details.
func (Reset) MarshalJSON() ([]byte, error) { return []byte("null"), nil }

func (Reset) action() string { return "reset" }

func (Reset) carryOut(r *subscribers.Registry, id isi.ITSI) error { return r.Reset(id) }

// Import counts the identities in one batch of a file. The rows are too many for a
// capture, so applying it gives [ErrImport].
type Import int

// ErrImport says that an [Import] cannot be made again.
var ErrImport = errors.New("the rows of an import are not recorded")

func (Import) action() string { return "import" }

func (Import) carryOut(*subscribers.Registry, isi.ITSI) error { return ErrImport }

func optional[T any](p *T) isi.Opt[T] {
	if p == nil {
		return isi.Opt[T]{}
	}
	return isi.Some(*p)
}
