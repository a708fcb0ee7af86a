package engine

import (
	"cmp"
	"runtime"
	"slices"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/ccbs"
	"github.com/isigw/isigw/ssbridge/standard"
)

// Status is an engine at one moment.
type Status struct {
	Draining bool
	Links    []Link
	Home     HomeStatus
	Store    StoreStatus
	Census   ssbridge.Census
	CCBS     ccbs.Counts
}

// Link describes a link's transport and the calls on it.
type Link struct {
	link.Status
	Protocol string `json:"protocol"`
	Blocked  bool   `json:"blocked"`
	// Circuits is zero if there is no limit.
	Circuits int `json:"circuits"`
	InUse    int `json:"in_use"`
	// ByCRV counts the circuits of calls that are not being cleared.
	ByCRV       map[anfisiss.CRV]int `json:"by_crv"`
	Calls       int                  `json:"calls"`
	Connections int                  `json:"connections"`
}

// View lets f read the core. Every call waits meanwhile, so f must be quick.
func (e *Engine) View(f func(*standard.Gateway)) error {
	if !e.enter() {
		return ErrStopped
	}
	defer e.mu.Unlock()
	f(e.core)
	return nil
}

// Status describes the engine. Its cost does not grow with calls or requests.
func (e *Engine) Status() (s Status, err error) {
	err = e.View(func(core *standard.Gateway) {
		s = Status{Draining: e.draining, Home: e.home.status, Store: e.storage.StoreStatus, Census: core.Census(), CCBS: core.CCBS.Counts()}
		s.Store.Backlog = e.writer.Backlog()
		if h := e.home.attached; h != nil {
			s.Home.Attached, s.Home.QueuedBytes, s.Home.Congested = true, h.queued(), e.home.congested
		}
		for _, info := range core.Links() {
			id, _ := core.Link(info.Name)
			s.Links = append(s.Links, e.ports[id].describe(info))
		}
	})
	return s, err
}

func (p *port) describe(info ssbridge.LinkInfo) Link {
	l := Link{
		Status: p.link.Status(), Protocol: info.Protocol.String(), Blocked: info.Blocked, ByCRV: map[anfisiss.CRV]int{},
		Circuits: info.Circuits, InUse: info.InUse, Calls: info.Calls, Connections: info.Connections,
	}
	if l.State == link.StateUp && !info.Up { // the core is about to hear of it, and takes no call until then
		l.State = link.StateConnecting
	}
	for crv, count := range info.ByCRV {
		l.ByCRV[anfisiss.CRV(crv)] = count
	}
	return l
}

// callsAtOnce is how many calls a listing looks at before it lets messages through.
const callsAtOnce = 256

// Calls returns the oldest standing calls that match, up to a limit, and how many match.
// A call that starts or ends meanwhile may or may not be among them.
func (e *Engine) Calls(match func(*ssbridge.CallInfo) bool, limit int) (calls []ssbridge.CallInfo, total int, err error) {
	batch := make([]ssbridge.CallInfo, 0, callsAtOnce)
	trim := func() {
		slices.SortFunc(calls, func(a, b ssbridge.CallInfo) int { return cmp.Compare(a.ID, b.ID) })
		calls = calls[:min(len(calls), limit)]
	}
	sift := func() {
		for i := range batch {
			if match(&batch[i]) {
				calls, total = append(calls, batch[i]), total+1
			}
		}
		if batch = batch[:0]; len(calls) > 2*limit {
			trim()
		}
	}
	err = e.View(func(core *standard.Gateway) {
		for info := range core.Calls() { // over a map, which may change between two steps
			if batch = append(batch, info); len(batch) == callsAtOnce {
				e.without(sift)
			}
		}
	})
	sift()
	trim()
	return calls, total, err
}

// without gives up the lock while f runs.
func (e *Engine) without(f func()) {
	e.mu.Unlock()
	defer e.mu.Lock()
	runtime.Gosched()
	f()
}

// CCBS returns the selected requests or, without a user, any; at most limit, and how many there are.
func (e *Engine) CCBS(which Requests, limit int) (requests []ccbs.Info, total int, err error) {
	requests = make([]ccbs.Info, 0, limit)
	err = e.View(func(core *standard.Gateway) {
		if which.User != 0 {
			found := slices.DeleteFunc(core.CCBS.Of(which.User), func(info ccbs.Info) bool { return !which.Match(info) })
			requests, total = append(requests, found[:min(len(found), limit)]...), len(found)
			return
		}
		counts := core.CCBS.Counts()
		for info := range core.CCBS.All() {
			if len(requests) == limit {
				total = max(counts.QueueA+counts.QueueB, limit+1)
				return
			}
			requests = append(requests, info)
		}
		total = len(requests)
	})
	return requests, total, err
}
