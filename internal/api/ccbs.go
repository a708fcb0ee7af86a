package api

import (
	"net/http"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/ssbridge/ccbs"
)

// Requests lists CCBS requests. One between two home users appears in both queues.
type Requests struct {
	Requests []ccbs.Info `json:"requests"`
	// Total counts those past the limit too.
	Total int `json:"total"`
}

func init() {
	user := param{"user", "string", "The MCC-MNC-SSI of a user or group that is served here"}
	with := param{"with", "string", "Only the user's requests with this other party"}
	queue := param{"queue", "string", "Only the user's queue A (his own requests) or B (those for him)"}
	ccbsi := param{"ccbsi", "integer", "Only the user's requests with this identifier"}
	register(&route{
		method: http.MethodGet, path: "/v1/ccbs", name: "listRequests", right: conf.RightRead,
		summary: "The standing CCBS requests of one user, or of all",
		params:  []param{user, with, queue, ccbsi, limitParam},
		handler: whenActive(listRequests),
	}, &route{
		method: http.MethodDelete, path: "/v1/ccbs/{user}", name: "cancelRequests", right: conf.RightManage,
		summary: "Cancel a user's CCBS requests and tell both ends. It returns them once that is stored",
		params:  []param{user, with, queue, ccbsi},
		handler: whenActive(cancelRequests),
	})
}

func selectedRequests(r *request) engine.Requests {
	return engine.Requests{
		User: r.identity("user"), With: r.identity("with"), Queue: r.choice("queue", "A", "B"),
		CCBSI: anfisiss.CCBSI(r.number("ccbsi", int64(anfisiss.MaxCCBSI))),
	}
}

func listRequests(r *request, e *engine.Engine) (Requests, error) {
	which, limit := selectedRequests(r), r.limit()
	if r.invalid != nil {
		return Requests{}, r.invalid
	}
	if which.User == 0 && which != (engine.Requests{}) {
		return Requests{}, failf(http.StatusBadRequest, "with, queue and ccbsi need a user")
	}
	requests, total, err := e.CCBS(which, limit)
	return Requests{requests, total}, err
}

func cancelRequests(r *request, e *engine.Engine) (Requests, error) {
	which := selectedRequests(r)
	if r.invalid != nil {
		return Requests{}, r.invalid
	}
	cancelled, err := e.CancelCCBS(r.Context(), which)
	if err == nil && len(cancelled) == 0 {
		err = failf(http.StatusNotFound, "%v has no such request here", which.User)
	}
	return Requests{cancelled, len(cancelled)}, err
}
