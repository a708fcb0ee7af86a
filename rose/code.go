package rose

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// MaxCodeLength is the most content octets of an object identifier in a [Code].
const MaxCodeLength = 30

// Code names an operation or an error, by a local integer or a global object
// identifier. Codes compare with == and serve as map keys. The zero Code is
// neither, and stands for an absent one.
type Code struct {
	// ber is the minimal encoding, padded with zeros.
	ber [2 + MaxCodeLength]byte
}

// Local returns the code with an integer value.
func Local(value int32) Code {
	var c Code
	AppendInt(c.ber[:0], Integer, value)
	return c
}

// Global returns the code with an object identifier. It is meant for constants,
// and panics where [ParseCode] would fail.
func Global(arcs ...uint64) Code {
	c, err := global(arcs)
	if err != nil {
		panic(err)
	}
	return c
}

func global(arcs []uint64) (Code, error) {
	if len(arcs) < 2 || arcs[0] > 2 || arcs[0] < 2 && arcs[1] >= 40 || arcs[1] > math.MaxUint64-80 {
		return Code{}, fmt.Errorf("rose: %v is not an object identifier", arcs)
	}
	contents := appendBase128(nil, 40*arcs[0]+arcs[1])
	for _, arc := range arcs[2:] {
		contents = appendBase128(contents, arc)
	}
	if len(contents) > MaxCodeLength {
		return Code{}, fmt.Errorf("rose: object identifier %v exceeds %d octets", arcs, MaxCodeLength)
	}
	var c Code
	AppendOctets(c.ber[:0], ObjectIdentifier, contents)
	return c, nil
}

// ParseCode undoes [Code.String]: "88" is local and "0.4.0.392.0" global.
func ParseCode(s string) (Code, error) {
	if value, err := strconv.ParseInt(s, 10, 32); err == nil {
		return Local(int32(value)), nil
	}
	var arcs []uint64
	for part := range strings.SplitSeq(s, ".") {
		arc, err := strconv.ParseUint(part, 10, 64)
		if err != nil {
			return Code{}, fmt.Errorf("rose: code %q is neither an integer nor a dotted object identifier", s)
		}
		arcs = append(arcs, arc)
	}
	return global(arcs)
}

// IsZero reports whether the code is absent.
func (c Code) IsZero() bool { return c.ber[0] == 0 }

// Local returns the value of a local code.
func (c Code) Local() (value int32, ok bool) {
	if Tag(c.ber[0]) != Integer {
		return 0, false
	}
	value = int32(int8(c.ber[2]))
	for _, octet := range c.ber[3 : 2+c.ber[1]] {
		value = value<<8 | int32(octet)
	}
	return value, true
}

// AppendArcs appends the arcs of a global code, and nothing for any other.
func (c Code) AppendArcs(dst []uint64) []uint64 {
	if Tag(c.ber[0]) != ObjectIdentifier {
		return dst
	}
	start, arc := len(dst), uint64(0)
	for _, octet := range c.ber[2 : 2+c.ber[1]] {
		if arc = arc<<7 | uint64(octet&0x7F); octet&0x80 != 0 {
			continue
		}
		if len(dst) == start {
			root := min(arc/40, 2)
			dst, arc = append(dst, root), arc-40*root
		}
		dst, arc = append(dst, arc), 0
	}
	return dst
}

// String returns the integer or the dotted object identifier.
func (c Code) String() string {
	if value, ok := c.Local(); ok {
		return strconv.Itoa(int(value))
	}
	var text []byte
	for i, arc := range c.AppendArcs(nil) {
		if i > 0 {
			text = append(text, '.')
		}
		text = strconv.AppendUint(text, arc, 10)
	}
	return string(text)
}

// Append appends the code as a BER element. The zero Code appends nothing.
func (c *Code) Append(dst []byte) []byte {
	if c.ber[0] == 0 {
		return dst
	}
	return append(dst, c.ber[:2+c.ber[1]]...)
}

// Code reads an operation or error code.
func (r *Reader) Code(field string) Code {
	var c Code
	r.code(&c, field)
	return c
}

// code reads into a zero Code, which saves copying one.
func (r *Reader) code(c *Code, field string) {
	from := r.short(ObjectIdentifier)
	to := r.pos
	if from == 0 {
		if r.Peek() != ObjectIdentifier {
			*c = Local(r.Int(field, Integer, math.MinInt32, math.MaxInt32))
			return
		}
		from, to = r.expect(field, ObjectIdentifier)
	}
	contents := r.buf[from:to]
	if len(contents) > MaxCodeLength {
		r.Fail(field, "object identifier exceeds 30 octets")
		return
	}
	var arc uint64
	for _, octet := range contents {
		if arc == 0 && octet == 0x80 || arc>>57 != 0 {
			r.Fail(field, "arc is padded or exceeds 64 bits")
			return
		}
		if arc = arc<<7 | uint64(octet&0x7F); octet&0x80 == 0 {
			arc = 0
		}
	}
	if arc != 0 || len(contents) == 0 {
		r.Fail(field, "object identifier cut short")
		return
	}
	c.ber[0], c.ber[1] = byte(ObjectIdentifier), byte(len(contents))
	copy(c.ber[2:], contents)
}
