package system

import (
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/api"
)

func TestReloadLeavesUnchangedLinksAndCallsAlone(t *testing.T) {
	overEachScheme(t, func(t *testing.T, scheme string) {
		c := newCrossing(t, scheme, trusting).open()
		c.here.establish(c.there, 1, 2)
		c.there.establish(c.here, 3)
		untouched := func() {
			t.Helper()
			converse(c.here, c.there, 1, 2, 3)
			c.expectUndisturbed()
		}

		added := listen(c.near, newRemoteGateway(t, south), scheme, trusting)
		start(added.far)
		c.near.writeConfiguration()
		c.near.signal(syscall.SIGHUP)
		await(t, func() error { return unless(c.near.status().Links == 2, "SIGHUP has added no link") })
		added.awaitUp()
		newcomer := added.far.attach()
		newcomer.establish(c.here, 4)
		untouched()

		c.near.links, c.near.sections = c.near.links[:1], "tiemrs: {}"
		c.near.writeConfiguration()
		c.near.signal(syscall.SIGHUP)
		c.near.awaitLogged("reload refused")
		converse(c.here, newcomer, 4)
		untouched()

		c.near.sections = ""
		c.near.setOnFirstLink("circuits: 3")
		c.near.writeConfiguration()
		if done := ask(t, c.near.api.Reload).Links; !slices.Equal(done.Removed, []string{added.nearName}) || len(done.Reopened) > 0 {
			t.Errorf("the reload has done %+v", done)
		}
		if c.here.dial(north, 5, ordinary); c.here.outcome(5).answered {
			t.Error("a fourth call is on a link that now has three circuits")
		}
		c.awaitStanding(1, 2, 3)
		untouched()
	})
}

func TestSIGTERMDrains(t *testing.T) {
	overEachScheme(t, func(t *testing.T, scheme string) {
		c := newCrossing(t, scheme, watchful).open()
		c.here.establish(c.there, 1)
		c.far.signal(syscall.SIGTERM)
		c.far.awaitState(api.StateDraining)
		converse(c.here, c.there, 1)
		c.here.dial(north, 2, ordinary)
		c.there.dial(centre, 3, ordinary)
		c.here.dial(north, 4, emergency)
		c.there.dial(centre, 5, emergency)
		c.awaitStanding(1, 4, 5)
		c.here.hangUp(1, 4)
		converse(c.here, c.there, 5)
		c.here.hangUp(5)
		c.far.awaitCleanExit()

		// Calls that remain are cleared aloud: the peer does not wait for T309.
		stopUnderCall := func(n int, stop func()) {
			t.Helper()
			start(c.far)
			c.awaitUp()
			c.there = c.far.attach()
			c.here.establish(c.there, n)
			c.far.signal(syscall.SIGTERM)
			stop()
			c.far.awaitCleanExit()
			awaitStanding(c.near, c.here)
			await(t, func() error { return unless(!c.there.call(n).stands(), "the home SwMI was not told of call %d", n) })
		}
		stopUnderCall(6, func() {
			c.far.awaitState(api.StateDraining)
			c.far.signal(syscall.SIGTERM)
		})
		c.far.drain = time.Second.String()
		stopUnderCall(7, func() {})
	})
}
