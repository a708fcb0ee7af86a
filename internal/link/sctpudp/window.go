package sctpudp

import (
	"sync/atomic"
	"time"
)

// windowGrace bounds how long a DATA chunk waits for room.
const windowGrace = 10 * time.Millisecond

// window estimates the room in pion's receive buffer. pion drops DATA when it has none and
// never announces that it has some again, so a reader that falls behind for a moment would
// cost the sender a whole retransmission timeout. The chunk waits for the reader instead.
type window struct {
	room  atomic.Int64
	freed chan struct{}
}

func (w *window) advertised(room uint32) { w.room.Store(int64(room)) }

func (w *window) free(bytes int) {
	if room := w.room.Add(int64(bytes)); room > 0 && room <= int64(bytes) {
		hint(w.freed)
	}
}

// wait gives the reader a moment if the buffer is full.
func (w *window) wait() {
	if w.room.Load() > 0 {
		return
	}
	for limit := time.After(windowGrace); w.room.Load() <= 0; {
		select {
		case <-w.freed:
		case <-limit:
			return
		}
	}
}

func hint(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
