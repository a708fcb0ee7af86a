package api

import (
	"net/http"
	"slices"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/daemon/engine"
)

// Links lists the links.
type Links struct {
	Links []engine.Link `json:"links"`
}

func init() {
	register(&route{
		method: http.MethodGet, path: "/v1/links", name: "listLinks", right: conf.RightRead,
		summary: "The links, with their states, circuits and last failures",
		handler: whenActive(func(_ *request, e *engine.Engine) (Links, error) {
			status, err := e.Status()
			return Links{list(status.Links)}, err
		}),
	},
		linkCommand("block", "Keep new calls off a link, in both directions. Those on it go on",
			func(e *engine.Engine, name string) error { return e.Block(name, true) }),
		linkCommand("unblock", "Let new calls on a link again",
			func(e *engine.Engine, name string) error { return e.Block(name, false) }),
		linkCommand("restart", "Clear every call on a link, and send the peer a RESTART", (*engine.Engine).RestartLink),
	)
}

func linkCommand(verb, summary string, do func(*engine.Engine, string) error) *route {
	return &route{
		method: http.MethodPost, path: "/v1/links/{name}/" + verb, name: verb + "Link", right: conf.RightManage,
		summary: summary,
		params:  []param{{"name", "string", "The link's name"}},
		handler: whenActive(func(r *request, e *engine.Engine) (engine.Link, error) {
			name := r.text("name")
			if err := do(e, name); err != nil {
				return engine.Link{}, err
			}
			status, err := e.Status()
			if i := slices.IndexFunc(status.Links, func(l engine.Link) bool { return l.Name == name }); i >= 0 {
				return status.Links[i], nil
			}
			if err == nil {
				err = engine.ErrNoLink // a reload has just removed it
			}
			return engine.Link{}, err
		}),
	}
}
