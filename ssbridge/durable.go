package ssbridge

import (
	"fmt"
	"time"
)

// RecordKind is the first octet of a record's key. It names the record's owner
// and the layout of its value, so a new layout takes a new kind.
type RecordKind byte

type durability struct {
	keepers   map[RecordKind]Keeper
	confirmed uint64
	failure   error
	waiting   []waiter
}

type waiter struct {
	seq  uint64
	then func(error)
}

// Keeper takes back one stored record when the node starts.
type Keeper func(key, value []byte) error

// Keep claims a kind of record for a service, from its Attach method.
func (n *Node) Keep(kind RecordKind, restore Keeper) {
	if n.store.keepers[kind] != nil {
		panic(fmt.Sprintf("ssbridge: two services claim records of kind %q", rune(kind)))
	}
	n.store.keepers[kind] = restore
}

// Restore hands a stored record to its service. Call it for every record, and
// then [Node.Open], before any other event. The bytes are not kept.
func (n *Node) Restore(r Record) error {
	if len(r.Key) == 0 || n.store.keepers[RecordKind(r.Key[0])] == nil {
		return fmt.Errorf("record %x is of an unknown kind; a newer version may have written it", r.Key)
	}
	if err := n.store.keepers[RecordKind(r.Key[0])](r.Key, r.Value); err != nil {
		return fmt.Errorf("record %x: %w", r.Key, err)
	}
	return nil
}

// Save asks for a record to be stored, or with a nil value deleted.
func (n *Node) Save(key, value []byte) {
	if len(n.effects.Records) == 0 {
		n.effects.Seq++
	}
	n.effects.Records = append(n.effects.Records, Record{key, value})
}

// WhenStored calls then once all that was saved so far is durable, or with the
// store's error. Calls come in order, and never from within WhenStored.
func (n *Node) WhenStored(then func(error)) {
	if n.store.confirmed == n.effects.Seq && len(n.store.waiting) == 0 {
		n.Defer(func() { then(nil) })
		return
	}
	if err := n.store.failure; err != nil {
		n.Defer(func() { then(err) })
		return
	}
	n.store.waiting = append(n.store.waiting, waiter{n.effects.Seq, then})
}

// maxWaiting bounds the replies that wait for a slow store.
const maxWaiting = 1 << 16

// StoreFailing reports whether the store's last answer was an error, or it has
// fallen far behind. Nothing new should then be promised.
func (n *Node) StoreFailing() bool {
	return n.store.failure != nil || len(n.store.waiting) >= maxWaiting
}

// Stored confirms the records up to seq, or with an error says that the store
// is failing. The driver keeps failed records and goes on trying; its next
// confirmation marks the recovery.
func (n *Node) Stored(now time.Time, seq uint64, err error) *Effects {
	n.begin(now)
	s := &n.store
	s.failure = err
	if err == nil {
		s.confirmed = max(s.confirmed, seq)
	}
	for len(s.waiting) > 0 && (err != nil || s.waiting[0].seq <= seq) {
		then := s.waiting[0].then
		s.waiting[0] = waiter{}
		s.waiting = s.waiting[1:]
		then(err)
		n.runDeferred()
	}
	return n.finish()
}
