package isi

import (
	"fmt"
	"strings"
)

// The widths of the framing that all PDUs share.
const (
	type3IDWidth     = 4
	type3LengthWidth = 11
	addressTypeWidth = 2
	digitWidth       = 4
)

// Decoder reads the fields of one PDU for generated code. It keeps its first
// fault for Finish, and yields zeros after it.
type Decoder struct {
	r      Reader
	schema *Schema
	err    *DecodeError
	tree   *treeBuilder // nil unless a tree is wanted

	// While a type 3 element is open, r ends where the element does.
	inType3  bool
	type3ID  uint8
	type3Of  *Field
	outerEnd int
}

// NewDecoder returns a Decoder at the start of b.
func NewDecoder(s *Schema, b Bits) Decoder { return Decoder{r: NewReader(b), schema: s} }

// Finish checks that only padding is left, and returns the first fault.
func (d *Decoder) Finish() error {
	if at := d.r.pos; !d.r.restIsZero() {
		d.fail(&Field{}, at, "bits that are not zero follow the end of the PDU")
	}
	if d.err != nil {
		return d.err
	}
	return nil
}

func (d *Decoder) fail(f *Field, offset int, reason string) {
	d.r.end = d.r.pos
	if d.err == nil {
		d.err = &DecodeError{PDU: d.schema.Name, Field: f.Path, Offset: offset, Reason: reason, Incomplete: reason == cutShort}
	}
}

// need reports whether n more bits exist, and blames f if not.
func (d *Decoder) need(f *Field, n int) bool {
	if n <= d.r.Remaining() {
		return true
	}
	d.failShort(f)
	return false
}

func (d *Decoder) failShort(f *Field) {
	if d.inType3 {
		d.fail(f, d.r.pos, "its type 3 element is too short")
	} else {
		d.fail(f, d.r.pos, cutShort)
	}
}

func (d *Decoder) take(f *Field, width int) uint64 {
	if !d.need(f, width) {
		return 0
	}
	return d.r.take(width)
}

// Remaining returns the number of bits left.
func (d *Decoder) Remaining() int { return d.r.Remaining() }

// Flag reads the bit that says whether f is present.
func (d *Decoder) Flag(f *Field) bool { return d.take(f, 1) == 1 }

// Count reads the number of items in the list f.
func (d *Decoder) Count(f *Field) int { return int(d.take(f, f.Prefix)) }

// Uint reads a number, a bit or an MNI.
func (d *Decoder) Uint(f *Field) uint64 {
	if !d.need(f, f.Width) {
		return 0
	}
	v := d.r.take(f.Width)
	if d.tree != nil {
		d.note(f, d.r.pos-f.Width, v, uintText(f, v))
	}
	return v
}

// Const reads a field that has one valid value.
func (d *Decoder) Const(f *Field) {
	if v := d.Uint(f); v != f.Value && d.err == nil {
		d.fail(f, d.r.pos-f.Width, fmt.Sprintf("is %d, and only %d is understood", v, f.Value))
	}
}

// ITSI reads an identity.
func (d *Decoder) ITSI(f *Field) ITSI {
	v := ITSI(swapHalves(d.take(f, f.Width)))
	if d.tree != nil {
		d.note(f, d.r.pos-f.Width, uint64(v), v.String())
	}
	return v
}

// Address reads a party type and the address that it calls for.
func (d *Decoder) Address(f *Field) Address {
	at := d.r.pos
	a := Address{Type: AddressType(d.take(f, addressTypeWidth))}
	switch {
	case a.Type == AddressShort && !f.NoShort:
		a.Short = uint8(d.take(f, 8))
	case a.Type == AddressSSI:
		a.SSI = SSI(d.take(f, 24))
	case a.Type == AddressITSI:
		a = ITSI(swapHalves(d.take(f, 48))).Address()
	default:
		d.fail(f, at, fmt.Sprintf("party type %d is reserved", a.Type))
	}
	if d.tree != nil {
		d.note(f, at, 0, a.String())
	}
	return a
}

