package rose

import "math/bits"

// AppendHeader appends an identifier and a definite, minimal length.
func AppendHeader(dst []byte, tag Tag, length int) []byte {
	if tag <= 0xFF && length < indefinite {
		return append(dst, byte(tag), byte(length))
	}
	return appendLongHeader(dst, tag, length)
}

func appendLongHeader(dst []byte, tag Tag, length int) []byte {
	dst = append(dst, byte(tag))
	if tag > 0xFF {
		dst = appendBase128(dst, uint64(tag>>8))
	}
	return appendLength(dst, length)
}

func appendLength(dst []byte, length int) []byte {
	if length < indefinite {
		return append(dst, byte(length))
	}
	n := (bits.Len(uint(length)) + 7) / 8
	return appendBigEndian(append(dst, indefinite|byte(n)), int64(length), n)
}

func appendBigEndian(dst []byte, v int64, octets int) []byte {
	for shift := 8 * (octets - 1); shift >= 0; shift -= 8 {
		dst = append(dst, byte(v>>shift))
	}
	return dst
}

func appendBase128(dst []byte, v uint64) []byte {
	for shift := (bits.Len64(v|1) - 1) / 7 * 7; shift > 0; shift -= 7 {
		dst = append(dst, 0x80|byte(v>>shift))
	}
	return append(dst, byte(v)&0x7F)
}

// intLength returns the fewest octets that hold v in two's complement.
func intLength(v int32) int { return bits.Len32(uint32(v^v>>31))/8 + 1 }

// AppendInt appends an INTEGER or ENUMERATED value.
func AppendInt(dst []byte, tag Tag, v int32) []byte {
	if tag <= 0xFF && v == int32(int8(v)) {
		return append(dst, byte(tag), 1, byte(v))
	}
	n := intLength(v)
	return appendBigEndian(AppendHeader(dst, tag, n), int64(v), n)
}

// AppendBool appends a BOOLEAN value.
func AppendBool(dst []byte, tag Tag, v bool) []byte {
	if v {
		return AppendInt(dst, tag, -1)
	}
	return AppendInt(dst, tag, 0)
}

// AppendOctets appends an element with the given contents.
func AppendOctets(dst []byte, tag Tag, contents []byte) []byte {
	return append(AppendHeader(dst, tag, len(contents)), contents...)
}

// Mark is the place in a buffer where an open element's contents start.
type Mark int

// Begin opens an element whose length is not yet known. Append the contents,
// then call [End].
func Begin(dst []byte, tag Tag) ([]byte, Mark) {
	dst = AppendHeader(dst, tag, 0)
	return dst, Mark(len(dst))
}

// End closes the element that [Begin] opened.
func End(dst []byte, m Mark) []byte {
	if length := len(dst) - int(m); length < indefinite {
		dst[m-1] = byte(length)
		return dst
	}
	return endLong(dst, m)
}

// endLong moves the contents up to make room for a longer length.
func endLong(dst []byte, m Mark) []byte {
	var room [9]byte
	length := appendLength(room[:0], len(dst)-int(m))
	dst = append(dst, length[1:]...)
	copy(dst[int(m)+len(length)-1:], dst[m:])
	copy(dst[m-1:], length)
	return dst
}
