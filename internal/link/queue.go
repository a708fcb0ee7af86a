package link

import (
	"encoding/binary"
	"sync"
)

// queue holds the messages of the current association. Senders fill one buffer while the
// writer empties another, so neither allocates once both have grown.
type queue struct {
	limit int
	// Each of these channels holds at most one hint that something changed.
	work     chan struct{} // for the writer: messages, or the end
	pressure chan struct{} // for the supervisor: congestion or overflow

	mu         sync.Mutex
	waiting    []byte // each message after its 16-bit length
	bytes      int    // of messages, waiting or with the writer
	open       bool
	congested  bool
	overflowed bool
}

func (q *queue) init(limit int) {
	q.limit, q.work, q.pressure = limit, make(chan struct{}, 1), make(chan struct{}, 1)
}

func hint(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// reset discards everything, and opens the queue for an association or leaves it shut.
func (q *queue) reset(open bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.waiting, q.bytes, q.open, q.congested, q.overflowed = nil, 0, open, false, false
}

// seal refuses further messages; the writer still gets those that wait.
func (q *queue) seal() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.open = false
	hint(q.work)
}

func (q *queue) push(message []byte) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	if !q.open {
		return ErrDown
	}
	if q.bytes+len(message) > q.limit {
		q.open, q.overflowed = false, true
		hint(q.pressure)
		return ErrOverflow
	}
	if len(q.waiting) == 0 {
		hint(q.work)
	}
	q.waiting = append(binary.BigEndian.AppendUint16(q.waiting, uint16(len(message))), message...)
	if q.bytes += len(message); q.bytes > q.limit/2 && !q.congested {
		q.congested = true
		hint(q.pressure)
	}
	return nil
}

// take waits for messages and swaps them for a spare buffer. It returns none at the end.
func (q *queue) take(spare []byte) []byte {
	for {
		q.mu.Lock()
		taken, open := q.waiting, q.open
		if len(taken) > 0 {
			q.waiting = spare[:0]
		}
		q.mu.Unlock()
		if len(taken) > 0 || !open {
			return taken
		}
		<-q.work
	}
}

// written releases the room of messages that the transport has taken.
func (q *queue) written(bytes int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.bytes -= bytes; q.congested && q.bytes <= q.limit/8 {
		q.congested = false
		hint(q.pressure)
	}
}

func (q *queue) level() (bytes int, congested, overflowed bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.bytes, q.congested, q.overflowed
}

// Bounds of one write to the transport.
const (
	batchMessages = 256
	batchBytes    = 32 << 10
)

// cutBatch appends the first messages of a taken buffer to batch.
func cutBatch(batch [][]byte, taken []byte) (_ [][]byte, bytes int, rest []byte) {
	for len(taken) > 0 && len(batch) < batchMessages && bytes < batchBytes {
		size := int(binary.BigEndian.Uint16(taken))
		batch, taken = append(batch, taken[2:2+size]), taken[2+size:]
		bytes += size
	}
	return batch, bytes, taken
}
