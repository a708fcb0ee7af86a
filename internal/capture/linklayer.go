package capture

import "bytes"

// linkType is a LINKTYPE_ number of the pcap formats.
type linkType uint16

const (
	linkNull      linkType = 0
	linkEthernet  linkType = 1
	linkRawBSD    linkType = 12
	linkRawOpen   linkType = 14
	linkRaw       linkType = 101
	linkLoop      linkType = 108
	linkCooked    linkType = 113
	linkLinuxLAPD linkType = 177
	linkLAPD      linkType = 203
	linkIPv4      linkType = 228
	linkIPv6      linkType = 229
	linkExported  linkType = 252
	linkCooked2   linkType = 276
)

func (r *Reader) readLinkLayer(link linkType, b []byte) {
	switch link {
	case linkRaw, linkRawBSD, linkRawOpen, linkIPv4, linkIPv6:
		r.readIP(b)
	case linkNull, linkLoop: // the address family differs by system; the IP version says as much
		r.readIP(b[min(4, len(b)):])
	case linkEthernet:
		r.readEtherType(b, 12, 14)
	case linkCooked:
		r.readEtherType(b, 14, 16)
	case linkCooked2:
		r.readEtherType(b, 0, 20)
	case linkLAPD:
		r.readLAPD(b, false)
	case linkLinuxLAPD:
		if r.has(b, 16) {
			const outgoing = 4
			r.readLAPD(b[16:], be.Uint16(b) == outgoing)
		}
	case linkExported:
		r.readExported(b)
	default:
		r.contents.note(topicLink, uint32(link))
	}
}

// has counts a packet that lacks a header of n octets.
func (r *Reader) has(b []byte, n int) bool {
	if len(b) < n {
		r.contents.note(topicBroken, 0)
	}
	return len(b) >= n
}

func (r *Reader) readEtherType(b []byte, typeAt, payloadAt int) {
	for r.has(b, payloadAt) {
		switch etherType := be.Uint16(b[typeAt:]); etherType {
		case 0x8100, 0x88a8, 0x9100: // VLAN tags, however many
			typeAt, payloadAt = payloadAt+2, payloadAt+4
		case 0x0800, 0x86dd:
			r.readIP(b[payloadAt:])
			return
		default:
			if etherType <= 1500 {
				etherType = 0 // a length: LLC follows
			}
			r.contents.note(topicEtherType, uint32(etherType))
			return
		}
	}
}

// readLAPD takes the Q.931 message of an I or UI frame with SAPI 0 (Q.921).
func (r *Reader) readLAPD(b []byte, outgoing bool) {
	if !r.has(b, 3) {
		return
	}
	var message []byte
	switch {
	case b[0]>>2 != 0:
	case b[2]&1 == 0 && len(b) > 4:
		message = b[4:]
	case b[2]&^0x10 == 0x03:
		message = b[3:]
	}
	if len(message) == 0 {
		r.contents.note(topicLink, uint32(r.packet.link))
		return
	}
	via := route{node: "local", link: "lapd", peer: "remote", dir: In}
	if r.packet.link == linkLAPD { // these frames are commands, so the C/R bit tells the sender
		via.node, via.peer, outgoing = "user", "network", b[0]&2 == 0
	}
	if outgoing {
		via.dir = Out
	}
	r.emit(&via, PSS1, message, false)
}

// readExported reads Wireshark's exported PDUs: tags, of which one names the dissector, then the data.
func (r *Reader) readExported(b []byte) {
	const tagEnd, tagDissector = 0, 12
	q931 := false
	for r.has(b, 4) && r.has(b, 4+int(be.Uint16(b[2:]))) {
		tag, end := be.Uint16(b), 4+int(be.Uint16(b[2:]))
		if tag == tagDissector {
			q931 = bytes.HasPrefix(b[4:end], []byte("q931"))
		}
		if b = b[end:]; tag != tagEnd {
			continue
		}
		if q931 {
			r.emit(&route{node: "local", link: "q931", peer: "remote", dir: r.packet.dir}, PSS1, b, false)
		} else {
			r.contents.note(topicLink, uint32(linkExported))
		}
		return
	}
}
