package api

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/ladder"
)

// traceGather lets records pile up, so that a busy gateway does not wake a trace for each.
const traceGather = 10 * time.Millisecond

func init() {
	register(&route{
		method: http.MethodGet, path: "/v1/trace", name: "trace", right: conf.RightRead,
		summary: `Messages, decisions and events as they happen, as the JSON lines of isigw decode. A line {"lost":N} stands for those that were read too slowly`,
		params: []param{
			{"user", "string", "Only the calls and requests of this MCC-MNC-SSI, SSI or PISN number"},
			{"link", "string", "Only what crosses this link"},
			{"service", "string", "Only what carries this service, such as crt, ccbs or ic"},
			{"last", "string", "Begin this long ago, such as 5m"},
			{"format", "string", "json, or text for a line that people read"},
		},
		handler: streams(mediaLines, nil, trace),
	})
}

// tracer follows the capture ring, so a trace costs the message path nothing.
type tracer struct {
	to      *stream
	filter  *ladder.Filter
	since   time.Time
	text    bool
	decoder dissect.Decoder
	tracker *ladder.Tracker // nil if everybody is traced
	line    []byte
	lost    uint64
}

func trace(r *request, to *stream) error {
	t := &tracer{to: to, since: r.server.now().Add(-r.duration("last")), text: r.choice("format", "json", "text") == "text"}
	var err error
	t.filter, err = ladder.Query{User: r.text("user"), Link: r.text("link"), Service: r.text("service")}.Filter()
	switch {
	case r.invalid != nil:
		return r.invalid
	case err != nil:
		return failf(http.StatusBadRequest, "%v", err)
	case r.server.Recorder == nil:
		return errNoCapture
	case t.text:
		to.media = mediaText
	}
	from := t.since
	if t.filter.ChoosesSubjects() {
		// Only its set-up says whose a call is, so all that the ring holds is read first.
		t.tracker, from = ladder.NewTracker(), time.Time{}
	}
	return t.follow(r.Context(), r.server.Recorder.FollowSince(from))
}

func (t *tracer) follow(ctx context.Context, follower *capture.Follower) error {
	for {
		if err := t.to.flush(); err != nil {
			return err
		}
		// When ctx ends, what has gathered is still shown: a gateway's last words matter.
		record, ended := follower.Next(ctx)
		more := ended == nil
		if !more {
			record, more = follower.Poll()
		}
		for until := time.Now().Add(closeGrace / 4); more; record, more = follower.Poll() {
			if err := t.show(record, follower.Lost()); err != nil {
				return err
			}
			if time.Now().After(until) {
				break
			}
		}
		if ended != nil {
			return nil
		}
		if !more {
			time.Sleep(traceGather)
		}
	}
}

func (t *tracer) show(record capture.Record, lost uint64) error {
	if engine.IsRoutine(record) {
		return nil
	}
	m := t.decoder.Decode(record)
	chosen := t.tracker == nil || slices.ContainsFunc(t.tracker.Place(m), t.filter.Subject)
	gap := lost - t.lost
	if t.lost = lost; record.Time.Before(t.since) {
		return nil
	}
	t.line = t.line[:0]
	if gap > 0 && t.text {
		t.line = fmt.Appendf(t.line, "(%d records are lost: the trace is slower than the traffic)\n", gap)
	} else if gap > 0 {
		line, _ := json.Marshal(Gap{gap}) // a number
		t.line = append(append(t.line, line...), '\n')
	}
	switch {
	case !chosen || !t.filter.Message(m):
	case t.text:
		t.line = append(append(t.line, m.Line()...), '\n')
	default:
		t.line = append(m.AppendJSON(t.line), '\n')
	}
	_, err := t.to.Write(t.line)
	return err
}
