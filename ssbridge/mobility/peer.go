package mobility

import (
	"cmp"
	"container/list"
	"time"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

const (
	// window is the most errands that await one peer's answer.
	window = 32

	// A peer that cannot be reached is tried after a pause that doubles up to
	// longestPause. After patience, only a new errand or a link that comes up
	// ends the pause.
	firstPause   = time.Second
	longestPause = time.Minute
	patience     = 24 * time.Hour
	// calm is the time without a pause after which they start short again.
	calm = 5 * longestPause
)

// peer is another SwMI, with the errands that wait for it.
type peer struct {
	v   *Service
	mni isi.MNI

	urgent, routine, unanswered list.List
	visitors                    int
	// losses counts the times that it may have lost profiles, our start included.
	losses uint32

	paused bool
	// The present run of pauses.
	nextPause    time.Duration
	since, until time.Time
	timer        ssbridge.Timer
}

func (v *Service) peer(mni isi.MNI) *peer {
	if v.peers[mni] == nil {
		v.peers[mni] = &peer{v: v, mni: mni, losses: 1}
	}
	return v.peers[mni]
}

// dispatch sends what the window has room for.
func (p *peer) dispatch() {
	for count := 0; !p.paused && p.unanswered.Len() < window; count++ {
		next := cmp.Or(p.urgent.Front(), p.routine.Front())
		if next == nil {
			return
		}
		if count == window { // errands that end at once must not hold up calls
			p.wait(pace)
			return
		}
		e := next.Value.(*errand)
		e.send(e.subject.opening())
	}
}

// pause takes back what is unanswered, which may be lost, and holds it for a while.
func (p *peer) pause() {
	for p.unanswered.Len() > 0 {
		p.unanswered.Front().Value.(*errand).enter(queued, &p.urgent)
	}
	now := p.v.node.Now()
	if now.Sub(p.until) > calm {
		p.nextPause, p.since = firstPause, now
	}
	if p.wait(p.nextPause); now.Sub(p.since) > patience {
		p.v.node.Stop(&p.timer)
	}
	p.until, p.nextPause = now.Add(p.nextPause), min(2*p.nextPause, longestPause)
}

func (p *peer) wait(d time.Duration) {
	p.paused = true
	p.v.node.Start(&p.timer, d, ssbridge.ExpireFunc(p.resume))
}

func (p *peer) resume() {
	p.v.node.Stop(&p.timer)
	p.paused = false
	p.dispatch()
}
