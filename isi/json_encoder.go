package isi

import (
	"fmt"
	"strconv"
	"strings"
)

// JSONEncoder appends the JSON of a PDU's fields for generated code.
type JSONEncoder []byte

// Text appends s as it is.
func (j *JSONEncoder) Text(s string) { *j = append(*j, s...) }

// Close makes an object or an array of all since start, where each member was
// written after a comma.
func (j *JSONEncoder) Close(start int, opening, closing byte) {
	if len(*j) == start {
		*j = append(*j, opening)
	}
	(*j)[start] = opening
	*j = append(*j, closing)
}

// Uint appends a number, a bit, an MNI or an ITSI.
func (j *JSONEncoder) Uint(f *Field, v uint64) {
	switch name := f.Enum.name(v); {
	case f.Kind == KindBool:
		*j = strconv.AppendBool(*j, v == 1)
	case f.Kind == KindMNI:
		*j = append(MNI(v).appendText(append(*j, '"')), '"')
	case f.Kind == KindITSI:
		*j = append(ITSI(v).appendText(append(*j, '"')), '"')
	case name == "" || f.Enum.Form == EnumNumbers:
		*j = strconv.AppendUint(*j, v, 10)
	case f.Enum.Form == EnumLiterals:
		j.Text(name)
	default:
		*j = append(append(append(*j, '"'), name...), '"')
	}
}

// Address appends an address.
func (j *JSONEncoder) Address(a Address) { *j = append(a.appendText(append(*j, '"')), '"') }

// Digits appends an external number, with anything but a digit escaped.
func (j *JSONEncoder) Digits(digits Digits) {
	j.Text(`"`)
	for i := range len(digits) {
		if strings.IndexByte(digitCodes, digits[i]) < 0 {
			j.Text(fmt.Sprintf(`\u%04x`, digits[i]))
		} else {
			*j = append(*j, digits[i])
		}
	}
	j.Text(`"`)
}

// Bits appends a bit string, or the SS PDU in it. A damaged one is shown as bits.
func (j *JSONEncoder) Bits(f *Field, b Bits) {
	if !f.SS {
		j.bits(b)
		return
	}
	p, err := DecodeBits(EntityISISS, b)
	if err != nil {
		p = &Raw{Of: EntityISISS, Bits: b}
	}
	*j = p.AppendJSON(*j)
}

func (j *JSONEncoder) bits(b Bits) { *j = append(b.appendText(append(*j, '"')), '"') }

// Extra appends the unknown type 3 elements.
func (j *JSONEncoder) Extra(extra Extra) {
	start := len(*j)
	for _, element := range extra {
		*j = strconv.AppendUint(append(*j, `,{"id":`...), uint64(element.ID), 10)
		j.Text(`,"bits":`)
		j.bits(element.Bits)
		j.Text("}")
	}
	j.Close(start, '[', ']')
}
