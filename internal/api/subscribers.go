package api

import (
	"cmp"
	"encoding/json"
	"errors"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/internal/fleet"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge/mobility"
	"github.com/isigw/isigw/ssbridge/standard"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// Subscriber is what a user or group is served with.
type Subscriber struct {
	Identity isi.ITSI `json:"identity"`
	Group    bool     `json:"group"`
	// At is the SwMI that calls to it go to.
	At isi.MNI `json:"at"`
	// CRT has the basic services that Call Retention is provided for.
	CRT  map[subscribers.Basic]subscribers.Setting `json:"crt"`
	CCBS bool                                      `json:"ccbs"`
	IC   bool                                      `json:"ic"`
	// Stored says that an entry lies over the configuration.
	Stored bool `json:"stored"`
}

// Subscribers is one page of the home SwMI's users and groups.
type Subscribers struct {
	MNI         isi.MNI      `json:"mni"`
	Subscribers []Subscriber `json:"subscribers"`
	// Next is where the next page starts, if there is one.
	Next isi.ITSI `json:"next,omitempty"`
	mobility.Counts
}

// Provision gives services. BasicServices are those that CRT is for; none means all.
type Provision struct {
	CRT           *subscribers.Range  `json:"crt,omitempty"`
	BasicServices []subscribers.Basic `json:"basic_services,omitempty"`
	CCBS          bool                `json:"ccbs,omitempty"`
	IC            bool                `json:"ic,omitempty"`
	Group         *bool               `json:"group,omitempty"`
}

// Withdrawal takes services away.
type Withdrawal struct {
	Services      []anfisiss.SSType   `json:"services"`
	BasicServices []subscribers.Basic `json:"basic_services,omitempty"`
}

// Order names the authorized user who acts, unless it is the operator, and the
// basic services that he acts on, unless it is all that are provided.
type Order struct {
	By            isi.ITSI            `json:"by,omitempty"`
	BasicServices []subscribers.Basic `json:"basic_services,omitempty"`
}

// Definition gives another range.
type Definition struct {
	Order
	CRT *subscribers.Range `json:"crt"`
}

// Activation switches Call Retention on, perhaps with another default.
type Activation struct {
	Order
	CRV *anfisiss.CRV `json:"crv,omitempty"`
}

// Inheritance makes a dynamic group.
type Inheritance struct {
	Creator isi.ITSI `json:"creator"`
}

// Import is a CSV file, or one batch of a large one.
type Import struct {
	CSV    string `json:"csv"`
	DryRun bool   `json:"dry_run,omitempty"`
}

// Imported says what an import has done, or would do.
type Imported struct {
	Identities int      `json:"identities"`
	Changed    int      `json:"changed"`
	Ignored    []string `json:"ignored_columns,omitempty"`
	// Changes are given for a dry run.
	Changes []Difference `json:"changes,omitempty"`
}

// Difference is one identity's services, in words, before and after an import.
type Difference struct {
	Identity isi.ITSI `json:"identity"`
	Before   string   `json:"before"`
	After    string   `json:"after"`
}

var (
	identityParam = param{"identity", "string", "The MCC-MNC-SSI of a user or group"}
	allParam      = param{"all", "boolean", "Also those that are only configured"}
)

func init() {
	register(&route{
		method: http.MethodGet, path: "/v1/subscribers", name: "listSubscribers", right: conf.RightRead,
		summary: "The users and groups that have a stored entry, in order",
		params:  []param{{"from", "string", "The MCC-MNC-SSI to start at"}, allParam, limitParam},
		handler: whenActive(listSubscribers),
	}, &route{
		method: http.MethodGet, path: "/v1/subscribers/{identity}", name: "getSubscriber", right: conf.RightRead,
		summary: "Where a user, group or visitor is, and what he is served with",
		params:  []param{identityParam},
		handler: whenActive(getSubscriber),
	}, &route{
		method: http.MethodGet, path: "/v1/subscribers/{identity}/interrogate", name: "interrogateSubscriber", right: conf.RightRead,
		summary: "Interrogate Call Retention as a user would, with the refusals that he would get",
		params:  []param{identityParam, {"by", "string", "The MCC-MNC-SSI of who asks"}, {"basic_service", "string", "The basic service that is asked about"}},
		handler: whenActive(interrogateSubscriber),
	}, &route{
		method: http.MethodDelete, path: "/v1/subscribers/{identity}", name: "resetSubscriber", right: conf.RightManage,
		summary: "Forget an identity's stored entry, so that it is as configured",
		params:  []param{identityParam},
		handler: whenActive(func(r *request, e *engine.Engine) (Subscriber, error) {
			return changeSubscriber(r, e, "reset", nil, (*subscribers.Registry).Reset)
		}),
	}, &route{
		method: http.MethodGet, path: "/v1/subscribers/export", name: "exportSubscribers", right: conf.RightRead,
		summary: "The stored entries as CSV; with all, what everybody is served with",
		params:  []param{allParam, {"separator", "string", "comma, semicolon or tab"}},
		handler: streams("text/csv; charset=utf-8", nil, exportSubscribers),
	}, &route{
		method: http.MethodPost, path: "/v1/subscribers/import", name: "importSubscribers", right: conf.RightManage,
		summary: "Import CSV. If a row is bad, nothing is imported",
		body:    reflect.TypeFor[Import](),
		handler: whenActive(importSubscribers),
	},
		order("provide", "Provide services", func(reg *subscribers.Registry, id isi.ITSI, p Provision) error {
			return reg.Provide(id, subscribers.Provision{CRT: optional(p.CRT), Basics: p.BasicServices, CCBS: p.CCBS, IC: p.IC, Group: optional(p.Group)})
		}),
		order("withdraw", "Withdraw services", func(reg *subscribers.Registry, id isi.ITSI, w Withdrawal) error {
			return reg.Withdraw(id, w.Services, w.BasicServices...)
		}),
		order("define", "Define the range of Call Retention", func(reg *subscribers.Registry, id isi.ITSI, d Definition) error {
			if d.CRT == nil {
				return &subscribers.Refusal{Cause: subscribers.InsufficientInformation, Reason: "no range is given"}
			}
			return reg.Define(d.By, id, *d.CRT, d.BasicServices...)
		}),
		order("activate", "Activate Call Retention", func(reg *subscribers.Registry, id isi.ITSI, a Activation) error {
			return reg.Activate(a.By, id, optional(a.CRV), a.BasicServices...)
		}),
		order("deactivate", "Deactivate Call Retention", func(reg *subscribers.Registry, id isi.ITSI, o Order) error {
			return reg.Deactivate(o.By, id, o.BasicServices...)
		}),
		order("inherit", "Give a dynamic group its creator's Call Retention", func(reg *subscribers.Registry, id isi.ITSI, i Inheritance) error {
			return reg.Inherit(id, i.Creator)
		}),
	)
}

func optional[T any](p *T) isi.Opt[T] {
	if p == nil {
		return isi.Opt[T]{}
	}
	return isi.Some(*p)
}

// order declares a route that changes one subscriber.
func order[T any](verb, summary string, carry func(*subscribers.Registry, isi.ITSI, T) error) *route {
	return &route{
		method: http.MethodPost, path: "/v1/subscribers/{identity}/" + verb, name: verb + "Subscriber", right: conf.RightManage,
		summary: summary + ". It answers once that is stored",
		params:  []param{identityParam}, body: reflect.TypeFor[T](),
		handler: whenActive(func(r *request, e *engine.Engine) (Subscriber, error) {
			body, err := readBody[T](r)
			if err != nil {
				return Subscriber{}, err
			}
			return changeSubscriber(r, e, verb, body, func(reg *subscribers.Registry, id isi.ITSI) error { return carry(reg, id, body) })
		}),
	}
}

// subscribersEvent stands for a change in captures.
func subscribersEvent(verb string, identity isi.ITSI, details any) engine.Event {
	data, _ := json.Marshal(object{"action": verb, "identity": identity, "details": details}) // they have been read from JSON
	return engine.Event{Kind: "subscribers", Data: data}
}

func changeSubscriber(r *request, e *engine.Engine, verb string, body any, carry func(*subscribers.Registry, isi.ITSI) error) (s Subscriber, err error) {
	identity := r.identity("identity")
	if r.invalid != nil {
		return s, r.invalid
	}
	err = e.Change(r.Context(), subscribersEvent(verb, identity, body), func(core *standard.Gateway) error {
		err := carry(core.Subscribers, identity)
		s = subscriberOf(core, identity)
		return err
	})
	return s, withStatus(err)
}

// withStatus gives a registry's refusal its HTTP status.
func withStatus(err error) error {
	refusal, refused := errors.AsType[*subscribers.Refusal](err)
	if !refused {
		return err
	}
	return failf(cmp.Or(map[subscribers.Cause]int{
		subscribers.InsufficientInformation: http.StatusBadRequest,
		subscribers.Invalid:                 http.StatusBadRequest,
		subscribers.Unauthorized:            http.StatusForbidden,
		subscribers.StoreFailing:            http.StatusServiceUnavailable,
	}[refusal.Cause], http.StatusConflict), "%v", refusal)
}

func subscriberOf(core *standard.Gateway, identity isi.ITSI) Subscriber {
	p := core.Subscribers.Profile(identity)
	s := Subscriber{
		Identity: identity, Group: p.Group, At: core.Locate(identity), CCBS: p.CCBS, IC: p.IC,
		CRT: map[subscribers.Basic]subscribers.Setting{}, Stored: core.Subscribers.Entry(identity) != subscribers.Entry{},
	}
	for basic, setting := range p.CRT {
		if setting.State != subscribers.NotProvided {
			s.CRT[subscribers.Basic(basic)] = setting
		}
	}
	return s
}

func getSubscriber(r *request, e *engine.Engine) (s Subscriber, err error) {
	identity := r.identity("identity")
	err = cmp.Or(r.invalid, e.View(func(core *standard.Gateway) { s = subscriberOf(core, identity) }))
	return s, err
}

func interrogateSubscriber(r *request, e *engine.Engine) (s Subscriber, err error) {
	identity, by := r.identity("identity"), r.identity("by")
	basics := parsed(r, "basic_service", func(text string) ([]subscribers.Basic, error) {
		one := make([]subscribers.Basic, 1)
		return one, one[0].UnmarshalText([]byte(text))
	})
	if r.invalid != nil {
		return s, r.invalid
	}
	stopped := e.View(func(core *standard.Gateway) {
		_, err = core.Subscribers.Interrogate(by, identity, basics...)
		s = subscriberOf(core, identity)
	})
	return s, cmp.Or(stopped, withStatus(err))
}

// visitSome visits up to a batch of identities under the core's lock, and returns the next, or zero.
func visitSome(e *engine.Engine, from isi.ITSI, all bool, most int, visit func(*standard.Gateway, isi.ITSI)) (next isi.ITSI, err error) {
	err = e.View(func(core *standard.Gateway) {
		most = min(most, fleet.BatchSize)
		for identity := range core.Subscribers.Identities(from.SSI(), all) {
			if most--; most < 0 {
				next = identity
				return
			}
			visit(core, identity)
		}
	})
	return next, err
}

func listSubscribers(r *request, e *engine.Engine) (page Subscribers, err error) {
	all, limit := r.flag("all"), r.limit()
	page.Next, page.Subscribers = r.identity("from"), []Subscriber{}
	err = cmp.Or(r.invalid, e.View(func(core *standard.Gateway) { page.MNI, page.Counts = core.MNI(), core.Mobility.Counts() }))
	if err == nil && page.Next != 0 && page.Next.MNI() != page.MNI {
		err = failf(http.StatusBadRequest, "from: %v is not of this SwMI, %v", page.Next, page.MNI)
	}
	for more := true; more && err == nil; more = page.Next != 0 && len(page.Subscribers) < limit {
		page.Next, err = visitSome(e, page.Next, all, limit-len(page.Subscribers), func(core *standard.Gateway, identity isi.ITSI) {
			page.Subscribers = append(page.Subscribers, subscriberOf(core, identity))
		})
	}
	return page, err
}

func exportSubscribers(r *request, to *stream) error {
	all := r.flag("all")
	separator := map[string]rune{"": ',', "comma": ',', "semicolon": ';', "tab": '\t'}[r.choice("separator", "comma", "semicolon", "tab")]
	e, err := r.server.Gateway.Engine()
	if err = cmp.Or(r.invalid, err); err != nil {
		return err
	}
	w := fleet.NewWriter(to, separator)
	var batch []subscribers.Change
	for next, more := isi.ITSI(0), true; more; more = next != 0 {
		batch = batch[:0]
		next, err = visitSome(e, next, all, fleet.BatchSize, func(core *standard.Gateway, identity isi.ITSI) {
			entry := core.Subscribers.Entry(identity)
			if all {
				entry = core.Subscribers.Profile(identity).Entry()
			}
			batch = append(batch, subscribers.Change{Identity: identity, Entry: entry})
		})
		if err != nil {
			return err
		}
		for _, c := range batch {
			w.Write(c.Identity, c.Entry)
		}
		if err := cmp.Or(w.Flush(), r.Context().Err()); err != nil {
			return err
		}
	}
	return nil
}

func importSubscribers(r *request, e *engine.Engine) (done Imported, err error) {
	body, err := readBody[Import](r)
	var home isi.MNI
	if err = cmp.Or(err, e.View(func(core *standard.Gateway) { home = core.MNI() })); err != nil {
		return done, err
	}
	file, err := fleet.Read(strings.NewReader(body.CSV), home)
	if err != nil {
		return done, failf(http.StatusUnprocessableEntity, "%v", err)
	}
	done.Identities, done.Ignored = file.Identities, file.Ignored
	for batch := range file.Batches() {
		if body.DryRun {
			err = done.preview(e, batch)
		} else {
			err = e.Change(r.Context(), subscribersEvent("import", batch[0].Identity, len(batch)), func(core *standard.Gateway) error {
				changed, err := core.Subscribers.Apply(batch)
				done.Changed += changed
				return err
			})
		}
		if err != nil {
			break
		}
	}
	return done, withStatus(err)
}

// preview finds the differences under the core's lock, and words them outside it.
func (done *Imported) preview(e *engine.Engine, batch []subscribers.Change) error {
	type difference struct {
		identity      isi.ITSI
		before, after subscribers.Profile
	}
	found := make([]difference, 0, len(batch))
	err := e.View(func(core *standard.Gateway) {
		for _, c := range batch {
			if after, alters := core.Subscribers.Preview(c); alters {
				found = append(found, difference{c.Identity, core.Subscribers.Profile(c.Identity), after})
			}
		}
	})
	words := func(p subscribers.Profile) string {
		return [...]string{"user: ", "group: "}[isi.Bit(p.Group)] + p.String()
	}
	done.Changes, done.Changed = slices.Grow(done.Changes, len(found)), done.Changed+len(found)
	for _, d := range found {
		done.Changes = append(done.Changes, Difference{d.identity, words(d.before), words(d.after)})
	}
	return err
}
