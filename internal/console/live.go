package console

import (
	"sync"
	"time"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/ladder"
)

// What looking may cost a gateway, however many people look.
const (
	boardMemory = 32 << 20
	// mostAtOnce is how many records one look decodes. Of more, it takes the newest.
	mostAtOnce = 10000
	// After reading the ring for some time, it is left alone for restFactor times as long.
	restFactor = 4
	// keptFor is how long ladders outlast the last look.
	keptFor = 5 * time.Minute
)

// Live makes ladders from capture rings, and only when it is asked for them: it has no goroutine
// and no hook in the message path, and holds nothing for a ring that nobody looks at.
// Its zero value is ready, and safe for concurrent use.
type Live struct {
	mu    sync.Mutex
	views map[*capture.Recorder]*view
}

// view is the ladders of one ring.
type view struct {
	expiry *time.Timer

	mu       sync.Mutex
	board    *ladder.Board
	follower *capture.Follower
	seen     uint64 // records of the ring that are read or passed over
	skipped  uint64
	rested   time.Time
}

// Ladders lists ladders, newest first.
type Ladders struct {
	Ladders []ladder.Summary `json:"ladders"`
	// Total counts those past the limit too.
	Total int `json:"total"`
	// Skipped counts the records that are in no ladder: they came before the first look, or too fast.
	Skipped uint64 `json:"skipped"`
}

// Search returns the ladders that have all the words.
func (l *Live) Search(ring *capture.Recorder, words string, limit int) (found Ladders) {
	l.look(ring, func(v *view) {
		summaries, total := v.board.Search(words, limit)
		found = Ladders{append([]ladder.Summary{}, summaries...), total, v.skipped}
	})
	return found
}

// Drawing returns a ladder, if it is still held.
func (l *Live) Drawing(ring *capture.Recorder, id string) (ladder.Drawing, bool) {
	if found := l.ladder(ring, id); found != nil {
		return found.Draw(), true
	}
	return ladder.Drawing{}, false
}

// Message returns a ladder's message, counted from 1, if it is still held.
func (l *Live) Message(ring *capture.Recorder, id string, number int) (Message, bool) {
	if found := l.ladder(ring, id); found != nil && number >= 1 && number <= len(found.Steps) {
		return messageOf(found.Steps[number-1].Message), true
	}
	return Message{}, false
}

func (l *Live) ladder(ring *capture.Recorder, id string) (found *ladder.Ladder) {
	l.look(ring, func(v *view) { found = v.board.Ladder(id) })
	return found
}

func (l *Live) look(ring *capture.Recorder, at func(*view)) {
	v := l.viewOf(ring)
	v.mu.Lock()
	defer v.mu.Unlock()
	if start := time.Now(); !start.Before(v.rested) {
		v.catchUp(ring)
		v.rested = time.Now().Add(restFactor * time.Since(start))
	}
	at(v)
}

func (l *Live) viewOf(ring *capture.Recorder) *view {
	l.mu.Lock()
	defer l.mu.Unlock()
	if v := l.views[ring]; v != nil {
		v.expiry.Reset(keptFor)
		return v
	}
	if l.views == nil {
		l.views = map[*capture.Recorder]*view{}
	}
	v := &view{board: ladder.NewBoard(boardMemory)}
	v.expiry = time.AfterFunc(keptFor, func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		if l.views[ring] == v { // a look may have set the timer again just as it fired
			delete(l.views, ring)
		}
	})
	l.views[ring] = v
	return v
}

func (v *view) catchUp(ring *capture.Recorder) {
	stats := ring.Stats()
	unread := stats.Recorded - v.seen
	wanted := min(unread, stats.Held, mostAtOnce)
	if v.follower == nil || wanted < unread {
		v.follower = ring.FollowSince(time.Time{})
		for range stats.Held - wanted {
			v.follower.Poll()
		}
	}
	v.seen, v.skipped = stats.Recorded, v.skipped+unread-wanted
	for range wanted {
		if record, ok := v.follower.Poll(); ok {
			v.board.Add(record)
		}
	}
}
