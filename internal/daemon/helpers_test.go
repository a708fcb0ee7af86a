package daemon_test

import (
	"fmt"
	"testing"

	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/daemon/daemontest"
)

const (
	alice = "262-1001-1007"
	bob   = "244-9-4711"
)

var (
	must       = daemontest.Must
	eventually = daemontest.Eventually
)

// westConfig listens for east. The first argument goes into the link, the second to the end of the file.
func westConfig(link, more string) string {
	return fmt.Sprintf(`
node: {mni: 262-1001, number: "2621"}
subscribers:
  - {first: 262-1001-1000, last: 262-1001-1999, ccbs: true, crt: {default: low, min: none, max: total}}
links:
  - {name: east, swmis: [{mni: 244-9, number: "2449"}], %s}
%s`, link, more)
}

func eastConfig(link, more string) string {
	return fmt.Sprintf(`
node: {mni: 244-9, number: "2449"}
subscribers:
  - {first: 244-9-4000, last: 244-9-4999, ccbs: true, crt: {default: low, min: none, max: total}}
links:
  - {name: west, swmis: [{mni: 262-1001, number: "2621"}], %s}
%s`, link, more)
}

const listenTCP = `listen: "tcp://127.0.0.1:0"`

func connectTo(url string) string { return fmt.Sprintf("connect: %q", url) }

// border is two gateways, each with its home SwMI attached.
type border struct {
	west, east         *daemontest.Gateway
	westHome, eastHome *daemontest.Home
}

func newBorder(t testing.TB, westText string, options daemon.Options) *border {
	t.Helper()
	b := &border{west: daemontest.Start(t, westText, options)}
	b.east = daemontest.Start(t, eastConfig(connectTo(b.west.Link("east").URL), ""), daemon.Options{})
	b.west.WaitUp("east")
	b.east.WaitUp("west")
	b.westHome, b.eastHome = b.west.Home(), b.east.Home()
	return b
}

func plainBorder(t testing.TB) *border {
	t.Helper()
	return newBorder(t, westConfig(listenTCP, ""), daemon.Options{})
}
