package etcdtest

import (
	"context"
	"io"
	"net"
	"strings"
	"sync"
	"testing"
)

// A Route is one node's way to the cluster: a proxy for each member, which can be cut.
// As in a real partition, a cut gives silence and no error, and what was sent arrives after healing.
type Route struct {
	endpoints []string
	ctx       context.Context

	mu     sync.Mutex
	healed map[int]chan struct{} // of the members that are cut off
}

// NewRoute starts proxies that last until t ends.
func (c *Cluster) NewRoute(t testing.TB) *Route {
	ctx, cancel := context.WithCancel(context.Background())
	r := &Route{ctx: ctx, healed: map[int]chan struct{}{}}
	var running sync.WaitGroup
	t.Cleanup(func() { cancel(); running.Wait() })
	for i, m := range c.members {
		listener := listen(t)
		context.AfterFunc(ctx, func() { _ = listener.Close() })
		r.endpoints = append(r.endpoints, strings.Replace(m.url, m.address, listener.Addr().String(), 1))
		running.Go(func() {
			for {
				node, err := listener.Accept()
				if err != nil {
					return
				}
				running.Go(func() { r.relay(i, node, m.address) })
			}
		})
	}
	return r
}

// Endpoints returns the proxies' addresses, in the order of the members' numbers.
func (r *Route) Endpoints() []string { return r.endpoints }

// Cut silences the way to the given members, or to all if none is given.
func (r *Route) Cut(members ...int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(members) == 0 {
		for i := range r.endpoints {
			members = append(members, i)
		}
	}
	for _, i := range members {
		if r.healed[i] == nil {
			r.healed[i] = make(chan struct{})
		}
	}
}

// Heal undoes every cut.
func (r *Route) Heal() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, healed := range r.healed {
		close(healed)
	}
	clear(r.healed)
}

func (r *Route) relay(member int, node net.Conn, address string) {
	defer node.Close()
	server, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	hangUp := func() { _, _ = node.Close(), server.Close() }
	defer context.AfterFunc(r.ctx, hangUp)()
	var both sync.WaitGroup
	both.Go(func() { r.copy(member, server, node); hangUp() })
	both.Go(func() { r.copy(member, node, server); hangUp() })
	both.Wait()
}

func (r *Route) copy(member int, to io.Writer, from io.Reader) {
	buf := make([]byte, 32<<10)
	for {
		n, readErr := from.Read(buf)
		r.mu.Lock()
		healed := r.healed[member]
		r.mu.Unlock()
		if healed != nil {
			select {
			case <-healed:
			case <-r.ctx.Done():
				return
			}
		}
		if _, err := to.Write(buf[:n]); err != nil || readErr != nil {
			return
		}
	}
}