// Digits reads an external number.
func (d *Decoder) Digits(f *Field) Digits {
	at, n := d.r.pos, d.r.Remaining()/digitWidth
	if f.Prefix != 0 {
		n = d.Count(f)
	}
	if n == 0 || !d.need(f, n*digitWidth) {
		return ""
	}
	var digits strings.Builder
	digits.Grow(n)
	for range n {
		digits.WriteByte(digitCodes[d.r.take(digitWidth)])
	}
	if d.tree != nil {
		d.note(f, at, 0, digits.String())
	}
	return Digits(digits.String())
}

// Bits reads a bit string into the spare capacity of storage, which may be nil.
func (d *Decoder) Bits(f *Field, storage []byte) Bits {
	n := d.r.Remaining()
	if f.Prefix != 0 {
		n = d.Count(f)
	}
	if rest := d.r; !d.need(f, n) {
		if d.tree != nil && f.SS && rest.Remaining() > 0 {
			d.tree.addBits(f, d.r.pos, rest.Bits(rest.Remaining()))
		}
		return Bits{}
	}
	if size := (n + 7) / 8; cap(storage) < size {
		storage = make([]byte, 0, size)
	}
	b := Bits{Bytes: d.r.appendBytes(storage[:0], n), Len: n}
	if d.tree != nil && d.err == nil {
		d.tree.addBits(f, d.r.pos-n, b)
	}
	return b
}

// Options reads the O-bit. A PDU may end just before it.
func (d *Decoder) Options() bool { return d.r.Remaining() > 0 && d.r.take(1) == 1 }

// NextType3 leaves the open type 3 element, if any, and reports whether it has
// opened another. Its faults are blamed on extra.
func (d *Decoder) NextType3(extra *Field) bool {
	if d.inType3 {
		if d.r.Remaining() > 0 {
			d.fail(d.type3Of, d.r.pos, "bits of its type 3 element are left over")
		}
		if d.inType3 = false; d.err != nil {
			return false
		}
		d.r.end = d.outerEnd
	}
	if !d.Flag(extra) {
		return false
	}
	d.type3ID, d.type3Of = uint8(d.take(extra, type3IDWidth)), extra
	n := int(d.take(extra, type3LengthWidth))
	if !d.need(extra, n) || d.err != nil {
		return false
	}
	d.inType3, d.outerEnd, d.r.end = true, d.r.end, d.r.pos+n
	return true
}

// IsType3 reports whether the open type 3 element is f. An empty one never is,
// so that it is kept among the unknown.
func (d *Decoder) IsType3(f *Field) bool {
	if d.type3ID != f.ID || d.r.Remaining() == 0 {
		return false
	}
	d.type3Of = f
	return true
}

// Unknown reads the open type 3 element as it is.
func (d *Decoder) Unknown(extra *Field) Type3 {
	at := d.r.pos
	element := Type3{ID: d.type3ID, Bits: d.r.Bits(d.r.Remaining())}
	if d.tree != nil {
		d.note(extra, at, uint64(element.ID), fmt.Sprintf("%d: %s", element.ID, element.Bits))
	}
	return element
}

// Enter marks the start of a group's fields, for a tree.
func (d *Decoder) Enter(f *Field) {
	if d.tree != nil {
		d.tree.enter(f, d.r.pos)
	}
}

// Leave marks the end of a group's fields.
func (d *Decoder) Leave() {
	if d.tree != nil {
		d.tree.leave(d.r.pos)
	}
}

// note adds to the tree the field that was read from offset up to here.
func (d *Decoder) note(f *Field, offset int, value uint64, text string) {
	if d.err == nil {
		d.tree.add(Node{Field: f, Name: f.Name, Offset: offset, Width: d.r.pos - offset, Value: value, Text: text})
	}
}
