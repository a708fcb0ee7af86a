package conf

import (
	"net/netip"
	"slices"
	"strconv"
	"strings"
)

// endpoint is as much of a URL as the rules between keys need.
type endpoint struct {
	transport string // whose ports it uses
	hosts     []string
	port      uint64
}

var transports = map[string]string{"sctp": "SCTP", "sctp+udp": "UDP", "tcp": "TCP", "tls": "TCP"}

// endpointOf gives up on a faulty URL, which is for the link's own parser to explain.
func endpointOf(url string) (endpoint, bool) {
	scheme, rest, _ := strings.Cut(strings.ToLower(url), "://")
	rest, _, _ = strings.Cut(rest, "?")
	colon := strings.LastIndexByte(rest, ':')
	port, err := strconv.ParseUint(strings.TrimSuffix(rest[colon+1:], "/"), 10, 16)
	if colon < 1 || err != nil || transports[scheme] == "" {
		return endpoint{}, false
	}
	e := endpoint{transport: transports[scheme], port: port}
	for host := range strings.SplitSeq(rest[:colon], ",") {
		e.hosts = append(e.hosts, strings.Trim(host, "[]"))
	}
	return e, true
}

func (e endpoint) loopback() bool {
	return !slices.ContainsFunc(e.hosts, func(host string) bool {
		addr, err := netip.ParseAddr(host)
		return host != "localhost" && (err != nil || !addr.IsLoopback())
	})
}

// collides reports whether the two cannot both be bound. It looks up no names.
func (e endpoint) collides(other endpoint) bool {
	if e.transport != other.transport || e.port != other.port || e.port == 0 {
		return false
	}
	return slices.ContainsFunc(e.hosts, func(a string) bool {
		return slices.ContainsFunc(other.hosts, func(b string) bool { return covers(a, b) || covers(b, a) })
	})
}

func covers(a, b string) bool {
	return a == b || a == "::" || a == "0.0.0.0" && !strings.Contains(b, ":") || a == "localhost" && b == "127.0.0.1"
}
