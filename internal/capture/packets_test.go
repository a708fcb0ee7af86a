package capture

import (
	"bytes"
	"net"
	"slices"
	"testing"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

// These build test packets with gopacket, which shares no code with the reader.

func serialize(stack ...gopacket.SerializableLayer) []byte {
	buf := gopacket.NewSerializeBuffer()
	if err := gopacket.SerializeLayers(buf, gopacket.SerializeOptions{FixLengths: true}, stack...); err != nil {
		panic(err)
	}
	return buf.Bytes()
}

func ipv4Header(from, to byte, protocol layers.IPProtocol) *layers.IPv4 {
	return &layers.IPv4{Version: 4, TTL: 9, Protocol: protocol, SrcIP: net.IP{192, 0, 2, from}, DstIP: net.IP{192, 0, 2, to}}
}

func ipv4(from, to byte, protocol layers.IPProtocol, payload []byte) []byte {
	return serialize(ipv4Header(from, to, protocol), gopacket.Payload(payload))
}

func ipv6(next layers.IPProtocol, payload ...[]byte) []byte {
	header := &layers.IPv6{Version: 6, NextHeader: next, SrcIP: net.ParseIP("2001:db8::1"), DstIP: net.ParseIP("2001:db8::2")}
	return serialize(header, gopacket.Payload(slices.Concat(payload...)))
}

func sctpPacket(tag uint32, chunks ...[]byte) []byte {
	return serialize(&layers.SCTP{SrcPort: 5000, DstPort: 5000, VerificationTag: tag}, gopacket.Payload(slices.Concat(chunks...)))
}

// chunk pads with octets that are not zero.
func chunk(kind, flags byte, words []uint32, data []byte) []byte {
	b := be.AppendUint16([]byte{kind, flags}, uint16(4+4*len(words)+len(data)))
	for _, w := range words {
		b = be.AppendUint32(b, w)
	}
	return append(append(b, data...), bytes.Repeat([]byte{0xee}, -len(data)&3)...)
}

func data(flags byte, tsn, ppid uint32, payload []byte) []byte {
	return chunk(0, flags, []uint32{tsn, 0, ppid}, payload)
}

// forward is an SCTP packet from host 1 to host 2.
func forward(chunks ...[]byte) []byte { return ipv4(1, 2, 132, sctpPacket(0xabcdef01, chunks...)) }

func udp(port layers.UDPPort, payload []byte) []byte {
	return ipv4(1, 2, 17, serialize(&layers.UDP{SrcPort: 40000, DstPort: port}, gopacket.Payload(payload)))
}

func tcp(sequence uint32, payload []byte) []byte {
	return ipv4(1, 2, 6, serialize(&layers.TCP{SrcPort: 40000, DstPort: 4029, Seq: sequence}, gopacket.Payload(payload)))
}

func tcpAck(sequence uint32) []byte {
	return ipv4(2, 1, 6, serialize(&layers.TCP{SrcPort: 4029, DstPort: 40000, ACK: true, Ack: sequence}))
}

func tpkt(message []byte) []byte {
	return append(be.AppendUint16([]byte{3, 0}, uint16(4+len(message))), message...)
}

func pcapOf(t testing.TB, link linkType, packets ...[]byte) []byte {
	t.Helper()
	var file bytes.Buffer
	w := pcapgo.NewWriter(&file)
	if err := w.WriteFileHeader(1<<18, layers.LinkType(link)); err != nil {
		t.Fatal(err)
	}
	for _, p := range packets {
		if err := w.WritePacket(gopacket.CaptureInfo{Timestamp: epoch, CaptureLength: len(p), Length: len(p)}, p); err != nil {
			t.Fatal(err)
		}
	}
	return file.Bytes()
}
