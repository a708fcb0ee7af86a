package capture

import (
	"sync"
	"sync/atomic"
)

// Sizes of a Recorder's ring, in octets.
const (
	DefaultRingSize = 16 << 20
	MinRingSize     = 64 << 10
)

// An entry in the ring is length:32 time:64 direction:8 kind:8, the three names' lengths, the names, the data.
const entryHeaderLen = 17

// Recorder keeps the latest records in a ring of fixed size. Snapshots, followers and files all read
// from that ring, so a slow one loses records and never holds up Add. It is safe for concurrent use.
type Recorder struct {
	size, maxEntry uint64

	mu         sync.Mutex
	ring       []byte // maxEntry longer than size, so that an entry that wraps is still in one piece
	head, tail position
	wake       chan struct{} // closed by the next Add; nil when nobody waits
	tooLarge   uint64

	missed, fileDropped atomic.Uint64
}

// position counts all that went before a place in the ring.
type position struct{ octets, records uint64 }

// Stats counts a Recorder's work since it was made.
type Stats struct {
	Recorded    uint64 // records taken
	Held        uint64 // of those, still in the ring
	HeldBytes   uint64 // the room that they take
	TooLarge    uint64 // refused: over MaxData, MaxName or a quarter of the ring
	Missed      uint64 // overwritten before a follower or a snapshot read them
	FileDropped uint64 // not written to a file, because the disk was slow or failed
}

// NewRecorder returns a recorder whose ring has size octets: DefaultRingSize if 0, and at least MinRingSize.
func NewRecorder(size int) *Recorder {
	if size == 0 {
		size = DefaultRingSize
	}
	size = max(size, MinRingSize)
	maxEntry := min(size/4, entryHeaderLen+3*MaxName+MaxData)
	return &Recorder{size: uint64(size), maxEntry: uint64(maxEntry), ring: make([]byte, size+maxEntry)}
}

// Add copies a record into the ring, over the oldest if need be. It allocates nothing and does no I/O.
// A nil Recorder ignores it.
func (r *Recorder) Add(rec Record) {
	if r == nil {
		return
	}
	n := uint64(entryHeaderLen + len(rec.Node) + len(rec.Link) + len(rec.Peer) + len(rec.Data))
	r.mu.Lock()
	defer r.mu.Unlock()
	if n > r.maxEntry || !rec.withinLimits() {
		r.tooLarge++
		return
	}
	for r.head.octets+n-r.tail.octets > r.size {
		r.tail.advance(r.entryAt(r.tail))
	}
	at := r.head.octets % r.size
	e := le.AppendUint32(r.ring[at:at], uint32(n))
	e = le.AppendUint64(e, uint64(rec.Time.UnixNano()))
	e = append(e, byte(rec.Dir), byte(rec.Kind), byte(len(rec.Node)), byte(len(rec.Link)), byte(len(rec.Peer)))
	e = append(append(append(e, rec.Node...), rec.Link...), rec.Peer...)
	r.head.advance(append(e, rec.Data...))
	if r.wake != nil {
		close(r.wake)
		r.wake = nil
	}
}

// Stats returns the counts so far.
func (r *Recorder) Stats() Stats {
	r.mu.Lock()
	defer r.mu.Unlock()
	return Stats{
		Recorded:    r.head.records,
		Held:        r.head.records - r.tail.records,
		HeldBytes:   r.head.octets - r.tail.octets,
		TooLarge:    r.tooLarge,
		Missed:      r.missed.Load(),
		FileDropped: r.fileDropped.Load(),
	}
}

func (r *Recorder) entryAt(p position) []byte {
	e := r.ring[p.octets%r.size:]
	return e[:le.Uint32(e)]
}

func (p *position) advance(entry []byte) {
	p.octets += uint64(len(entry))
	p.records++
}
