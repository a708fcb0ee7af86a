package api

import (
	"io"
	"net/http"
	"time"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/ccbs"
)

// State is what a gateway is doing.
type State string

// The states. Only an active gateway is ready.
const (
	StateActive   State = "active"
	StateStandby  State = "standby"
	StateDraining State = "draining"
)

// Status describes a gateway. On a standby the counts are zero.
type Status struct {
	MNI     isi.MNI   `json:"mni"`
	Version string    `json:"version"`
	State   State     `json:"state"`
	Started time.Time `json:"started"`
	// Redundancy is absent with the embedded store.
	Redundancy *Redundancy `json:"redundancy,omitempty"`

	Links   int `json:"links"`
	LinksUp int `json:"links_up"`
	ssbridge.Census
	CCBS  ccbs.Counts        `json:"ccbs"`
	Home  engine.HomeStatus  `json:"home"`
	Store engine.StoreStatus `json:"store"`
	// NeedsRestart lists the keys that a reload has found changed, and could not apply.
	NeedsRestart []string `json:"needs_restart,omitempty"`
}

// Redundancy describes one node of a pair.
type Redundancy struct {
	Name string `json:"name"`
	// Owner is the active node, if one is known.
	Owner string `json:"owner,omitempty"`
	// Failure is why a standby cannot learn that.
	Failure string `json:"failure,omitempty"`
}

// Reloaded says what a reload has done.
type Reloaded struct {
	Links engine.LinkChanges `json:"links"`
	// NeedsRestart lists the keys whose old values stay in force.
	NeedsRestart []string `json:"needs_restart,omitempty"`
}

func init() {
	register(&route{
		method: http.MethodGet, path: "/v1/status", name: "getStatus", right: conf.RightRead,
		summary: "The gateway's state and counts",
		handler: answer(func(r *request) (Status, error) { return r.server.Gateway.Status(), nil }),
	}, &route{
		method: http.MethodPost, path: "/v1/reload", name: "reload", right: conf.RightManage,
		summary: "Read the configuration file again. A file with a mistake changes nothing",
		handler: answer(reload),
	}, &route{
		method: http.MethodGet, path: "/healthz", name: "getHealth",
		summary: "Succeeds while the gateway responds, as a standby too",
		handler: health(func(State) bool { return true }),
	}, &route{
		method: http.MethodGet, path: "/readyz", name: "getReadiness",
		summary: "Succeeds while the gateway takes calls, and not as a standby or while it drains",
		handler: health(func(state State) bool { return state == StateActive }),
	}, &route{
		method: http.MethodGet, path: "/metrics", name: "getMetrics", right: conf.RightRead,
		summary: "Metrics for Prometheus",
		handler: handler{media: mediaText, serve: metrics},
	})
}

func reload(r *request) (Reloaded, error) {
	done, err := r.server.Gateway.Reload()
	if err != nil && statusOf(err) == http.StatusInternalServerError {
		err = failf(http.StatusUnprocessableEntity, "%v", err)
	}
	return done, err
}

// health answers with the state. To learn it takes the core's lock, so a gateway that hangs does not answer.
func health(good func(State) bool) handler {
	return handler{media: mediaText, serve: func(r *request) error {
		state := r.server.Gateway.Status().State
		if !good(state) {
			return failf(http.StatusServiceUnavailable, "%s", state)
		}
		r.writer.Header().Set("Content-Type", mediaText)
		_, _ = io.WriteString(r.writer, string(state)+"\n")
		return nil
	}}
}

func metrics(r *request) error {
	if r.server.Metrics == nil {
		return failf(http.StatusConflict, "metrics are turned off in the configuration")
	}
	r.server.Metrics.ServeHTTP(r.writer, r.Request)
	return nil
}
