package demo

import (
	"io"
	"time"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/daemon/engine"
)

// transcript merges what the gateways record. Each link is named after its far end, so
// the two records of a message have the same ends.
type transcript struct {
	followers []*capture.Follower
	pending   [][]capture.Record // of each gateway
	records   []capture.Record
	// sent and received count the messages of each direction, as the gateways have recorded them.
	sent, received map[direction]uint64
}

type direction struct{ from, to string }

func directionOf(r capture.Record) direction {
	from, to := r.Ends()
	return direction{from, to}
}

func newTranscript(sites []*site) *transcript {
	t := &transcript{pending: make([][]capture.Record, len(sites)), sent: map[direction]uint64{}, received: map[direction]uint64{}}
	for _, s := range sites {
		t.followers = append(t.followers, s.gateway.Recorder().FollowSince(time.Time{}))
	}
	return t
}

// gather reads what has been recorded since the last time, and reports whether there was any.
func (t *transcript) gather() (news bool) {
	for i, follower := range t.followers {
		for r, ok := follower.Poll(); ok; r, ok = follower.Poll() {
			if news = true; !engine.IsRoutine(r) {
				t.pending[i] = append(t.pending[i], r.Clone())
			}
		}
	}
	return news
}

// merge takes the gathered records in the order of their times, but never a message's
// arrival before its departure: a clock may be too coarse to tell.
func (t *transcript) merge() {
	for {
		next := -1
		for i, list := range t.pending {
			if len(list) > 0 && !t.early(list[0]) && (next < 0 || list[0].Time.Before(t.pending[next][0].Time)) {
				next = i
			}
		}
		if next < 0 {
			return
		}
		r := t.pending[next][0]
		t.records, t.pending[next] = append(t.records, r), t.pending[next][1:]
		switch r.Dir {
		case capture.Out:
			t.sent[directionOf(r)]++
		case capture.In:
			t.received[directionOf(r)]++
		}
	}
}

func (t *transcript) early(r capture.Record) bool {
	way := directionOf(r)
	return r.Kind == capture.PSS1 && r.Dir == capture.In && r.Link != pbxName && t.received[way] == t.sent[way]
}

// settled reports whether no message is on its way anywhere, and none waits for a store.
func (d *Demo) settled() bool {
	t := d.script
	t.gather()
	// Status waits for the event at hand, so whatever the gathered records cause is recorded after it.
	idle := d.everywhere(func(s *site) bool {
		status := s.gateway.Status()
		return status.Waiting == 0 && status.Store.Backlog == 0
	})
	if !idle || t.gather() {
		return false
	}
	t.merge()
	toPBX, fromPBX := direction{d.east.name, pbxName}, direction{pbxName, d.east.name}
	return t.sent[toPBX] == d.pbx.received && t.received[fromPBX] == d.pbx.sent && d.everywhere(func(s *site) bool {
		home := directionOf(capture.Record{Node: s.name, Kind: capture.Home}).to
		towards, from := direction{s.name, d.transit.name}, direction{d.transit.name, s.name}
		return t.sent[direction{s.name, home}] == s.received && t.received[direction{home, s.name}] == s.sent &&
			t.sent[towards] == t.received[towards] && t.sent[from] == t.received[from]
	})
}

// WriteCapture writes as pcapng every message that has crossed a link during the acts, and
// returns their number. Each is there once: as transit saw it, or on the PBX's link as east did.
func (d *Demo) WriteCapture(to io.Writer) (messages int, err error) {
	w := capture.NewWriter(to)
	for _, r := range d.script.records {
		if r.Kind == capture.PSS1 && (r.Node == d.transit.name || r.Link == pbxName) {
			if err := w.Write(r); err != nil {
				return messages, err
			}
			messages++
		}
	}
	return messages, w.Flush()
}
