package api

import (
	"net/http"
	"time"

	"github.com/isigw/isigw/conf"
)

func init() {
	register(&route{
		method: http.MethodGet, path: "/v1/capture", name: "getCapture", right: conf.RightRead,
		summary: "The messages and events that are still in memory, as pcapng",
		params:  []param{{"last", "string", "Only those of this last stretch of time, such as 5m"}},
		handler: streams(mediaBinary, nil, getCapture),
	}, &route{
		method: http.MethodGet, path: "/v1/backup", name: "getBackup", right: conf.RightManage,
		summary: "A consistent copy of the store, for isigw restore",
		handler: streams(mediaBinary, nil, getBackup),
	})
}

var errNoCapture = failf(http.StatusConflict, "capture is turned off in the configuration")

// now returns the time by which records are stamped.
func (s *Server) now() time.Time {
	if e, err := s.Gateway.Engine(); err == nil {
		return e.Now()
	}
	return time.Now()
}

func getCapture(r *request, to *stream) error {
	var since time.Time
	switch last := r.duration("last"); {
	case r.invalid != nil:
		return r.invalid
	case r.server.Recorder == nil:
		return errNoCapture
	case last > 0:
		since = r.server.now().Add(-last)
	}
	_, err := r.server.Recorder.Snapshot(to, since)
	return err
}

func getBackup(r *request, to *stream) error {
	e, err := r.server.Gateway.Engine()
	if err == nil {
		_, err = e.Backup(r.Context(), to)
	}
	return err
}
