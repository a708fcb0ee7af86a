package api

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/isigw/isigw/isi"
)

// Bounds of a listing.
const (
	DefaultLimit = 1000
	MaxLimit     = 10000
)

var limitParam = param{"limit", "integer", fmt.Sprintf("The most to return: %d unless given, and at most %d", DefaultLimit, MaxLimit)}

// request is a request that has been admitted.
type request struct {
	*http.Request
	server *Server
	writer http.ResponseWriter
	caller string // the name of the token or certificate, if any
	query  url.Values
	// invalid is the first parameter that could not be read. Check it after reading them all.
	invalid error
}

func (r *request) who() string {
	if r.caller == "" {
		return r.RemoteAddr
	}
	return r.caller + " at " + r.RemoteAddr
}

// readQuery refuses what the route does not declare, so that a slip cannot widen a command.
func (r *request) readQuery(rt *route) error {
	query, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return failf(http.StatusBadRequest, "the query cannot be read")
	}
	var known []string
	for _, p := range rt.params {
		if !rt.inPath(p) {
			known = append(known, p.name)
		}
	}
	for name, values := range query {
		switch {
		case rt.name == "":
		case !slices.Contains(known, name):
			return failf(http.StatusBadRequest, "unknown parameter; this route takes %s", cmp.Or(strings.Join(known, ", "), "none"))
		case len(values) > 1 || values[0] == "":
			return failf(http.StatusBadRequest, "%s: want one value", name)
		}
	}
	r.query = query
	return nil
}

func (rt *route) inPath(p param) bool { return strings.Contains(rt.path, "{"+p.name+"}") }

// text returns a parameter of the path or the query, or "".
func (r *request) text(name string) string { return cmp.Or(r.PathValue(name), r.query.Get(name)) }

// parsed reads a parameter, which is zero if absent.
func parsed[T any](r *request, name string, parse func(string) (T, error)) (value T) {
	if text := r.text(name); text != "" {
		var err error
		if value, err = parse(text); err != nil && r.invalid == nil {
			r.invalid = failf(http.StatusBadRequest, "%s: %v", name, err)
		}
	}
	return value
}

func (r *request) identity(name string) isi.ITSI {
	return parsed(r, name, func(text string) (isi.ITSI, error) {
		id, err := isi.ParseITSI(text)
		if err == nil && id == 0 { // which would stand for everybody
			err = errors.New("0-0-0 is nobody's identity")
		}
		return id, err
	})
}

func (r *request) number(name string, most int64) int64 {
	return parsed(r, name, func(text string) (int64, error) {
		n, err := strconv.ParseInt(text, 10, 64)
		if err != nil || n < 1 || n > most {
			return 0, fmt.Errorf("want a number from 1 to %d", most)
		}
		return n, nil
	})
}

func (r *request) limit() int {
	return cmp.Or(int(r.number(limitParam.name, MaxLimit)), DefaultLimit)
}

// choice reads one of a few words, in any letter case.
func (r *request) choice(name string, words ...string) string {
	return parsed(r, name, func(text string) (string, error) {
		if i := slices.IndexFunc(words, func(word string) bool { return strings.EqualFold(word, text) }); i >= 0 {
			return words[i], nil
		}
		return "", fmt.Errorf("want %s", strings.Join(words, " or "))
	})
}

func (r *request) flag(name string) bool { return r.choice(name, "true", "false") == "true" }

func (r *request) instant(name string) time.Time {
	return parsed(r, name, func(text string) (time.Time, error) {
		t, err := time.Parse(time.RFC3339, text)
		if err != nil {
			return t, errors.New("want a time such as 2026-03-01T14:02:00Z")
		}
		return t, nil
	})
}

func (r *request) duration(name string) time.Duration {
	return parsed(r, name, func(text string) (time.Duration, error) {
		d, err := time.ParseDuration(text)
		if err != nil || d <= 0 {
			return 0, errors.New("want a duration such as 90s or 5m")
		}
		return d, nil
	})
}

// readBody reads the one JSON value of a route that has a body. An unknown field is refused.
func readBody[T any](r *request) (body T, err error) {
	decoder := json.NewDecoder(r.Body)
	decoder.DisallowUnknownFields()
	if err = decoder.Decode(&body); err == nil {
		if _, err = decoder.Token(); errors.Is(err, io.EOF) {
			return body, nil
		}
		err = cmp.Or(err, errors.New("text follows the value"))
	}
	if _, tooLong := errors.AsType[*http.MaxBytesError](err); tooLong {
		return body, failf(http.StatusRequestEntityTooLarge, "the body may have at most %d octets", maxBody)
	}
	return body, failf(http.StatusBadRequest, "the body: %s", strings.TrimPrefix(err.Error(), "json: "))
}
