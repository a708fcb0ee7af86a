package capture

import (
	"encoding/binary"
	"hash/crc32"
	"hash/fnv"
	"time"
)

// The SCTP payload protocol identifiers in our captures.
const (
	PPIDPSS1  = 13         // Wireshark reads it as Q.931 unaided
	PPIDHome  = 0x69736968 // "isih", unassigned
	PPIDEvent = 0x69736965 // "isie", unassigned
)

const (
	madeUpPort  = 7392
	maxFragment = 65000 // user data in one made-up packet
)

var (
	be         = binary.BigEndian
	le         = binary.LittleEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

// association is the made-up SCTP association that carries one channel. Index 0 is the node, 1 the far end.
type association struct {
	address, tag, tsn [2]uint32
	sequence          [2]uint16
	ppid              uint32
}

// newAssociation derives addresses from names, so they are the same in every file. TSNs start from
// the time, so that files merged later do not look like retransmissions of one another.
func newAssociation(c channel, start time.Time) association {
	hash := func(s string) uint32 {
		h := fnv.New32a()
		h.Write([]byte(s))
		return h.Sum32()
	}
	near, far := hash(c.node), hash(c.description())
	tsn := uint32(start.UnixMicro())
	a := association{
		address: [2]uint32{10<<24 | near%0x7fff<<8 | 1, 10<<24 | 1<<23 | far%0x7fff<<8 | (2 + far>>25)},
		tag:     [2]uint32{far<<2 | 1, far<<2 | 2},
		tsn:     [2]uint32{tsn, tsn},
		ppid:    PPIDPSS1,
	}
	switch c.kind {
	case Home:
		a.ppid = PPIDHome
	case Event:
		a.ppid = PPIDEvent
	}
	return a
}

// appendPacket appends an IPv4 packet that holds one DATA chunk (RFC 9260 clause 3.3.1).
func (a *association) appendPacket(b []byte, dir Direction, flags byte, data []byte) []byte {
	from, to := 0, 1
	if dir == In {
		from, to = 1, 0
	}
	ip := len(b)
	b = append(b, 0x45, 0)
	b = be.AppendUint16(b, uint16(20+sctpHeaderLen+dataHeaderLen+padded(len(data))))
	b = append(b, 0, 0, 0x40, 0, 64, protoSCTP, 0, 0)
	b = be.AppendUint32(b, a.address[from])
	b = be.AppendUint32(b, a.address[to])
	be.PutUint16(b[ip+10:], ipChecksum(b[ip:]))

	sctp := len(b)
	b = be.AppendUint16(b, madeUpPort)
	b = be.AppendUint16(b, madeUpPort)
	b = be.AppendUint32(b, a.tag[to])
	b = append(b, 0, 0, 0, 0, chunkData, flags)
	b = be.AppendUint16(b, uint16(dataHeaderLen+len(data)))
	b = be.AppendUint32(b, a.tsn[from])
	b = append(b, 0, 0)
	b = be.AppendUint16(b, a.sequence[from])
	b = be.AppendUint32(b, a.ppid)
	b = appendPadded(b, data)
	le.PutUint32(b[sctp+8:], crc32.Checksum(b[sctp:], castagnoli))

	a.tsn[from]++
	if flags&flagEnd != 0 {
		a.sequence[from]++
	}
	return b
}

func ipChecksum(header []byte) uint16 {
	var sum uint32
	for i := 0; i < len(header); i += 2 {
		sum += uint32(be.Uint16(header[i:]))
	}
	sum = sum>>16 + sum&0xffff
	return ^uint16(sum + sum>>16)
}

func padded(n int) int { return (n + 3) &^ 3 }

var zeros [4]byte

func appendPadded(b, data []byte) []byte {
	return append(append(b, data...), zeros[:padded(len(data))-len(data)]...)
}
