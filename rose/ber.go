package rose

import "fmt"

// Limits on what is read. Input beyond them is refused as badly structured.
const (
	// MaxLength is the largest length of an element's contents, in octets.
	MaxLength = 1<<16 - 1
	// MaxDepth is the deepest nesting of indefinite lengths or of string segments.
	MaxDepth = 16
	// MaxTagNumber is the largest tag number.
	MaxTagNumber = 1<<21 - 1
)

// Tag identifies a BER element. Up to tag number 30 it is the identifier octet
// as the standards print it, such as 0xA1. A higher number is kept above that
// octet. The zero Tag stands for no element.
type Tag uint32

// The universal tags in use, and the bits that make up other tags:
// Context|Constructed|1 is 0xA1.
const (
	Boolean          Tag = 0x01
	Integer          Tag = 0x02
	OctetString      Tag = 0x04
	Null             Tag = 0x05
	ObjectIdentifier Tag = 0x06
	Enumerated       Tag = 0x0A
	NumericString    Tag = 0x12
	Sequence         Tag = 0x30

	Constructed Tag = 0x20
	Application Tag = 0x40
	Context     Tag = 0x80
)

const (
	highTag    = 0x1F // in the identifier octet: the number follows
	indefinite = 0x80 // as the length octet
)

// Number returns the tag number, without class and form.
func (t Tag) Number() int {
	if t&highTag == highTag {
		return int(t >> 8)
	}
	return int(t & highTag)
}

// String returns the identifier octet in hex, and after it a high tag number.
func (t Tag) String() string {
	if t&highTag == highTag {
		return fmt.Sprintf("%02X[%d]", uint8(t), t.Number())
	}
	return fmt.Sprintf("%02X", uint8(t))
}

// A flaw is a breach of BER's structure. The empty flaw is none.
type flaw string

const (
	cutShort   flaw = "cut short"
	tooLong    flaw = "length exceeds 65535 octets"
	tooDeep    flaw = "nested more than 16 deep"
	badTag     flaw = "tag number is malformed or exceeds 21 bits"
	badLength  flaw = "reserved length octet"
	strayEnd   flaw = "misplaced end-of-contents octets"
	openEnded  flaw = "primitive element with an indefinite length"
	overrunsIt flaw = "length runs past the end of the enclosing data"
)

// span locates an element: its contents are b[from:to], and the next element
// starts at b[next].
type span struct{ from, to, next int }

// locate finds the element that starts at b[at], in any form of BER.
func locate(b []byte, at int) (Tag, span, flaw) {
	tag, from, length, bad := header(b, at)
	switch {
	case bad != "":
		return tag, span{}, bad
	case length >= 0:
		return tag, span{from, from + length, from + length}, ""
	}
	next, bad := endOfContents(b, from)
	return tag, span{from, next - 2, next}, bad
}

// header reads identifier and length octets. An indefinite length is -1.
func header(b []byte, at int) (tag Tag, from, length int, bad flaw) {
	if tag, at, bad = identifier(b, at); bad != "" {
		return 0, 0, 0, bad
	}
	if at >= len(b) {
		return tag, 0, 0, cutShort
	}
	length, from = int(b[at]), at+1
	switch {
	case length == indefinite && tag&Constructed == 0:
		return tag, 0, 0, openEnded
	case length == indefinite:
		return tag, from, -1, ""
	case length == 0xFF:
		return tag, 0, 0, badLength
	case length > indefinite:
		end := from + length - indefinite
		if end > len(b) {
			return tag, 0, 0, cutShort
		}
		for length = 0; from < end; from++ {
			if length = length<<8 | int(b[from]); length > MaxLength {
				return tag, 0, 0, tooLong
			}
		}
	}
	if length > len(b)-from {
		return tag, from, 0, overrunsIt
	}
	return tag, from, length, ""
}

func identifier(b []byte, at int) (tag Tag, next int, bad flaw) {
	if at >= len(b) {
		return 0, 0, cutShort
	}
	tag = Tag(b[at])
	if tag&^Constructed == 0 {
		return 0, 0, strayEnd
	}
	if tag&highTag != highTag {
		return tag, at + 1, ""
	}
	var number Tag
	for at++; at < len(b); at++ {
		number = number<<7 | Tag(b[at]&0x7F)
		switch {
		case number == 0 || number > MaxTagNumber:
			return 0, 0, badTag
		case b[at]&0x80 != 0:
		case number < highTag:
			return 0, 0, badTag
		default:
			return tag | number<<8, at + 1, ""
		}
	}
	return 0, 0, cutShort
}

// endOfContents returns the position after the two zero octets that close the
// contents starting at b[from].
func endOfContents(b []byte, from int) (int, flaw) {
	at := from
	for depth := 1; depth > 0; {
		if at-from > MaxLength {
			return 0, tooLong
		}
		if at+1 < len(b) && b[at] == 0 && b[at+1] == 0 {
			depth--
			at += 2
			continue
		}
		_, inner, length, bad := header(b, at)
		if bad != "" {
			return 0, bad
		}
		at = inner + max(length, 0)
		if length < 0 {
			if depth++; depth > MaxDepth {
				return 0, tooDeep
			}
		}
	}
	return at, ""
}
