package system

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/guest"
)

func TestKernelSCTP(t *testing.T) {
	begin(t)
	if !guest.Enter(t, "./cmd/isigw") {
		return
	}
	near, far := newGateway(t, centre), newRemoteGateway(t, north)
	first, second := far.site.NewCable(), far.site.NewCable()
	url, from := fmt.Sprintf("sctp://%s,%s:2905", first.Far, second.Far), first.Near+","+second.Near
	const keys = "heartbeat: 500ms, reconnect_max: 200ms"
	c := &crossing{border: &border{
		near: near, nearName: near.addLink(north, fmt.Sprintf(`connect: "%s?from=%s", %s`, url, from, keys)),
		far: far, farName: far.addLink(centre, fmt.Sprintf(`listen: %q, allow: [%s], %s`, url, from, keys)),
	}}
	c.open()
	c.here.establish(c.there, 1)
	c.there.establish(c.here, 2)
	converse(c.here, c.there, 1, 2)

	// Either path may fail under the standing calls, and the link does not notice.
	for i, path := range []*guest.Cable{first, second} {
		path.Cut()
		cut := time.Now()
		converse(c.here, c.there, 1, 2)
		t.Logf("with path %d cut, PDUs had crossed both ways after %v", i+1, time.Since(cut).Round(time.Millisecond))
		awaitPath(t, path.Far, pathInactive)
		c.here.establish(c.there, 3+i)
		path.Mend()
		awaitPath(t, path.Far, pathActive)
	}
	c.expectUndisturbed()

	// If both do, the calls wait for a new association.
	first.Cut()
	second.Cut()
	c.there.hangUp(3)
	c.awaitDown()
	second.Mend()
	c.awaitUp()
	c.awaitStanding(1, 2, 4)
	converse(c.here, c.there, 1, 2, 4)
	c.here.hangUp(1, 2, 4)
	awaitEmpty(near, far)
}

// Linux's enum sctp_spinfo_state.
const pathInactive, pathActive = "0", "2"

// awaitPath waits for the kernel's verdict on the path to an address.
func awaitPath(t *testing.T, address, state string) {
	t.Helper()
	await(t, func() error {
		table, err := os.ReadFile("/proc/thread-self/net/sctp/remaddr")
		must(t, err)
		for line := range strings.Lines(string(table)) {
			if row := strings.Fields(line); row[0] == address && row[len(row)-1] == state {
				return nil
			}
		}
		return fmt.Errorf("the path to %s is not in state %s:\n%s", address, state, table)
	})
}
