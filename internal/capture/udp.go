package capture

import "hash/crc32"

const sctpOverUDPPort = 9899 // RFC 6951

func (r *Reader) readUDP(d *datagram) {
	if !r.has(d.data, 8) {
		return
	}
	p, b := d.path(), d.data[8:]
	if len(b) >= sctpHeaderLen+4 && (hasSCTPChecksum(b) || r.passesAsSCTP(p, b, d.missing)) {
		r.readSCTP(p, b)
		return
	}
	r.contents.note(topicUDP, uint32(min(p.from.Port(), p.to.Port())))
}

func hasSCTPChecksum(b []byte) bool {
	sum := crc32.Update(0, castagnoli, b[:8])
	sum = crc32.Update(sum, castagnoli, zeros[:])
	return crc32.Update(sum, castagnoli, b[sctpHeaderLen:]) == le.Uint32(b[8:])
}

// passesAsSCTP judges a datagram whose checksum is cut off, left to the hardware or zero (RFC 9653):
// its chunks must fill it exactly, and something else must speak for it.
func (r *Reader) passesAsSCTP(p path, b []byte, missing int) bool {
	at := sctpHeaderLen
	for at+4 <= len(b) {
		n := int(be.Uint16(b[at+2:]))
		if n < 4 {
			return false
		}
		at += padded(n)
	}
	if total := padded(len(b) + missing); at > total || missing == 0 && at != total {
		return false
	}
	_, known := r.paths.Get(p)
	return known || p.from.Port() == sctpOverUDPPort || p.to.Port() == sctpOverUDPPort ||
		b[sctpHeaderLen] == chunkData && looksLikeQ931(b[min(sctpHeaderLen+dataHeaderLen, len(b)):])
}
