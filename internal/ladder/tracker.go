package ladder

import (
	"slices"
	"strconv"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/capture/recent"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

// What a Tracker remembers, by last use. These bound its memory, whatever it is fed.
const (
	maxTracked = 1 << 15 // legs, handles, pairs of parties, users and invokes, each
	maxLinks   = 64
	maxPerLink = 1024 // calls that a RESTART or a link's event is shown in
)

// Tracker sorts messages into calls and requests. One goroutine at a time may use it.
type Tracker struct {
	count int

	legs     *recent.Map[uint64, *leg] // by connection
	handles  *recent.Map[handle, *leg]
	links    *recent.Map[linkKey, *linkState]
	between  *recent.Map[[2]string, *Subject] // what two nodes exchange outside calls
	calls    *recent.Map[parties, []*Subject] // those lately set up
	arrivals []*arrival
	failed   *recent.Map[airCall, *Subject]
	requests *recent.Map[party, []*Subject] // under user A and under user B
	invokes  *recent.Map[invokeKey, *Subject]
	users    *recent.Map[isi.SSI, *Subject]

	// The latest message that a node has received, and where it belongs.
	cause  cause
	caused []*Subject

	// The message being placed.
	m        *dissect.Message
	from, to string
	pdus     []isi.PDU
	placed   []*Subject
}

type (
	handle  struct{ node, call string }
	linkKey struct{ node, link string }
	cause   struct {
		node string
		time int64
	}
	airCall struct {
		user isi.ITSI
		id   isi.CallID
	}
	invokeKey struct {
		connection uint64
		flag       bool // of the invoker's call reference
		id         rose.InvokeID
	}
)

// NewTracker returns a Tracker that has seen nothing.
func NewTracker() *Tracker {
	return &Tracker{
		legs:     recent.New[uint64, *leg](maxTracked),
		handles:  recent.New[handle, *leg](maxTracked),
		links:    recent.New[linkKey, *linkState](maxLinks),
		between:  recent.New[[2]string, *Subject](maxLinks),
		calls:    recent.New[parties, []*Subject](maxTracked),
		failed:   recent.New[airCall, *Subject](maxTracked),
		requests: recent.New[party, []*Subject](maxTracked),
		invokes:  recent.New[invokeKey, *Subject](maxTracked),
		users:    recent.New[isi.SSI, *Subject](maxTracked),
	}
}

// Place returns what a message belongs to: at least one subject, and more where it
// serves several, as a CCBS call does. It takes the messages of one
// [dissect.Decoder] in order. The slice is valid until the next call.
func (t *Tracker) Place(m *dissect.Message) []*Subject {
	if m.Joined != nil {
		m = m.Joined
	}
	t.m, t.pdus, t.placed = m, m.PDUs(), t.placed[:0]
	t.from, t.to = m.Ends()
	switch {
	case m.Kind != capture.PSS1:
		t.placeHome()
	case m.Connection.ID != 0:
		t.placeOnConnection()
	case m.PSS1.Type == pisn.MsgRestart:
		t.restart()
	}
	if len(t.placed) == 0 {
		t.put(t.linkSubject())
	}
	if m.Dir == capture.In {
		t.cause, t.caused = causeOf(m), append(t.caused[:0], t.placed...)
	}
	return t.placed
}

// causeOf is the same for a message and all that a gateway does about it, which it records with that message's time.
func causeOf(m *dissect.Message) cause { return cause{m.Node, m.Time.UnixNano()} }

func (t *Tracker) put(s *Subject) {
	if s != nil && !slices.Contains(t.placed, s) {
		t.placed, s.last = append(t.placed, s), t.m.Time
	}
}

func (t *Tracker) newSubject(kind Kind) *Subject {
	t.count++
	return &Subject{Number: t.count, Kind: kind}
}

func (t *Tracker) within(window time.Duration, since time.Time) bool {
	return t.m.Time.Sub(since).Abs() <= window
}

func (t *Tracker) placeOnConnection() {
	m := t.m
	l, known := t.legs.Get(m.Connection.ID)
	if !known {
		if m.PSS1.Type == pisn.MsgSegment {
			return
		}
		l = &leg{from: t.from, to: t.to, link: m.Link, shared: t.isCallIndependent()}
		if m.PSS1.Ref.Flag {
			l.from, l.to = l.to, l.from
		}
		t.legs.Put(m.Connection.ID, l)
		if !l.shared {
			t.openCall(l, m.PSS1.Type == pisn.MsgSetup)
			link := t.link(m.Link)
			link.legs = appendNewest(link.legs, l, maxPerLink)
		}
	}
	if l.shared {
		t.placeOnShared(l)
	} else {
		t.placeInCall(l)
	}
	for _, s := range t.placed {
		if s == l.subject || l.shared {
			s.names = remember(s.names, name{m.Link, m.Peer, strconv.Itoa(int(m.PSS1.Ref.Value))})
		}
	}
}

// isCallIndependent judges by its contents a connection whose SETUP was not seen.
func (t *Tracker) isCallIndependent() bool {
	if form := t.m.Connection.Form; form.Set {
		return form.Value == anfisiss.CallIndependent
	}
	return slices.ContainsFunc(t.pdus, func(p isi.PDU) bool {
		_, between, _ := networkPDU(p)
		return between.identified() || p.Entity() == isi.EntityISIMM
	})
}
