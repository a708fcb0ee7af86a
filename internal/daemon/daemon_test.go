package daemon_test

import (
	"fmt"
	"testing"

	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/ssbridge"
)

func transitConfig(westURL, scheme, more string) string {
	return fmt.Sprintf(`
node: {mni: 240-5, number: "2405"}
links:
  - {name: west, connect: %q, swmis: [{mni: 262-1001, number: "2621"}]}
  - {name: east, listen: "%s://127.0.0.1:0", swmis: [{mni: 244-9, number: "2449"}]}
%s`, westURL, scheme, more)
}

func TestACallCrossesThreeGateways(t *testing.T) {
	for _, scheme := range []string{"tcp", "sctp+udp"} {
		t.Run(scheme, func(t *testing.T) {
			west := daemontest.Start(t, westConfig(`listen: "`+scheme+`://127.0.0.1:0"`, ""), daemon.Options{})
			transit := daemontest.Start(t, transitConfig(west.Link("east").URL, scheme, ""), daemon.Options{})
			east := daemontest.Start(t, eastConfig(connectTo(transit.Link("east").URL), ""), daemon.Options{})
			west.WaitUp("east")
			transit.WaitUp("west", "east")
			east.WaitUp("west")
			a, between, b := west.Home(), transit.Home(), east.Home()

			a.Call(b, "a1", alice, bob, 5)
			if join := between.Await(`"join"`); join.Circuits[0].Link != "west" || join.Circuits[1].Link != "east" {
				t.Errorf("joined %v", join.Circuits)
			}
			if s := transit.Status(); s.Calls != 1 || s.Circuits != 2 || s.LinksUp != 2 || !s.Home.Attached {
				t.Errorf("status %+v", s)
			}
			a.HangUp("a1", "user-request")
			b.Await(`"released"`)
			between.Await(`"part"`)
			for _, g := range []*daemontest.Gateway{west, transit, east} {
				eventually(t, "nothing is left", func() bool { return g.Status().Census == ssbridge.Census{} })
			}
		})
	}
}

func TestARequestOutlivesARestart(t *testing.T) {
	b := plainBorder(t)
	if ack := b.westHome.RequestCCBS(b.eastHome, alice, bob); ack.Reject.Set {
		t.Fatalf("denied: %v", ack.Reject.Value)
	}
	b.east.Restart(daemon.Options{})
	home := b.east.Home()
	home.Await(bob, `"watch":true`)
	home.Say(`{"user":%q,"state":"free"}`, bob)
	b.westHome.AwaitRecall(alice)
}
