package isi

import (
	"encoding/binary"
	"io"
)

// maxWidth is the widest value read or written at once: with the seven bits
// that may precede it in its first octet, it fits a uint64.
const maxWidth = 56

// Reader takes values from a bit string. Past the end it yields zeros, and Err
// tells, so a run of reads needs one check.
type Reader struct {
	data     []byte
	pos, end int
	short    bool
}

// NewReader returns a Reader at the first bit of b.
func NewReader(b Bits) Reader {
	return Reader{data: b.Bytes, end: max(0, min(b.Len, 8*len(b.Bytes)))}
}

// Remaining returns the number of bits left.
func (r *Reader) Remaining() int { return r.end - r.pos }

// Err returns io.ErrUnexpectedEOF if any read went past the end.
func (r *Reader) Err() error {
	if r.short {
		return io.ErrUnexpectedEOF
	}
	return nil
}

// has reports whether n more bits exist. If not, the reader is spent.
func (r *Reader) has(n int) bool {
	if uint(n) <= uint(r.end-r.pos) {
		return true
	}
	r.short, r.end = true, r.pos
	return false
}

// take reads width bits that are known to exist.
func (r *Reader) take(width int) uint64 {
	rest := r.data[r.pos>>3:]
	var window uint64
	if len(rest) >= 8 {
		window = binary.BigEndian.Uint64(rest)
	} else {
		for i, b := range rest {
			window |= uint64(b) << (uint(56-8*i) & 63)
		}
	}
	window <<= uint(r.pos & 7)
	r.pos += width
	return window >> uint(64-width)
}

// Uint reads an unsigned value of up to 64 bits.
func (r *Reader) Uint(width int) uint64 {
	if !r.has(width) {
		return 0
	}
	var v uint64
	for ; width > maxWidth; width -= 32 {
		v = v<<32 | r.take(32)
	}
	return v<<width | r.take(width)
}

// Bool reads one bit.
func (r *Reader) Bool() bool { return r.Uint(1) == 1 }

// Bits reads n bits into new memory.
func (r *Reader) Bits(n int) Bits {
	if n == 0 || !r.has(n) {
		return Bits{}
	}
	return Bits{Bytes: r.appendBytes(make([]byte, 0, (n+7)/8), n), Len: n}
}

// appendBytes reads n bits and appends them to dst, zero-padded to an octet.
func (r *Reader) appendBytes(dst []byte, n int) []byte {
	if !r.has(n) {
		return dst
	}
	for ; n >= 32; n -= 32 {
		dst = binary.BigEndian.AppendUint32(dst, uint32(r.take(32)))
	}
	for last := r.take(n) << uint(64-n); n > 0; n -= 8 {
		dst = append(dst, byte(last>>56))
		last <<= 8
	}
	return dst
}

// restIsZero reads all that is left and reports whether it was padding.
func (r *Reader) restIsZero() bool {
	for r.pos < r.end {
		if r.take(min(r.end-r.pos, maxWidth)) != 0 {
			return false
		}
	}
	return true
}
