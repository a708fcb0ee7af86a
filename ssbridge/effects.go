package ssbridge

import (
	"time"

	"github.com/isigw/isigw/isi"
)

// Effects is what a node asks of its driver after one event. It and all that
// it refers to are valid until the node's next event.
//
// Nothing here waits for anything else here: a message that promises a record
// appears only after [Node.Stored] has confirmed that record.
type Effects struct {
	Sends []Send
	Home  []HomeMessage
	// Records are to be stored together, and confirmed with the number Seq.
	Records []Record
	Seq     uint64
	Notes   []Note
	// Ended lists the calls that are over.
	Ended []CallInfo
	// Deadline is when to call [Node.Tick]; zero if no timer runs.
	Deadline time.Time
}

// Send is one PSS1 message for a link.
type Send struct {
	Link    LinkID
	Message []byte
}

// Record is an entry of the store. A nil Value deletes it. The key's first
// octet is its RecordKind.
type Record struct{ Key, Value []byte }

// NoteKind classifies a Note.
type NoteKind uint8

// The kinds of Note.
const (
	NoteTransition NoteKind = iota // a change of state
	NoteRefused                    // a call or request was refused
	NotePreempted                  // a call was taken; Other is the taker
	NoteCleared                    // the gateway cleared a call
	NoteCancelled                  // a request was cancelled
	NoteService                    // anything else that a service did
	NoteProtocol                   // a peer sent what cannot be used
	NoteROSEError                  // an error or Reject was received
	NoteROSEAnswer                 // an error or Reject was sent
)

var noteKindNames = names[NoteKind]{
	"transition", "refused", "pre-empted", "cleared", "cancelled", "service", "protocol", "rose-received", "rose-sent",
}

// String returns a name such as "pre-empted".
func (k NoteKind) String() string { return noteKindNames.of(k) }

// MarshalText implements encoding.TextMarshaler.
func (k NoteKind) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (k *NoteKind) UnmarshalText(text []byte) error { return noteKindNames.parse(k, text) }

// Note records a decision and its reason, for logs, traces and metrics.
type Note struct {
	Kind    NoteKind `json:"kind"`
	Service string   `json:"service,omitempty"`
	Link    string   `json:"link,omitempty"`
	Call    CallID   `json:"call,omitempty"`
	Other   CallID   `json:"other,omitempty"`
	Calling isi.ITSI `json:"calling,omitempty"`
	Called  isi.ITSI `json:"called,omitempty"`
	// Code is a cause, an error or the new state, from a small fixed set.
	Code string `json:"code,omitempty"`
	// Why is a phrase for people. It may quote a peer.
	Why string `json:"why,omitempty"`
}

// Note adds a note to the effects of the present event.
func (n *Node) Note(note Note) {
	if note.Kind != NoteTransition || n.config.Transitions {
		n.effects.Notes = append(n.effects.Notes, note)
	}
}

// note returns a Note about the call.
func (c *Call) note(kind NoteKind, code, why string) Note {
	return Note{Kind: kind, Call: c.id, Calling: c.Calling, Called: c.Called, Code: code, Why: why}
}

func (e *Effects) reset() {
	clear(e.Home)
	clear(e.Records)
	e.Sends, e.Home, e.Records = e.Sends[:0], e.Home[:0], e.Records[:0]
	e.Notes, e.Ended = e.Notes[:0], e.Ended[:0]
}
