package system

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/daemon/calllog"
	"github.com/isigw/isigw/internal/daemon/logging"
	"github.com/isigw/isigw/isi"
)

// usage is what a process holds.
type usage struct{ resident, heapGoal, goroutines, descriptors int }

func (g *gateway) usage() usage {
	page := ask(g.t, func(ctx context.Context) (io.ReadCloser, error) {
		return g.api.Open(ctx, http.MethodGet, "/metrics", nil, nil)
	})
	defer page.Close()
	text, err := io.ReadAll(page)
	must(g.t, err)
	metric := func(name string) int {
		found := regexp.MustCompile(`(?m)^` + name + ` (\S+)$`).FindSubmatch(text)
		must(g.t, unless(found != nil, "there is no metric %s", name))
		value, err := strconv.ParseFloat(string(found[1]), 64)
		must(g.t, err)
		return int(value)
	}
	return usage{metric("process_resident_memory_bytes"), metric("go_memstats_next_gc_bytes"), metric("go_goroutines"), metric("process_open_fds")}
}

// tally sorts out the calls of a storm.
type tally struct{ admitted, refused, emergencies int }

// storm offers numbered calls at a rate, catching up when it is late. Every fiftieth is an emergency
// on top of the rate, and must be answered. Answered calls are cleared.
func (c *crossing) storm(first, count, perSecond int) (result tally) {
	t := c.near.t
	const emergencyEvery = 50
	judge := func(n int) {
		switch call := c.here.outcome(n); {
		case call.stands():
			if c.here.hangUp(n); n%emergencyEvery == 0 {
				result.emergencies++
			} else {
				result.admitted++
			}
		case n%emergencyEvery == 0 || call.cause != isi.CauseCongestion:
			t.Fatalf("call %d has failed with %v", n, call.cause)
		default:
			result.refused++
		}
	}
	began, open := time.Now(), first
	for n, offered := first, 0; offered < count; n++ {
		if n%emergencyEvery == 0 {
			c.here.dial(north, n, emergency)
		} else {
			time.Sleep(time.Until(began.Add(time.Duration(offered) * time.Second / time.Duration(perSecond))).Truncate(5 * time.Millisecond))
			c.here.dial(north, n, ordinary)
			offered++
		}
		for ; open <= n && (offered == count || c.here.call(open).settled()); open++ {
			judge(open)
		}
	}
	return result
}

func TestTenTimesTheRateOfSetupsLosesNoEmergency(t *testing.T) {
	overEachScheme(t, func(t *testing.T, scheme string) {
		const limit, offered = 100, 1000
		c := newCrossing(t, scheme, fmt.Sprintf("%s, limits: {setup_rate: %d}", trusting, limit))
		c.far.sections = "capture: {ring: 64KiB}" // full from the start
		c.open()
		c.here.establish(c.there, 1)
		opened := time.Now()
		c.storm(1000, calllog.DefaultSize, 4*offered) // fills the ring of call records
		before, began := c.far.usage(), time.Now()
		got := c.storm(100_000, 10*offered, offered)
		after, seconds := c.far.usage(), time.Since(began).Seconds()
		t.Logf("in %.1f s: %+v; before %+v, after %+v", seconds, got, before, after)

		if got.admitted < 6*limit || got.admitted > int(seconds+2)*limit || got.refused < 3*got.admitted {
			t.Errorf("%+v in %.1f s, at a limit of %d a second", got, seconds, limit)
		}
		// The heap's goal is twice what is live: a leak of 200 octets for each call would show.
		if after.heapGoal > before.heapGoal+3<<20 || after.resident > before.resident+16<<20 ||
			after.goroutines > before.goroutines+4 || after.descriptors > before.descriptors+1 {
			t.Errorf("the gateway has grown from %+v to %+v", before, after)
		}
		if lines := strings.Count(c.far.log(), "\n"); lines > logging.NoteRate*int(time.Since(opened).Seconds()+3) {
			t.Errorf("%d lines are logged", lines)
		}
		converse(c.here, c.there, 1)
		c.awaitStanding(1)
		c.expectUndisturbed()
	})
}

func TestTenTimesTheCallsLoseNoEmergency(t *testing.T) {
	const limit = 50
	for name, keys := range map[string]string{"limit": "limits: {calls: %d}", "circuits": "circuits: %d"} {
		t.Run(name, func(t *testing.T) {
			overEachScheme(t, func(t *testing.T, scheme string) {
				c := newCrossing(t, scheme, trusting)
				c.far.setOnFirstLink(fmt.Sprintf(keys, limit)) // so the peer does not hold back
				c.open()
				c.here.establish(c.there, series(1, limit)...)
				var emergencies []int
				offered := series(limit+1, 11*limit)
				for _, n := range offered {
					if c.here.dial(north, n, ordinary); n%10 == 0 {
						c.here.dial(north, 1000+n, emergency)
						emergencies = append(emergencies, 1000+n)
					}
				}
				for _, n := range append(offered, emergencies...) {
					if call := c.here.outcome(n); call.answered != (n > 1000) {
						t.Errorf("call %d: %+v", n, call)
					}
				}
				want := emergencies // which have taken every circuit
				if name == "limit" {
					want = append(series(1, limit), emergencies...)
				}
				c.awaitStanding(want...)
				converse(c.here, c.there, want...)
			})
		})
	}
}
