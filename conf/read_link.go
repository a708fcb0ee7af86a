package conf

import (
	"math"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/ssbridge"
)

var (
	urlForm      = withoutPassword("a URL such as sctp://192.0.2.1:2905, without user or password; the schemes are sctp, sctp+udp, tcp and tls")
	protocolForm = oneOf(ssbridge.ISI, ssbridge.QSIG, ssbridge.DSS1)
	framingForm  = oneOf(FramingIUA).or("none", FramingNone)

	sideForm = form[ssbridge.Side]{"a or b", func(text string) (ssbridge.Side, bool) {
		if strings.EqualFold(text, "b") {
			return ssbridge.SideB, true
		}
		return ssbridge.SideA, strings.EqualFold(text, "a")
	}}

	// A prefix with host bits, such as 192.0.2.7/24, could mean the host or its network.
	prefixForm = form[netip.Prefix]{
		"an IP address, or a network such as 192.0.2.0/24 with no host bits set",
		func(text string) (netip.Prefix, bool) {
			if addr, err := netip.ParseAddr(strings.Trim(text, "[]")); err == nil {
				return netip.PrefixFrom(addr, addr.BitLen()), true
			}
			prefix, err := netip.ParsePrefix(text)
			return prefix, err == nil && prefix == prefix.Masked()
		},
	}
)

func (r *reader) readLinks(v value) {
	if len(v.children) > MaxLinks {
		v.failf(v.key, "has %d entries: want at most %d", len(v.children), MaxLinks)
		return
	}
	v.each(func(v value) {
		l := defaultLink()
		v.mapping(append(l.policyFields(), l.transportFields()...)...)
		v.need("name", "a name for the link, such as north")
		l.checkAddress(v)
		l.checkProtocol(v)
		l.deriveDefaults(v)
		r.config.Links = append(r.config.Links, l)
	})
}

func (l *Link) policyFields() []field {
	return []field{
		{"name", one(&l.Name, nameForm)},
		{"protocol", one(&l.Protocol, protocolForm)},
		{"side", one(&l.Side, sideForm)},
		{"circuits", one(&l.Circuits, number(1, ssbridge.MaxLinkCalls).or("unlimited", 0))},
		{"timeslots", one(&l.Timeslots, boolean)},
		{"services", services(&l.Services, serviceForm)},
		{"max_crv", one(&l.MaxCRV.Value, crvForm)},
		{"max_priority", one(&l.MaxPriority.Value, number(0, isi.PriorityEmergency))},
		{"swmis", l.readSwMIs},
		{"accept_from", several(&l.AcceptFrom, mniForm)},
		{"gateway_ssi", one(&l.GatewaySSI, number[isi.SSI](1, isi.MaxSSI))},
		{"protection", l.readProtection},
		{"interruption", l.readInterruption},
		{"overlap", one(&l.Overlap, boolean)},
		{"release_connection", one(&l.ReleaseConnection, boolean)},
		{"limits", section(
			field{"setup_rate", one(&l.Limits.SetupRate, number(1, 1_000_000))},
			field{"calls", one(&l.Limits.Calls, number(1, ssbridge.MaxLinkCalls))},
			field{"connections", one(&l.Limits.Connections, number(1, ssbridge.MaxLinkCalls))},
			field{"queue", one(&l.QueueBytes, size(64*kib, gib))},
		)},
	}
}

func (l *Link) transportFields() []field {
	pause := duration(time.Millisecond, time.Hour)
	return []field{
		{"listen", one(&l.Listen, urlForm)},
		{"connect", several(&l.Connect, urlForm)},
		{"allow", several(&l.Allow, prefixForm)},
		{"tls", func(v value) {
			v.readTLS(&l.TLS, "ca", field{"peer_name", one(&l.PeerName, anyText("a name in the peer's certificate"))})
			v.need("cert", "the PEM file with this end's certificate")
			v.need("ca", "the PEM file with the authorities that vouch for the peer")
		}},
		{"framing", one(&l.Framing, framingForm)},
		{"interface_id", one(&l.InterfaceID, number[uint32](0, math.MaxUint32))},
		{"ppid", one(&l.PPID, number[uint32](1, math.MaxUint32))},
		{"heartbeat", one(&l.Heartbeat, duration(10*time.Millisecond, time.Hour))},
		{"misses", one(&l.Misses, number(1, 100))},
		{"probe", one(&l.Probe, boolean)},
		{"connect_timeout", one(&l.ConnectTimeout, pause)},
		{"reconnect_min", one(&l.BackoffMin, pause)},
		{"reconnect_max", one(&l.BackoffMax, pause)},
		{"close_timeout", one(&l.CloseTimeout, pause)},
	}
}

// services reads a list of services, or all. No value could mean either all or none.
func services(dst *isi.Opt[[]anfisiss.SSType], f form[anfisiss.SSType]) func(value) {
	return func(v value) {
		switch {
		case v.kind == kindEmpty:
			v.failf(v.key, "has no value: want a list such as [crt, ccbs], [] for no service, or all")
		case !strings.EqualFold(v.text, "all"):
			dst.Set = true
			several(&dst.Value, f)(v)
		}
	}
}

