package demo

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/sim/swmi"
	"github.com/isigw/isigw/isi"
)

const (
	beat = 1500 * time.Millisecond
	// The first beats come in a hurry, so that a console has something to show at once.
	hurriedBeats = 40
	hurriedBeat  = 20 * time.Millisecond

	usersPerSite = 12
	// A call lasts from shortestCall to longestCall beats.
	shortestCall, longestCall = 6, 40
)

// traffic is users who call one another at random, and ask for CCBS when they meet a busy one.
type traffic struct {
	*Demo
	random *rand.Rand
	users  map[*site][]*swmi.Radio
	beats  int
	calls  []timedCall
}

type timedCall struct {
	*swmi.Call
	until int // the beat at which its caller hangs up
}

// Serve keeps a little traffic going until ctx ends. It checks nothing, since whoever
// watches may also clear a call, block a link or attach another SwMI.
func (d *Demo) Serve(ctx context.Context) {
	t := newTraffic(d)
	for pause := hurriedBeat; d.stage.pass(ctx, pause); t.beat() {
		if t.beats == hurriedBeats {
			pause = beat
		}
	}
}

func newTraffic(d *Demo) *traffic {
	t := &traffic{Demo: d, random: rand.New(rand.NewPCG(392, 3)), users: map[*site][]*swmi.Radio{}}
	for s, lowest := range map[*site]isi.SSI{d.west: 1020, d.transit: 820, d.east: 4020} {
		for i := range isi.SSI(usersPerSite) {
			t.users[s] = append(t.users[s], s.radio(lowest+i))
		}
	}
	return t
}

func (t *traffic) beat() {
	t.beats++
	lasting := t.calls[:0]
	for _, c := range t.calls {
		if c.until > t.beats {
			lasting = append(lasting, c)
		} else {
			c.Clear(isi.CauseUserRequest)
		}
	}
	t.calls = lasting
	for _, s := range t.sites {
		s.heard = nil
		for _, r := range t.users[s] {
			t.complete(r)
		}
	}
	t.dial()
}

func (t *traffic) keep(c *swmi.Call) {
	t.calls = append(t.calls, timedCall{c, t.beats + shortestCall + t.random.IntN(longestCall-shortestCall)})
}

// complete takes up what CCBS offers a user: a recall, or a request for a failed call.
func (t *traffic) complete(r *swmi.Radio) {
	r.CCBS.Tick(time.Now())
	if call, err := r.AcceptRecall(recalled(r)); err == nil {
		t.keep(call)
	} else if offers := r.CCBS.Offers(); len(offers) > 0 && len(r.CCBS.Requests()) == 0 {
		if request, err := r.CCBS.Request(time.Now(), offers[0].CallID); err == nil {
			r.Send(request)
		}
	}
}

func (t *traffic) dial() {
	routes := [][2]*site{{t.west, t.transit}, {t.transit, t.west}, {t.west, t.transit}, {t.transit, t.west}, {t.west, t.east}, {t.east, t.transit}}
	route := pick(t.random, routes)
	caller, called := pick(t.random, t.users[route[0]]), pick(t.random, t.users[route[1]]).ITSI
	protection := forward(anfisiss.CRV(t.random.IntN(int(anfisiss.CRVTotal) + 1)))
	switch kind := t.random.IntN(12); {
	case caller.Busy():
	case kind == 0:
		t.keep(caller.Dial(pick(t.random, t.users[t.east]).ITSI, emergency))
	case kind == 1:
		t.keep(caller.Dial(isi.NewITSI(t.east.home.MNI(), extensionSSI), ordinary, protection))
	default:
		t.keep(caller.Dial(called, ordinary, protection))
	}
}

func pick[T any](random *rand.Rand, among []T) T { return among[random.IntN(len(among))] }
