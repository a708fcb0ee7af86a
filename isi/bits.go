package isi

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"
)

// Bits is a string of Len bits, most significant first, zero-padded to an
// octet. Its text is "hex/bits", such as "60d5c8/22".
type Bits struct {
	Bytes []byte
	Len   int
}

// Octets returns all the bits of b, without copying them.
func Octets(b []byte) Bits { return Bits{Bytes: b, Len: 8 * len(b)} }

// ParseBits reads "hex/bits", or hex alone for whole octets.
func ParseBits(s string) (Bits, error) {
	digits, length, hasLength := strings.Cut(s, "/")
	raw, err := hex.DecodeString(digits)
	if err != nil {
		return Bits{}, fmt.Errorf("%.40q is not hex/bits, such as 60d5c8/22: %w", s, err)
	}
	b := Octets(raw)
	if hasLength {
		n, err := strconv.ParseUint(length, 10, 31)
		if err != nil || int(n) > b.Len {
			return Bits{}, fmt.Errorf("the length in %.40q must be a number of bits from 0 to %d", s, b.Len)
		}
		r := NewReader(b)
		b = r.Bits(int(n))
		if !r.restIsZero() {
			return Bits{}, fmt.Errorf("%.40q has bits set beyond its length of %d", s, n)
		}
	}
	return b.Clone(), nil
}

// Clone returns a copy that shares no memory with b.
func (b Bits) Clone() Bits {
	r := NewReader(b)
	return r.Bits(r.Remaining())
}

// Equal reports whether both hold the same bits.
func (b Bits) Equal(other Bits) bool { return b.Len == other.Len && bytes.Equal(b.Bytes, other.Bytes) }

// valid reports whether Bytes holds as many bits as Len claims.
func (b Bits) valid() bool { return b.Len >= 0 && b.Len <= 8*len(b.Bytes) }

func (b Bits) appendText(dst []byte) []byte {
	return strconv.AppendInt(append(hex.AppendEncode(dst, b.Bytes), '/'), int64(b.Len), 10)
}

// String returns "hex/bits".
func (b Bits) String() string { return string(b.appendText(nil)) }

// MarshalText implements encoding.TextMarshaler.
func (b Bits) MarshalText() ([]byte, error) { return b.appendText(nil), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (b *Bits) UnmarshalText(text []byte) error { return unmarshal(b, text, ParseBits) }
