package system

import (
	"slices"
	"testing"
	"time"
)

// crossing is two gateways with their home SwMIs, and a border between them.
type crossing struct {
	*border
	here, there *swmi
}

func newCrossing(t *testing.T, scheme, keys string) *crossing {
	return &crossing{border: connect(newGateway(t, centre), newRemoteGateway(t, north), scheme, keys)}
}

func (c *crossing) open() *crossing {
	start(c.far, c.near)
	c.awaitUp()
	c.here, c.there = c.near.attach(), c.far.attach()
	return c
}

func (c *crossing) awaitStanding(want ...int) {
	c.near.t.Helper()
	awaitStanding(c.near, c.here, want...)
	awaitStanding(c.far, c.there, want...)
}

func TestLossDropsNoCall(t *testing.T) {
	overEachScheme(t, func(t *testing.T, scheme string) {
		c := newCrossing(t, scheme, trusting).open()
		dropped := c.lose(5)
		c.here.establish(c.there, 1)
		rounds := 0
		for ; dropped() < 20; rounds++ {
			must(t, unless(rounds < 500, "hardly any packet is lost"))
			calls := series(2+10*rounds, 11+10*rounds)
			c.here.establish(c.there, calls[:5]...)
			c.there.establish(c.here, calls[5:]...)
			converse(c.here, c.there, calls...)
			c.here.hangUp(calls...)
		}
		converse(c.here, c.there, 1)
		c.awaitStanding(1)
		c.expectUndisturbed()
		t.Logf("%d calls, %d packets lost", 10*rounds, dropped())
	})
}

func TestAnOutageShorterThanT309DropsNoCall(t *testing.T) {
	overEachScheme(t, func(t *testing.T, scheme string) {
		c := newCrossing(t, scheme, watchful).open()
		c.here.establish(c.there, 1, 2, 3, 4, 5)
		c.there.establish(c.here, 6, 7, 8)

		c.Cut()
		c.here.hangUp(1) // lost on the wire
		c.there.hangUp(6)
		c.here.dial(north, 9, ordinary)
		c.awaitDown()
		c.here.hangUp(2, 3) // held back
		c.there.hangUp(3, 7)
		if c.here.outcome(9).answered {
			t.Error("a call has crossed a cable that is cut")
		}

		c.Mend()
		c.awaitUp()
		c.awaitStanding(4, 5, 8)
		c.here.establish(c.there, 10)
		converse(c.here, c.there, 4, 5, 8, 10)
		c.there.hangUp(4, 5, 8, 10)
		awaitEmpty(c.near, c.far)
	})
}

// Only the near end has a short T309, so the far end must learn what is gone by asking.
func TestAnOutageLongerThanT309ClearsOnlyTheCallsOfItsLink(t *testing.T) {
	overEachScheme(t, func(t *testing.T, scheme string) {
		const t309 = 6 * time.Second
		c := newCrossing(t, scheme, watchful)
		c.near.timers = "t309: " + t309.String()
		other := listen(c.near, newRemoteGateway(t, south), scheme, trusting)
		start(other.far)
		c.open()
		other.awaitUp()
		bystander := other.far.attach()
		c.here.establish(c.there, 1, 2)
		c.there.establish(c.here, 3)
		c.here.establish(bystander, 4, 5)

		c.Cut()
		c.awaitDown()
		down := c.near.link(c.nearName).Since
		awaitStanding(c.near, c.here, 4, 5)
		for _, n := range []int{1, 2, 3} {
			if stood := c.here.call(n).ended.Sub(down); stood < t309 {
				t.Errorf("call %d outlived its link by %v, less than T309", n, stood)
			}
		}
		awaitStanding(c.far, c.there, 1, 2, 3)

		c.Mend()
		c.awaitUp()
		c.here.establish(c.there, 6)
		awaitStanding(c.far, c.there, 6)
		awaitStanding(c.near, c.here, 4, 5, 6)
		converse(c.here, c.there, 6)
		converse(c.here, bystander, 4, 5)
		other.expectUndisturbed()
	})
}

// One peer listens and the other connects. T309 is longer than the test's patience.
func TestAPeersRestartClearsOnlyItsCalls(t *testing.T) {
	overEachScheme(t, func(t *testing.T, scheme string) {
		g := newGateway(t, centre)
		borders := []*border{connect(g, newRemoteGateway(t, north), scheme, watchful), listen(g, newRemoteGateway(t, south), scheme, watchful)}
		start(g, borders[0].far, borders[1].far)
		here, peers, calls := g.attach(), make([]*swmi, 2), make([][]int, 2)
		last := 0
		meet := func(i int) {
			peers[i], calls[i], last = borders[i].far.attach(), series(last+1, last+4), last+4
			borders[i].awaitUp()
			peers[i].establish(here, calls[i][:2]...)
			here.establish(peers[i], calls[i][2:]...)
		}
		meet(0)
		meet(1)
		for i, b := range borders {
			b.far.kill()
			start(b.far)
			meet(i) // on the call references and circuits of the calls that are gone
			awaitStanding(g, here, slices.Concat(calls[1-i], calls[i])...)
			awaitStanding(b.far, peers[i], calls[i]...)
			converse(here, peers[0], calls[0]...)
			converse(here, peers[1], calls[1]...)
		}
	})
}

func TestTwoLinksShareTheLoadAndTakeOver(t *testing.T) {
	overEachScheme(t, func(t *testing.T, scheme string) {
		c := newCrossing(t, scheme, watchful)
		second := connect(c.near, c.far, scheme, watchful)
		c.open()
		second.awaitUp()
		on := func(b *border, calls []int) int {
			return len(slices.DeleteFunc(slices.Clone(calls), func(n int) bool { return c.here.call(n).link != b.nearName }))
		}
		last := 0
		for _, pair := range [][2]*border{{c.border, second}, {second, c.border}} {
			failing, other := pair[0], pair[1]
			before, unaware, after := series(last+1, last+20), series(last+21, last+30), series(last+31, last+40)
			all := series(last+1, last+40)
			last += 40
			c.here.establish(c.there, before...)
			must(t, unless(on(failing, before) == 10 && on(other, before) == 10, "%d of 20 calls are on %s", on(failing, before), failing.nearName))

			failing.Cut()
			c.here.establish(c.there, unaware...) // half are first sent into the void
			failing.awaitDown()
			c.there.establish(c.here, after...)
			must(t, unless(on(other, unaware)+on(other, after) == 20, "not all new calls are on %s", other.nearName))

			failing.Mend()
			failing.awaitUp()
			converse(c.here, c.there, all...)
			c.awaitStanding(all...)
			c.here.hangUp(all...)
			awaitEmpty(c.near, c.far)
		}
	})
}
