package isi

import (
	"fmt"
	"strings"
)

// Encoder writes the fields of one PDU for generated code. It keeps its first
// fault for Finish.
type Encoder struct {
	w      Writer
	schema *Schema

	// The field of presence ByLength that was left out, and where.
	omitted   *Field
	omittedAt int
}

// NewEncoder returns an Encoder that appends to dst.
func NewEncoder(s *Schema, dst Bits) Encoder { return Encoder{w: NewWriter(dst), schema: s} }

// Finish returns the bits, or the first fault.
func (e *Encoder) Finish() (Bits, error) {
	if f := e.omitted; f != nil && e.w.n-e.omittedAt >= f.Left {
		e.Fail(f, "must be present if optional elements follow, since only the length tells")
	}
	return e.w.Result()
}

// Fail records a fault in f.
func (e *Encoder) Fail(f *Field, reason string) {
	e.w.fail(&EncodeError{PDU: e.schema.Name, Field: f.Path, Reason: reason})
}

func (e *Encoder) put(f *Field, v uint64, width int) {
	if v>>uint(width) != 0 {
		e.Fail(f, errTooWide(v, width).Error())
		v = 0
	}
	e.w.put(v, width)
}

// Flag writes the bit that says whether a field is present, and returns it.
func (e *Encoder) Flag(present bool) bool {
	e.w.Bool(present)
	return present
}

// ByLength returns present, and notes the absence of f for Finish to check.
func (e *Encoder) ByLength(f *Field, present bool) bool {
	if !present {
		e.omitted, e.omittedAt = f, e.w.n
	}
	return present
}

// Count writes the number of items, digits or bits in f.
func (e *Encoder) Count(f *Field, n int) {
	if n>>uint(f.Prefix) != 0 {
		e.Fail(f, fmt.Sprintf("its length is %d, and the limit is %d", n, 1<<f.Prefix-1))
		n = 0
	}
	e.w.put(uint64(n), f.Prefix)
}

// Uint writes a number, a bit, a constant or an MNI.
func (e *Encoder) Uint(f *Field, v uint64) { e.put(f, v, f.Width) }

// ITSI writes an identity.
func (e *Encoder) ITSI(f *Field, v ITSI) {
	if v>>48 == 0 {
		v = ITSI(swapHalves(uint64(v)))
	}
	e.put(f, uint64(v), f.Width)
}

// Address writes a party type and the address that it calls for.
func (e *Encoder) Address(f *Field, a Address) {
	e.put(f, uint64(a.Type), addressTypeWidth)
	switch {
	case a.Type == AddressShort && !f.NoShort:
		e.put(f, uint64(a.Short), 8)
	case a.Type == AddressSSI:
		e.put(f, uint64(a.SSI), 24)
	case a.Type == AddressITSI:
		e.put(f, uint64(a.SSI), 24)
		e.put(f, uint64(a.MNI), 24)
	default:
		e.Fail(f, fmt.Sprintf("party type %d is reserved", a.Type))
	}
}

// Digits writes an external number.
func (e *Encoder) Digits(f *Field, digits Digits) {
	if f.Prefix != 0 {
		e.Count(f, len(digits))
	}
	for i := range len(digits) {
		code := strings.IndexByte(digitCodes, digits[i])
		if code < 0 {
			e.Fail(f, fmt.Sprintf("%q is not a digit: want 0-9, *, # or +", digits[i]))
			return
		}
		e.w.put(uint64(code), digitWidth)
	}
}

// Bits writes a bit string.
func (e *Encoder) Bits(f *Field, b Bits) {
	if !b.valid() {
		e.Fail(f, errBadLength(b).Error())
		return
	}
	if f.Prefix != 0 {
		e.Count(f, b.Len)
	}
	e.w.Bits(b)
}

// Nested writes, as the bit string f, whatever appendBits appends.
func (e *Encoder) Nested(f *Field, appendBits func(Bits) (Bits, error)) {
	e.w.put(0, f.Prefix)
	start := e.w.n
	b, err := appendBits(Bits{Bytes: e.w.buf, Len: start})
	if err != nil {
		e.w.fail(err)
		return
	}
	e.w.buf, e.w.n = b.Bytes, b.Len
	e.patchLength(f, start, f.Prefix)
}

// patchLength writes the number of bits since start into the width bits before it.
func (e *Encoder) patchLength(f *Field, start, width int) {
	n := e.w.n - start
	if n>>width != 0 {
		e.Fail(f, fmt.Sprintf("it has %d bits, and the limit is %d", n, 1<<width-1))
		return
	}
	e.w.patch(start, uint64(n))
}

// Options is an Encoder's place in the optional part of a PDU.
type Options struct {
	field   *Field
	unknown Extra // not yet written
	oBit    int
	type3   int // where the open element's value starts
	used    bool
}

// OpenOptions writes the O-bit, which CloseOptions corrects if nothing follows.
func (e *Encoder) OpenOptions(extra *Field, unknown Extra) Options {
	e.w.put(1, 1)
	return Options{field: extra, unknown: unknown, oBit: e.w.n - 1}
}

// Type2 writes a P-bit, and returns it.
func (e *Encoder) Type2(o *Options, present bool) bool {
	o.used = o.used || present
	return e.Flag(present)
}

// OpenType3 starts the type 3 element f, after the unknown ones with lower identifiers.
func (e *Encoder) OpenType3(o *Options, f *Field) {
	for len(o.unknown) > 0 && o.unknown[0].ID < f.ID {
		e.nextUnknown(o)
	}
	e.openType3(o, f, f.ID)
}

func (e *Encoder) openType3(o *Options, f *Field, id uint8) {
	e.w.put(1, 1)
	e.put(f, uint64(id), type3IDWidth)
	e.w.put(0, type3LengthWidth)
	o.used, o.type3 = true, e.w.n
}

// CloseType3 ends the type 3 element f.
func (e *Encoder) CloseType3(o *Options, f *Field) { e.patchLength(f, o.type3, type3LengthWidth) }

func (e *Encoder) nextUnknown(o *Options) {
	e.openType3(o, o.field, o.unknown[0].ID)
	e.Bits(o.field, o.unknown[0].Bits)
	e.CloseType3(o, o.field)
	o.unknown = o.unknown[1:]
}

// CloseOptions writes the remaining unknown elements and the last bit, which is
// the M-bit or, if the optional part is empty, the O-bit.
func (e *Encoder) CloseOptions(o *Options) {
	for len(o.unknown) > 0 {
		e.nextUnknown(o)
	}
	if !o.used {
		e.w.truncate(o.oBit)
	}
	e.w.put(0, 1)
}
