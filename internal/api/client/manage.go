package client

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"time"

	"github.com/isigw/isigw/internal/api"
	"github.com/isigw/isigw/internal/daemon/calllog"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/ssbridge"
)

// Status describes the gateway.
func (c *Client) Status(ctx context.Context) (api.Status, error) {
	return Do[api.Status](ctx, c, http.MethodGet, "/v1/status", nil, nil)
}

// Reload makes the gateway read its configuration file again.
func (c *Client) Reload(ctx context.Context) (api.Reloaded, error) {
	return Do[api.Reloaded](ctx, c, http.MethodPost, "/v1/reload", nil, nil)
}

// Links describes the links.
func (c *Client) Links(ctx context.Context) (api.Links, error) {
	return Do[api.Links](ctx, c, http.MethodGet, "/v1/links", nil, nil)
}

// LinkCommand is what an operator can do to a link.
type LinkCommand string

// The commands.
const (
	Block   LinkCommand = "block"
	Unblock LinkCommand = "unblock"
	Restart LinkCommand = "restart"
)

// Command acts on a link, and describes it as it then is.
func (c *Client) Command(ctx context.Context, command LinkCommand, link string) (engine.Link, error) {
	return Do[engine.Link](ctx, c, http.MethodPost, "/v1/links/"+url.PathEscape(link)+"/"+string(command), nil, nil)
}

// Calls lists standing calls. It takes no times from the filter. A limit of zero is the gateway's default.
func (c *Client) Calls(ctx context.Context, filter calllog.Filter, limit int) (api.Calls, error) {
	return Do[api.Calls](ctx, c, http.MethodGet, "/v1/calls", Params{"user": text(filter.User), "link": filter.Link, "limit": text(limit)}, nil)
}

// ClearCall clears a call, and returns its record.
func (c *Client) ClearCall(ctx context.Context, id ssbridge.CallID) (ssbridge.CallInfo, error) {
	return Do[ssbridge.CallInfo](ctx, c, http.MethodDelete, fmt.Sprint("/v1/calls/", id), nil, nil)
}

// Records returns the latest records that match, each a line of JSON, and with follow goes on as calls end.
func (c *Client) Records(ctx context.Context, filter calllog.Filter, limit int, follow bool) (*Lines, error) {
	return c.lines(ctx, "/v1/records", Params{
		"user": text(filter.User), "link": filter.Link, "since": instant(filter.Since), "until": instant(filter.Until),
		"limit": text(limit), "follow": text(follow),
	})
}

// CCBS lists standing requests.
func (c *Client) CCBS(ctx context.Context, which engine.Requests, limit int) (api.Requests, error) {
	params := requestParams(which)
	params["user"], params["limit"] = text(which.User), text(limit)
	return Do[api.Requests](ctx, c, http.MethodGet, "/v1/ccbs", params, nil)
}

// CancelCCBS cancels requests of one user, and returns them.
func (c *Client) CancelCCBS(ctx context.Context, which engine.Requests) (api.Requests, error) {
	return Do[api.Requests](ctx, c, http.MethodDelete, "/v1/ccbs/"+which.User.String(), requestParams(which), nil)
}

func requestParams(which engine.Requests) Params {
	return Params{"with": text(which.With), "queue": which.Queue, "ccbsi": text(uint8(which.CCBSI))}
}

// TraceOptions narrow a trace. The zero value follows everything from now on, as JSON.
type TraceOptions struct {
	User, Link, Service string
	Last                time.Duration
	Text                bool
}

// Trace follows messages and decisions. Once it has returned, none is missed.
func (c *Client) Trace(ctx context.Context, o TraceOptions) (*Lines, error) {
	params := Params{"user": o.User, "link": o.Link, "service": o.Service, "last": text(o.Last)}
	if o.Text {
		params["format"] = "text"
	}
	return c.lines(ctx, "/v1/trace", params)
}

// Capture returns as pcapng the last stretch of time, or with zero all that is in memory.
func (c *Client) Capture(ctx context.Context, last time.Duration) (io.ReadCloser, error) {
	return c.Open(ctx, http.MethodGet, "/v1/capture", Params{"last": text(last)}, nil)
}

// Backup returns a copy of the store.
func (c *Client) Backup(ctx context.Context) (io.ReadCloser, error) {
	return c.Open(ctx, http.MethodGet, "/v1/backup", nil, nil)
}

// text writes a parameter, and leaves out one that is zero.
func text[T comparable](value T) string {
	if value == *new(T) {
		return ""
	}
	return fmt.Sprint(value)
}

func instant(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format(time.RFC3339Nano)
}
