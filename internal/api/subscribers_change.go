package api

import (
	"cmp"
	"errors"
	"net/http"
	"reflect"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/internal/fleet/change"
	"github.com/isigw/isigw/ssbridge/standard"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

func init() {
	register(&route{
		method: http.MethodDelete, path: "/v1/subscribers/{identity}", name: "resetSubscriber", right: conf.RightManage,
		summary: "Forget an identity's stored entry, so that it is as configured",
		params:  []param{identityParam},
		handler: whenActive(func(r *request, e *engine.Engine) (Subscriber, error) { return changeSubscriber(r, e, change.Reset{}) }),
	},
		orderRoute[change.Provision]("Provide services"),
		orderRoute[change.Withdrawal]("Withdraw services"),
		orderRoute[change.Definition]("Define the range of Call Retention"),
		orderRoute[change.Activation]("Activate Call Retention"),
		orderRoute[change.Deactivation]("Deactivate Call Retention"),
		orderRoute[change.Inheritance]("Give a dynamic group its creator's Call Retention"),
	)
}

// orderRoute declares the route whose body is an order of this kind.
func orderRoute[T change.Order](summary string) *route {
	var kind T
	verb := change.Action(kind)
	return &route{
		method: http.MethodPost, path: "/v1/subscribers/{identity}/" + verb, name: verb + "Subscriber", right: conf.RightManage,
		summary: summary + ". It answers once that is stored",
		params:  []param{identityParam}, body: reflect.TypeFor[T](),
		handler: whenActive(func(r *request, e *engine.Engine) (Subscriber, error) {
			order, err := readBody[T](r)
			if err != nil {
				return Subscriber{}, err
			}
			return changeSubscriber(r, e, order)
		}),
	}
}

func changeSubscriber(r *request, e *engine.Engine, order change.Order) (s Subscriber, err error) {
	c := change.Change{Identity: r.identity("identity"), Order: order}
	if r.invalid != nil {
		return s, r.invalid
	}
	err = e.Change(r.Context(), engine.Event{Kind: engine.EventSubscribers, Change: c}, func(core *standard.Gateway) error {
		err := c.Apply(core.Subscribers)
		s = subscriberOf(core, c.Identity)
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
