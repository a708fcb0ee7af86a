package api

import (
	"cmp"
	"net/http"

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
	})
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
