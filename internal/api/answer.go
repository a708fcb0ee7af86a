package api

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"github.com/isigw/isigw/internal/daemon/engine"
)

// Error is the body of every answer that is not a success.
type Error struct {
	Status  int    `json:"-"`
	Message string `json:"error"`
}

func (e *Error) Error() string { return e.Message }

// failf makes an error that is answered with an HTTP status.
func failf(status int, format string, args ...any) error {
	return &Error{status, fmt.Sprintf(format, args...)}
}

func statusOf(err error) int {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Status
	}
	switch {
	case errors.Is(err, engine.ErrNoLink), errors.Is(err, engine.ErrNoCall):
		return http.StatusNotFound
	case errors.Is(err, engine.ErrLinkDown):
		return http.StatusConflict
	case errors.Is(err, ErrStandby), errors.Is(err, engine.ErrStopped), errors.Is(err, engine.ErrNotDurable):
		return http.StatusServiceUnavailable
	}
	return http.StatusInternalServerError
}

func writeError(w http.ResponseWriter, err error) {
	writeJSON(w, statusOf(err), Error{Message: err.Error()})
}

func writeJSON(w http.ResponseWriter, status int, v any) {
	w.Header().Set("Content-Type", mediaJSON)
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(v) // it fails only if the caller has gone
}

// list keeps an empty list from being written as null.
func list[T any](items []T) []T {
	if items == nil {
		return []T{}
	}
	return items
}
