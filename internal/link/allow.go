package link

import (
	"fmt"
	"net/netip"
	"slices"
)

// AllowList says who may connect to a listening link. An empty one admits loopback only.
type AllowList []netip.Prefix

// ParseAllow reads addresses and prefixes, such as 192.0.2.7 and 2001:db8::/32.
func ParseAllow(entries ...string) (AllowList, error) {
	var list AllowList
	for _, entry := range entries {
		prefix, err := netip.ParsePrefix(entry)
		if err != nil {
			addr, err := netip.ParseAddr(entry)
			if err != nil {
				return nil, fmt.Errorf("allow: %q is not an IP address or prefix", entry)
			}
			prefix = netip.PrefixFrom(addr, addr.BitLen())
		}
		list = append(list, prefix)
	}
	return list, nil
}

// Contains tells whether the list admits an address.
func (a AllowList) Contains(addr netip.Addr) bool {
	addr = addr.Unmap().WithZone("")
	if len(a) == 0 {
		return addr.IsLoopback()
	}
	return slices.ContainsFunc(a, func(p netip.Prefix) bool {
		return p.Contains(addr) || p.Addr().Is4In6() && p.Contains(netip.AddrFrom16(addr.As16()))
	})
}