func (l *Link) readSwMIs(v value) {
	v.each(func(v value) {
		var s ssbridge.SwMI
		v.mapping(field{"mni", one(&s.MNI, mniForm)}, field{"number", one(&s.Number, pisnNumberForm)})
		v.need("mni", mniForm.want)
		v.need("number", "that SwMI's PISN number, which is its own node.number")
		l.SwMIs = append(l.SwMIs, s)
	})
}

func (l *Link) readProtection(v value) {
	levels := &l.Protection.Value
	fields := make([]field, len(levels))
	for i := range levels {
		fields[i] = field{anfisiss.CRV(i).String(), one(&levels[i], number(pisn.ProtectionNone, pisn.ProtectionTotal))}
	}
	v.mapping(fields...)
	v.validate(levels.Validate())
}

func (l *Link) readInterruption(v value) {
	levels := &l.Interruption.Value
	v.mapping(byPriority((*[4]pisn.InterruptionLevel)(levels), number(pisn.InterruptionNone, pisn.InterruptionHigh))...)
	v.validate(levels.Validate())
}

func (v value) validate(err error) {
	if err != nil && v.sound(v.key) {
		v.failf(v.key, "%v", err)
	}
}

func (l *Link) checkAddress(v value) {
	listen, connect := v.at("listen"), v.at("connect")
	switch {
	case !v.sound(listen, connect):
	case l.Listen != "" && len(l.Connect) > 0:
		v.failf(connect, "the link also has listen: keep one, and let the peer do the other")
		v.spoil(listen)
	case len(l.Connect) > 0:
		v.forbid("is only for a link that listens: remove it", "allow")
	case l.Listen == "":
		v.failf(connect, "is missing: want listen or connect, with a URL such as sctp://192.0.2.1:2905")
		v.spoil(listen)
	case len(l.Allow) == 0 && v.sound(v.at("allow")):
		if e, ok := endpointOf(l.Listen); ok && !e.loopback() {
			v.failf(v.at("allow"), "is missing, and the link listens off loopback: want the peer's addresses, such as [192.0.2.9]")
		}
	}
	if l.Framing != FramingIUA && v.sound(v.at("framing")) {
		v.forbid("is only for a link with `framing: iua`: add that, or remove this", "interface_id")
	}
	if l.Framing == FramingIUA && l.Probe {
		v.failf(v.at("probe"), "is not for a link with `framing: iua`, whose heartbeats reach the signalling gateway's process: remove it")
		l.Probe = false // or the check of the transport would say so again
	}
}

func (l *Link) checkProtocol(v value) {
	switch {
	case !v.sound(v.at("protocol")):
	case l.Protocol.PISN():
		v.forbid("is only for an isi link, and this one is "+l.Protocol.String()+": remove it; numbering says who lives behind this link",
			"swmis", "accept_from")
		v.forbid("is only for an isi link: a PISN caller's priority follows from interruption", "max_priority")
	default:
		v.forbid("is only for a qsig or dss1 link, and this one is isi: remove it, or set protocol",
			"gateway_ssi", "protection", "interruption", "overlap", "release_connection")
	}
}

// deriveDefaults fills in what depends on the link's other keys.
func (l *Link) deriveDefaults(v value) {
	l.Segmented = l.Framing == FramingIUA
	if !v.has("side") && l.Listen == "" {
		l.Side = ssbridge.SideB
	}
	if !v.has("timeslots") {
		l.Timeslots = l.Framing == FramingIUA || l.Protocol.PISN()
	}
	if !v.has("ppid") && l.Framing == FramingIUA {
		l.PPID = ppidIUA
	}
	if !v.has("probe") { // a frozen node of a pair would keep the link from the other
		l.Probe = len(l.Connect) > 1 && l.Framing != FramingIUA && slices.ContainsFunc(l.Connect, servedByKernel)
	}
	if l.PeerName == "" && l.TLS != (TLS{}) {
		l.PeerName = l.Name
		if len(l.Connect) > 0 {
			if e, ok := endpointOf(l.Connect[0]); ok {
				l.PeerName = e.hosts[0]
			}
		}
	}
	switch {
	case l.BackoffMin <= l.BackoffMax, !v.has("reconnect_max"):
	case !v.has("reconnect_min"):
		l.BackoffMin = l.BackoffMax
	case v.sound(v.at("reconnect_min"), v.at("reconnect_max")):
		v.failf(v.at("reconnect_max"), "want at least the %s of reconnect_min", durationText(l.BackoffMin))
	}
	l.BackoffMax = max(l.BackoffMax, l.BackoffMin)
}

// servedByKernel reports whether a URL's transport stays alive when the peer's process does not.
func servedByKernel(url string) bool { return !strings.HasPrefix(strings.ToLower(url), "sctp+udp://") }
