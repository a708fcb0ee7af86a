package api

import (
	"encoding/json"
	"math"
	"net/http"
	"reflect"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/daemon/calllog"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/ssbridge"
)

// Calls lists standing calls, oldest first.
type Calls struct {
	Calls []ssbridge.CallInfo `json:"calls"`
	// Total counts those past the limit too.
	Total int `json:"total"`
}

func init() {
	user := param{"user", "string", "Only the calls from or to this MCC-MNC-SSI"}
	link := param{"link", "string", "Only the calls on this link"}
	register(&route{
		method: http.MethodGet, path: "/v1/calls", name: "listCalls", right: conf.RightRead,
		summary: "The standing calls, oldest first",
		params:  []param{user, link, limitParam},
		handler: whenActive(listCalls),
	}, &route{
		method: http.MethodDelete, path: "/v1/calls/{id}", name: "clearCall", right: conf.RightManage,
		summary: "Clear a call, and return its record",
		params:  []param{{"id", "integer", "The call's id"}},
		handler: whenActive(clearCall),
	}, &route{
		method: http.MethodGet, path: "/v1/records", name: "listRecords", right: conf.RightRead,
		summary: `The records of the latest calls that have ended, as JSON lines. A line {"lost":N} stands for records that were read too slowly`,
		params: []param{
			user, link,
			{"since", "string", "Only the calls that ended at this RFC 3339 time or later"},
			{"until", "string", "Only the calls that started before this RFC 3339 time"},
			limitParam,
			{"follow", "boolean", "Go on with each call as it ends"},
		},
		handler: streams(mediaLines, reflect.TypeFor[ssbridge.CallInfo](), listRecords),
	})
}

func callFilter(r *request) *calllog.Filter {
	return &calllog.Filter{User: r.identity("user"), Link: r.text("link"), Since: r.instant("since"), Until: r.instant("until")}
}

func listCalls(r *request, e *engine.Engine) (Calls, error) {
	filter, limit := callFilter(r), r.limit()
	if r.invalid != nil {
		return Calls{}, r.invalid
	}
	infos, total, err := e.Calls(filter.Match, limit)
	if infos == nil {
		infos = []ssbridge.CallInfo{} // not null
	}
	return Calls{infos, total}, err
}

func clearCall(r *request, e *engine.Engine) (ssbridge.CallInfo, error) {
	id := r.number("id", math.MaxInt64)
	if r.invalid != nil {
		return ssbridge.CallInfo{}, r.invalid
	}
	ended, err := e.ClearCall(ssbridge.CallID(id))
	return ended, err
}

func listRecords(r *request, to *stream) error {
	filter, limit, follow := callFilter(r), r.limit(), r.flag("follow")
	if r.invalid != nil {
		return r.invalid
	}
	found, cursor, err := r.server.Calls.Find(r.Context(), filter, limit)
	encoder := json.NewEncoder(to)
	for i := 0; i < len(found) && err == nil; i++ {
		err = encoder.Encode(&found[i])
	}
	for follow && err == nil {
		if err = to.flush(); err != nil || cursor.Wait(r.Context()) != nil {
			break
		}
		records, lost := cursor.Read()
		if lost > 0 {
			err = encoder.Encode(Gap{lost})
		}
		for i := 0; i < len(records) && err == nil; i++ {
			if filter.Match(&records[i]) {
				err = encoder.Encode(records[i])
			}
		}
	}
	return err
}
