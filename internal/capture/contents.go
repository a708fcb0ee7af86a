package capture

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// maxTopics bounds the kinds of other traffic that are told apart.
const maxTopics = 64

// Contents is what a capture holds.
type Contents struct {
	Packets       int
	Records       int
	Retransmitted int  // SCTP chunks and TCP segments seen before, and not shown again
	Incomplete    int  // pieces whose other parts are not in the capture
	CutShort      bool // the file ends inside a packet

	other map[topic]int
}

// topic is a kind of traffic that is not PSS1.
type topic struct {
	layer  topicLayer
	number uint32
}

type topicLayer uint8

const (
	topicRest topicLayer = iota
	topicBroken
	topicLink
	topicEtherType
	topicIP
	topicUDP
	topicTCP
	topicChunk
	topicPPID
)

func (c *Contents) note(layer topicLayer, number uint32) {
	if c.other == nil {
		c.other = map[topic]int{}
	}
	t := topic{layer, number}
	if len(c.other) >= maxTopics && c.other[t] == 0 {
		t = topic{}
	}
	c.other[t]++
}

// Other lists the traffic that gave no Records, the commonest first, as in "M3UA over SCTP (6)".
func (c Contents) Other() []string {
	topics := slices.SortedFunc(maps.Keys(c.other), func(a, b topic) int {
		return cmp.Or(c.other[b]-c.other[a], cmp.Compare(a.layer, b.layer), cmp.Compare(a.number, b.number))
	})
	list := make([]string, len(topics))
	for i, t := range topics {
		list[i] = fmt.Sprintf("%s (%d)", t, c.other[t])
	}
	return list
}

// String says in one line what the packets held besides Records.
func (c Contents) String() string {
	text := fmt.Sprintf("%d packets", c.Packets)
	switch c.Packets {
	case 0:
		return "no packets"
	case 1:
		text = "1 packet"
	}
	other := c.Other()
	if len(other) > 12 {
		other = append(other[:12], "and more")
	}
	if len(other) > 0 {
		text += ": " + strings.Join(other, ", ")
	}
	return text
}

var (
	// gopacket/layers has these too, in 5 MB of tables that the collector would scan in every cycle.
	etherTypeNames = map[uint32]string{
		0x0806: "ARP", 0x8809: "LACP", 0x8847: "MPLS", 0x8848: "MPLS", 0x8863: "PPPoE", 0x8864: "PPPoE",
		0x888e: "EAPOL", 0x88cc: "LLDP", 0x88f7: "PTP",
	}
	protocolNames = map[uint32]string{
		1: "ICMPv4", 2: "IGMP", 4: "IPv4 in IP", 6: "TCP", 17: "UDP", 41: "IPv6 in IP", 47: "GRE", 50: "IPsec ESP",
		51: "IPsec AH", 58: "ICMPv6", 89: "OSPF", 112: "VRRP", 132: "SCTP",
	}
	ppidNames = map[uint32]string{
		1: "IUA without Q.931", 2: "M2UA", 3: "M3UA", 4: "SUA", 5: "M2PA", 6: "V5UA", 7: "H.248", 10: "DUA",
		18: "S1AP", 27: "X2AP", 46: "Diameter", 60: "NGAP",
	}
	portNames = map[uint32]string{
		22: "SSH", 53: "DNS", 67: "DHCP", 80: "HTTP", 123: "NTP", 161: "SNMP", 443: "HTTPS", 514: "syslog",
		546: "DHCPv6", 5060: "SIP", 5353: "mDNS",
	}
	chunkNames = map[uint32]string{
		1: "INIT", 2: "INIT ACK", 3: "SACK", 4: "HEARTBEAT", 5: "HEARTBEAT ACK", 6: "ABORT", 7: "SHUTDOWN",
		8: "SHUTDOWN ACK", 9: "ERROR", 10: "COOKIE ECHO", 11: "COOKIE ACK", 14: "SHUTDOWN COMPLETE",
	}
)

func (t topic) String() string {
	named := func(name, format string) string {
		if name == "" {
			return fmt.Sprintf(format, t.number)
		}
		return name
	}
	switch t.layer {
	case topicBroken:
		return "packets too short or damaged to read"
	case topicLink:
		return fmt.Sprintf("link type %d", t.number)
	case topicEtherType:
		return named(etherTypeNames[t.number], "EtherType %#04x")
	case topicIP:
		return named(protocolNames[t.number], "IP protocol %d")
	case topicUDP:
		return named(portNames[t.number], "port %d") + " over UDP"
	case topicTCP:
		return named(portNames[t.number], "port %d") + " over TCP"
	case topicChunk:
		return "SCTP " + named(chunkNames[t.number], "chunk type %d")
	case topicPPID:
		return named(ppidNames[t.number], "data with PPID %d") + " over SCTP"
	}
	return "other traffic"
}
