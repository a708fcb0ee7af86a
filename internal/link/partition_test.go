package link_test

import (
	"testing"
	"time"

	"github.com/isigw/isigw/internal/guest"
	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/link/linktest"
)

// startAt starts a listening link at a site.
func startAt(t *testing.T, site *guest.Site, config link.Config) (server *linktest.End) {
	site.Do(func() { server = linktest.Start(t, config) })
	return server
}

func TestPartition(t *testing.T) {
	if !guest.Isolate(t) {
		return
	}
	// TLS is watched by the same TCP.
	partition(t, "tcp", "sctp+udp")
}

// partition cuts the only path of idle and of busy links. Both ends must notice,
// and must come up again once it is mended.
func partition(t *testing.T, kinds ...kind) {
	site := guest.NewSite(t)
	cable := site.NewCable()
	var ends, busy []*linktest.End // servers and their clients, in turn
	for _, k := range kinds {
		for _, traffic := range []bool{false, true} {
			sc, cc := k.configs(t, cable.Far)
			sc.Allow = allow(t, cable.Near)
			sc.Heartbeat, sc.Misses = 500*time.Millisecond, 3
			cc.Heartbeat, cc.Misses, cc.ConnectTimeout = sc.Heartbeat, sc.Misses, time.Second
			server := startAt(t, site, sc)
			client := dial(t, cc, server.URL())
			if ends = append(ends, server, client); traffic {
				busy = append(busy, server, client)
			}
		}
	}
	workAgain := func() {
		for i := 0; i < len(ends); i += 2 {
			ends[i].WaitUp()
			ends[i+1].WaitUp()
			exchange(ends[i], ends[i+1])
		}
	}
	workAgain()
	cable.Cut()
	for _, e := range busy {
		e.MustSend([]byte("never delivered"))
	}
	for _, e := range ends {
		e.WaitDown(link.ErrPeerSilent)
	}
	cable.Mend()
	workAgain()
}
