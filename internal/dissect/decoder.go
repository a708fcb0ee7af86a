package dissect

import (
	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/capture/recent"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

// What a Decoder remembers. These bound its memory, whatever it is fed.
const (
	maxConnections   = 1 << 16
	maxParallelLinks = 32 // between two nodes, with one call reference in use on each
	maxSegmenting    = 256
)

// Connection is one use of a call reference on one link.
type Connection struct {
	// ID counts connections from 1. It is 0 for a message that belongs to none.
	// Where both ends of a link recorded, their records have the same.
	ID uint64
	// Form is set if the SETUP was seen. Otherwise each container's form is guessed.
	Form isi.Opt[anfisiss.Form]

	carriesISI bool
	// unsure marks a connection found without knowing who sent what, so that it
	// may be the other end's call of the same reference.
	unsure bool
}

// Decoder decodes records in the order in which they were seen. The zero value is
// ready for use, by one goroutine at a time.
type Decoder struct {
	message     Message
	count       uint64
	connections *recent.Map[connectionKey, *connection]
	segments    *recent.Map[direction, *pisn.Reassembler]
}

// connectionKey names the link by its ends, since each end has its own name for it.
type connectionKey struct {
	chooser, other string
	ref            uint16
}

type connection struct {
	Connection
	ends     [2]connectionEnd // the chooser's of the call reference, and the other
	parallel *connection
}

type connectionEnd struct {
	link               string
	seen               bool
	opened, progressed bool // it recorded the SETUP; and any other message
}

type direction struct {
	node, link string
	dir        capture.Direction
}

// Decode reads a record. The message aliases the record's data, and is valid until
// the next call: keep a [Message.Clone].
func (d *Decoder) Decode(r capture.Record) *Message {
	m := &d.message
	m.Record = r
	if d.read(m); m.PSS1.Type == pisn.MsgSegment {
		d.join(m)
	}
	return m
}

func (d *Decoder) read(m *Message) {
	m.Connection = Connection{}
	if m.split(); m.PSS1.Ref.Value == 0 {
		m.readContents()
		return
	}
	c := d.connectionOf(m)
	m.Connection = c.Connection
	m.readContents()
	for i := range m.APDUs {
		c.carriesISI = c.carriesISI || m.APDUs[i].isISI
	}
}

func (d *Decoder) connectionOf(m *Message) *connection {
	near, far := m.Ends()
	if m.Dir == capture.In {
		near, far = far, near
	}
	key, side := connectionKey{near, far, m.PSS1.Ref.Value}, 0
	if m.Dir != capture.NoDirection && (m.Dir == capture.In) != m.PSS1.Ref.Flag {
		key.chooser, key.other, side = far, near, 1
	}
	c := d.find(key, side, m.Link)
	end, opens := &c.ends[side], m.opensConnection()
	// A SETUP that nothing has answered is a repetition; any other reuses the reference.
	if c.ID == 0 || opens && (end.progressed || end.opened && c.ends[1-side].progressed) {
		d.count++
		*c = connection{Connection: Connection{ID: d.count, unsure: m.Dir == capture.NoDirection}, parallel: c.parallel}
	}
	end.link, end.seen = m.Link, true
	if opens {
		end.opened, c.Form = true, formOf(&m.PSS1)
	} else if m.PSS1.Type != pisn.MsgSegment {
		end.progressed = true
	}
	return c
}

// find returns the connection that this end knows on the link, or else one that
// only the other end has recorded, or else a new one.
func (d *Decoder) find(key connectionKey, side int, link string) *connection {
	if d.connections == nil {
		d.connections = recent.New[connectionKey, *connection](maxConnections)
	}
	first, _ := d.connections.Get(key)
	var unclaimed *connection
	for c, n := first, 1; c != nil; c, n = c.parallel, n+1 {
		switch end := &c.ends[side]; {
		case !end.seen:
			unclaimed = c
		case end.link == link:
			return c
		}
		if n == maxParallelLinks {
			c.parallel = nil
		}
	}
	if unclaimed != nil {
		return unclaimed
	}
	c := &connection{parallel: first}
	d.connections.Put(key, c)
	return c
}

func (d *Decoder) join(segment *Message) {
	if d.segments == nil {
		d.segments = recent.New[direction, *pisn.Reassembler](maxSegmenting)
	}
	key := direction{segment.Node, segment.Link, segment.Dir}
	r, ok := d.segments.Get(key)
	if !ok {
		r = new(pisn.Reassembler)
		d.segments.Put(key, r)
	}
	// Segments that do not add up have been shown one by one, so nothing is lost.
	if whole, _ := r.Add(segment.Time, segment.Data); whole != nil {
		segment.Joined = &Message{Record: segment.Record}
		segment.Joined.Data = whole
		d.read(segment.Joined)
	}
}
