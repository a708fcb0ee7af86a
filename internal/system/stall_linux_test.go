package system

import (
	"context"
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/isigw/isigw/internal/link"
)

// A stall in these tests lasts until the calls beside it are done, so one that held them up would do
// so for good. How long the calls take is only logged.

// timeCalls makes and clears calls one at a time, and returns the longest set-up.
func timeCalls(from, to *swmi, numbers []int) (longest time.Duration) {
	from.t.Helper()
	for _, n := range numbers {
		began := time.Now()
		from.establish(to, n)
		longest = max(longest, time.Since(began))
		from.hangUp(n)
	}
	return longest
}

// flood sends on a call until a queue has filled.
func flood(from *swmi, n int, filled func() bool) {
	from.t.Helper()
	for round := 0; !filled(); round++ {
		must(from.t, unless(round < 5000, "the queue does not fill"))
		for range 8 {
			from.demandFloor(n, 32)
		}
		time.Sleep(2 * time.Millisecond)
	}
}

func TestAFrozenPeerDelaysNoOtherLink(t *testing.T) {
	overEachScheme(t, func(t *testing.T, scheme string) {
		c := newCrossing(t, scheme, trusting+", limits: {queue: 1MiB}")
		c.near.shrinkTCPBuffers()
		c.far.shrinkTCPBuffers()
		other := connect(c.near, newRemoteGateway(t, south), scheme, trusting)
		start(other.far)
		c.open()
		other.awaitUp()
		bystander := other.far.attach()
		c.here.establish(c.there, 1)

		c.far.freeze()
		flood(c.here, 1, func() bool { return c.near.link(c.nearName).Congested })
		longest := max(timeCalls(c.here, bystander, series(101, 150)), timeCalls(bystander, c.here, series(151, 200)))
		l := c.near.link(c.nearName)
		must(t, unless(l.Congested, "the calls did not pass during the stall: %+v", l.Status))
		t.Logf("with %d octets queued for the frozen peer, the longest of 100 set-ups took %v", l.QueuedBytes, longest)
		if c.here.dial(north, 2, ordinary); c.here.outcome(2).answered {
			t.Error("a frozen peer has answered")
		}

		flood(c.here, 1, func() bool { return c.near.link(c.nearName).Failures > l.Failures })
		c.near.awaitLogged(link.ErrOverflow.Error())
		timeCalls(c.here, bystander, series(201, 210))
		other.expectUndisturbed()

		c.far.thaw()
		await(t, func() error { return unless(c.far.link(c.farName).Ups > 1, "the peer has no new association") })
		c.awaitUp()
		c.here.establish(c.there, 3)
		converse(c.here, c.there, 1, 3)
		c.awaitStanding(1, 3)
	})
}

func TestAHomeSwMIThatStopsReadingDelaysNoLink(t *testing.T) {
	overEachScheme(t, func(t *testing.T, scheme string) {
		g := newGateway(t, centre)
		g.shrinkTCPBuffers()
		in, out := connect(g, newRemoteGateway(t, north), scheme, trusting), connect(g, newRemoteGateway(t, south), scheme, trusting)
		in.far.alsoReach(south)
		out.far.alsoReach(north)
		start(in.far, out.far, g)
		in.awaitUp()
		out.awaitUp()
		caller, called := in.far.attach(), out.far.attach()

		deaf := ask(t, func(ctx context.Context) (*websocket.Conn, error) {
			options := &websocket.DialOptions{HTTPHeader: http.Header{"Authorization": {"Bearer " + token}}}
			conn, _, err := websocket.Dial(ctx, "ws://"+g.address+"/v1/home", options) //nolint:bodyclose // the library closes it
			return conn, err
		})
		defer deaf.CloseNow() //nolint:errcheck // the gateway has closed it
		must(t, deaf.Write(t.Context(), websocket.MessageText, fmt.Appendf(nil, setup, 1, centre.user(1), north.user(1), ordinary)))
		await(t, func() error { return unless(caller.call(1).stands(), "the deaf SwMI's call has not arrived") })
		// Well past what is checked below: the sockets' buffers may yet take some of the queue.
		flood(caller, 1, func() bool { return g.status().Home.QueuedBytes > 512<<10 })

		longest := timeCalls(caller, called, series(101, 150))
		stalled := g.status().Home
		must(t, unless(stalled.Attached && stalled.QueuedBytes > 256<<10, "the calls did not pass during the stall: %+v", stalled))
		t.Logf("with %d octets queued for the home SwMI, the longest of 50 transit set-ups took %v", stalled.QueuedBytes, longest)

		caller.establish(called, 2)
		await(t, func() error { return unless(!g.status().Home.Attached, "the deaf SwMI is still attached") })
		converse(caller, called, 2)
		in.expectUndisturbed()
		out.expectUndisturbed()
	})
}
