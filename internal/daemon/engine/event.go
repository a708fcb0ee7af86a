package engine

import (
	"errors"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/fleet/change"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/ccbs"
	"github.com/isigw/isigw/ssbridge/standard"
)

// EventKind says what an Event is.
type EventKind string

// The kinds of event.
const (
	EventStart  EventKind = "start" // the core is opened, with Restored records
	EventStop   EventKind = "stop"
	EventState  EventKind = "state" // changes nothing: see State
	EventTick   EventKind = "tick"
	EventReload EventKind = "reload" // the configuration is not recorded

	EventStored      EventKind = "stored" // up to Seq
	EventStoreFailed EventKind = "store-failed"

	EventLinkUp        EventKind = "link-up"
	EventLinkDown      EventKind = "link-down"
	EventLinkCongested EventKind = "link-congested"
	EventLinkRelieved  EventKind = "link-relieved"

	EventHomeAttached  EventKind = "home-attached"
	EventHomeDetached  EventKind = "home-detached"
	EventHomeCongested EventKind = "home-congested"
	EventHomeRelieved  EventKind = "home-relieved"

	EventBlock      EventKind = "block"
	EventUnblock    EventKind = "unblock"
	EventRestart    EventKind = "restart"
	EventClearCall  EventKind = "clear-call"
	EventCancelCCBS EventKind = "cancel-ccbs"
	EventDrain      EventKind = "drain"
	EventClearAll   EventKind = "clear-all"

	EventSubscribers EventKind = "subscribers" // Change is made
)

// Event is an input of the core other than a message. A capture has each as JSON, at the
// time that the core was given. Its other records of kind capture.Event are the core's
// Notes, which have "kind" in place of "event".
type Event struct {
	Kind      EventKind       `json:"event"`
	Link      string          `json:"link,omitempty"`
	Peer      string          `json:"peer,omitempty"`
	Restarted bool            `json:"restarted,omitempty"`
	Restored  int             `json:"restored,omitempty"`
	Seq       uint64          `json:"seq,omitempty"`
	Call      ssbridge.CallID `json:"id,omitempty"`
	Requests
	State  *State        `json:"state,omitempty"`
	Reason string        `json:"reason,omitempty"`
	Change change.Change `json:"data,omitzero"`
}

// State is what earlier events have left behind. It is recorded every few seconds while
// there is traffic, for whoever reads a capture that lacks its beginning.
type State struct {
	Up        []string `json:"up,omitempty"`
	Blocked   []string `json:"blocked,omitempty"`
	Congested []string `json:"congested,omitempty"`

	Home          bool `json:"home,omitempty"`
	HomeCongested bool `json:"home_congested,omitempty"`
	Draining      bool `json:"draining,omitempty"`
	StoreFailing  bool `json:"store_failing,omitempty"`
	// Saved is the Seq of the latest records that the core has asked to store.
	Saved uint64 `json:"saved,omitempty"`
}

// Requests selects CCBS requests of a user who is served here. Any other field that is zero selects all.
type Requests struct {
	User isi.ITSI `json:"user,omitempty"`
	// With is the user at the other end.
	With  isi.ITSI       `json:"with,omitempty"`
	Queue string         `json:"queue,omitempty"`
	CCBSI anfisiss.CCBSI `json:"ccbsi,omitempty"`
}

// Match reports whether one of the user's requests is selected.
func (r Requests) Match(info ccbs.Info) bool {
	other := info.UserB
	if info.Queue == "B" {
		other = info.UserA
	}
	return (r.With == 0 || r.With == other) && (r.Queue == "" || r.Queue == info.Queue) && (r.CCBSI == 0 || r.CCBSI == info.CCBSI)
}

// Apply gives the event to a core, for the engine and for a replay alike. It returns nil
// if there are no effects, as for an event of an unknown kind or on an unknown link.
func (e Event) Apply(core *standard.Gateway, now time.Time) *ssbridge.Effects {
	switch e.Kind {
	case EventStart:
		return core.Open(now)
	case EventTick:
		return core.Tick(now)
	case EventStored:
		return core.Stored(now, e.Seq, nil)
	case EventStoreFailed:
		return core.Stored(now, e.Seq, errors.New(e.Reason))
	case EventHomeAttached:
		return core.HomeAttached(now)
	case EventHomeDetached:
		return core.HomeDetached(now)
	case EventHomeCongested, EventHomeRelieved:
		core.HomeCongested(e.Kind == EventHomeCongested)
	case EventClearCall:
		effects, _ := core.ClearCall(now, e.Call)
		return effects
	case EventCancelCCBS:
		return core.Do(now, func() { core.CCBS.Cancel(e.User, e.Match) })
	case EventSubscribers:
		effects, _ := e.ApplyChange(core, now)
		return effects
	case EventDrain:
		core.Drain()
	case EventClearAll:
		return core.ClearAll(now)
	default:
		if id, known := core.Link(e.Link); known {
			return e.applyToLink(core, now, id)
		}
	}
	return nil
}

// ApplyChange is Apply for [EventSubscribers], and also says why a change cannot be made.
func (e Event) ApplyChange(core *standard.Gateway, now time.Time) (effects *ssbridge.Effects, err error) {
	effects = core.Do(now, func() { err = e.Change.Apply(core.Subscribers) })
	return effects, err
}

func (e Event) applyToLink(core *standard.Gateway, now time.Time, id ssbridge.LinkID) *ssbridge.Effects {
	switch e.Kind {
	case EventLinkUp:
		return core.LinkUp(now, id, e.Restarted)
	case EventLinkDown:
		return core.LinkDown(now, id)
	case EventRestart:
		return core.Restart(now, id)
	case EventLinkCongested, EventLinkRelieved:
		core.LinkCongested(id, e.Kind == EventLinkCongested)
	case EventBlock, EventUnblock:
		core.Block(id, e.Kind == EventBlock)
	}
	return nil
}
