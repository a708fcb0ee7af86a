package transport

import (
	"context"
	"fmt"
	"net"
	"net/netip"
)

// Endpoint is where to listen or connect.
type Endpoint struct {
	// Hosts are addresses or names. Only kernel SCTP takes more than one.
	Hosts []string
	Port  uint16
	// SCTPPort is the port inside a UDP datagram; 0 means the same as Port.
	SCTPPort uint16
	// From are the local addresses to connect from; none leaves the choice to the system.
	From []netip.Addr
}

// Resolve returns one address for each host, IPv4 where a name has both kinds.
func (e Endpoint) Resolve(ctx context.Context) ([]netip.Addr, error) {
	addrs := make([]netip.Addr, len(e.Hosts))
	for i, host := range e.Hosts {
		addr, err := resolve(ctx, host)
		if err != nil {
			return nil, err
		}
		addrs[i] = addr.Unmap()
	}
	return addrs, nil
}

func resolve(ctx context.Context, host string) (netip.Addr, error) {
	if addr, err := netip.ParseAddr(host); err == nil {
		return addr, nil
	}
	found, err := net.DefaultResolver.LookupNetIP(ctx, "ip", host)
	if err != nil {
		return netip.Addr{}, err
	}
	if len(found) == 0 {
		return netip.Addr{}, fmt.Errorf("%q has no address", host)
	}
	for _, addr := range found {
		if addr.Unmap().Is4() {
			return addr, nil
		}
	}
	return found[0], nil
}
