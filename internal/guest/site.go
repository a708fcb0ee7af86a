package guest

import (
	"fmt"
	"os"
	"sync/atomic"
	"testing"
)

// Site is a second network beside the test's own, in a guest or after Isolate.
// Cables join the two.
type Site struct {
	t         testing.TB
	namespace *os.File
}

// NewSite makes a site that has only loopback.
func NewSite(t testing.TB) *Site {
	t.Helper()
	needOwnNetwork(t)
	namespace, err := newNamespace()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = namespace.Close() })
	s := &Site{t, namespace}
	s.Do(func() { IP(t, "link set lo up") })
	return s
}

// Do calls f at the site. The sockets and processes that f itself makes stay there;
// those of the goroutines that it starts are not there.
func (s *Site) Do(f func()) {
	s.t.Helper()
	if err := inNamespace(s.namespace, f); err != nil {
		s.t.Fatal(err)
	}
}

// Cable is one path to a site, with an IPv4 network of its own.
type Cable struct {
	// Near is the test's address, Far the site's.
	Near, Far string

	site *Site
	name string // of the device at each end
}

var cables atomic.Int32

// NewCable lays a cable, which is removed when the test ends. Lay one at a time.
func (s *Site) NewCable() *Cable {
	t, n := s.t, cables.Add(1)
	t.Helper()
	c := &Cable{Near: fmt.Sprintf("10.78.%d.1", n), Far: fmt.Sprintf("10.78.%d.2", n), site: s, name: fmt.Sprint("cable", n)}
	// Busybox cannot name the other end of a pair, which the kernel then calls veth0.
	IP(t, "link add name "+c.name+" type veth")
	t.Cleanup(func() { IP(t, "link delete "+c.name) })
	plug := func(addr string) {
		if err := limitFrames(c.name); err != nil {
			t.Fatal(err)
		}
		IP(t, "addr add "+addr+"/24 dev "+c.name)
		IP(t, "link set "+c.name+" up")
	}
	s.Do(func() {
		there, moved := threadID(), make(chan error)
		go func() { moved <- ip(fmt.Sprint("link set veth0 netns ", there)) }()
		if err := <-moved; err != nil {
			t.Fatal(err)
		}
		IP(t, "link set veth0 name "+c.name)
		plug(c.Far)
	})
	plug(c.Near)
	return c
}

// Cut makes the cable lose every packet, with no sign of it at either end.
func (c *Cable) Cut() { c.setARP("off") }

// Mend undoes Cut.
func (c *Cable) Mend() { c.setARP("on") }

// Without ARP a device addresses its frames to itself, and the other end ignores them.
func (c *Cable) setARP(state string) {
	set := func() { IP(c.site.t, "link set "+c.name+" arp "+state) }
	set()
	c.site.Do(set)
}
