// Package capture records what crosses a gateway, writes it as pcapng, and reads
// the PSS1 messages back out of its own captures and anyone else's.
package capture

import (
	"bytes"
	"time"
)

// Limits of a Record that is written or recorded.
const (
	MaxData = 1 << 20 // octets of data
	MaxName = 255     // octets of a node's, link's or peer's name
)

// Kind says what a Record's data is.
type Kind uint8

// The kinds of record.
const (
	PSS1  Kind = iota // a Q.931 message on a link
	Home              // a JSON message on the home interface
	Event             // a JSON note of the gateway's own, such as {"event":"link-down"}
)

func (k Kind) String() string {
	switch k {
	case Home:
		return "home"
	case Event:
		return "event"
	}
	return "pss1"
}

// Direction is the way a message went, seen from the Record's node. The values are pcapng's.
type Direction uint8

// The directions. An event has none.
const (
	NoDirection Direction = iota
	In
	Out
)

func (d Direction) String() string {
	switch d {
	case In:
		return "in"
	case Out:
		return "out"
	}
	return ""
}

// Record is one message or event. In a capture that isigw did not write, the names are addresses,
// and Node is the end of the link that spoke first.
type Record struct {
	Time time.Time
	Node string // who saw it
	Link string // may be empty for Home and Event
	Peer string // the far end, if it has a better name than the link's
	Dir  Direction
	Kind Kind
	Data []byte

	Frame     int  // set by Reader: the packet's number in the file, as Wireshark counts
	Truncated bool // set by Reader: the capture's snap length cut Data short
}

// Clone returns a copy that owns its data.
func (r Record) Clone() Record {
	r.Data = bytes.Clone(r.Data)
	return r
}

// Ends names the sender and the receiver.
func (r Record) Ends() (from, to string) {
	near, far := r.Node, r.Peer
	if near == "" {
		near = "isigw"
	}
	switch {
	case far != "":
	case r.Kind == Home:
		far = "home of " + near
	default:
		far = r.Link
	}
	if r.Dir == In {
		return far, near
	}
	return near, far
}

func (r *Record) withinLimits() bool {
	return len(r.Data) <= MaxData && max(len(r.Node), len(r.Link), len(r.Peer)) <= MaxName
}
