package api

import (
	"context"
	"errors"
	"net/http"
	"reflect"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/daemon/engine"
)

// route declares one operation.
type route struct {
	method, path string
	// name is the operation's id in the description. A route without one, such as a page, is left out.
	name, summary string
	// right is what the caller needs; zero admits anyone.
	right conf.Rights
	// params are those of the path and the query. Any other is refused.
	params []param
	// body is the type of the request's JSON, if it has any.
	body reflect.Type
	handler
}

type param struct{ name, kind, meaning string }

// handler serves a route, and says what it answers with.
type handler struct {
	serve func(*request) error
	media string
	reply reflect.Type // of the JSON, or of each line of it
	// long is for what may last: it has no time limit, and ends if the caller loses the right to it.
	long bool
}

// Media types.
const (
	mediaJSON   = "application/json"
	mediaLines  = "application/x-ndjson"
	mediaText   = "text/plain; charset=utf-8"
	mediaBinary = "application/octet-stream"
)

var (
	routes  []*route
	methods = []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete}
)

// register adds routes. Each file of routes calls it from init.
func register(list ...*route) { routes = append(routes, list...) }

// answer makes the handler of a route whose reply is one JSON value.
func answer[T any](f func(*request) (T, error)) handler {
	return handler{media: mediaJSON, reply: reflect.TypeFor[T](), serve: func(r *request) error {
		reply, err := f(r)
		if err == nil {
			writeJSON(r.writer, http.StatusOK, reply)
		}
		return err
	}}
}

// whenActive is answer for a route that needs the engine.
func whenActive[T any](f func(*request, *engine.Engine) (T, error)) handler {
	return answer(func(r *request) (none T, _ error) {
		e, err := r.server.Gateway.Engine()
		if err != nil {
			return none, err
		}
		return f(r, e)
	})
}

func (s *Server) serve(rt *route, w http.ResponseWriter, hr *http.Request) {
	access := s.access.Load()
	caller, err := access.authorize(hr, rt.right)
	if err != nil {
		s.refuse(w, hr, err)
		return
	}
	ctx, cancel := context.WithCancelCause(hr.Context())
	defer cancel(nil)
	if rt.long {
		go s.watchRight(ctx, access, hr, rt.right, cancel)
	} else {
		var stop context.CancelFunc
		ctx, stop = context.WithTimeout(ctx, requestTimeout)
		defer stop()
	}
	hr.Body = http.MaxBytesReader(w, hr.Body, maxBody)
	r := &request{Request: hr.WithContext(ctx), server: s, writer: w, caller: caller}
	if err = r.readQuery(rt); err == nil {
		err = rt.serve(r)
	}
	if rt.right.Has(conf.RightManage) {
		s.Log.Info().Str("by", r.who()).Str("method", rt.method).Str("path", hr.URL.Path).
			Str("query", r.query.Encode()).Err(err).Msg("operator's command")
	}
	if err != nil {
		writeError(w, err)
	}
}

var errRevoked = errors.New("the right to it has been withdrawn")

func (s *Server) watchRight(ctx context.Context, access *Access, r *http.Request, right conf.Rights, end context.CancelCauseFunc) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-access.replaced:
		}
		access = s.access.Load()
		if _, err := access.authorize(r, right); err != nil {
			end(errRevoked)
		}
	}
}
