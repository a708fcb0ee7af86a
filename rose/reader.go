package rose

import "fmt"

// Reader walks BER elements in order. Each method takes the name of the field
// that it reads, for the error. The first error sticks: later calls return zero
// values, so a decoder checks [Reader.Err] once, at its end.
type Reader struct {
	buf  []byte // the input, up to the end of the element entered last
	pos  int
	last int // where the element read last starts
	pdu  string
	kind Kind // with id, the APDU whose value is being read, if known
	id   InvokeID
	err  *DecodeError
}

// NewReader returns a Reader of b whose errors name pdu.
func NewReader(pdu string, b []byte) Reader { return Reader{buf: b, pdu: pdu} }

// Element is one BER element.
type Element struct {
	Tag      Tag
	Offset   int    // of the identifier, from the start of the Reader's input
	Contents []byte // without end-of-contents octets
	Raw      []byte // identifier, length and contents as received
}

// Scope is what [Reader.Leave] needs to resume after a constructed element.
type Scope struct{ end, next int }

// Err returns the first error, a [*DecodeError], or nil.
func (r *Reader) Err() error {
	if r.err == nil {
		return nil
	}
	return r.err
}

// Offset returns the position of the next element in the input.
func (r *Reader) Offset() int { return r.pos }

// More reports whether an element is left at this level.
func (r *Reader) More() bool { return r.pos < len(r.buf) }

// Peek returns the tag of the next element, or 0 if there is none.
func (r *Reader) Peek() Tag {
	tag, _, _ := identifier(r.buf, r.pos)
	return tag
}

// Next reads an element of any tag.
func (r *Reader) Next(field string) Element {
	if !r.More() {
		r.fail(field, r.pos, MistypedAPDU, "missing")
		return Element{}
	}
	tag, s, bad := locate(r.buf, r.pos)
	if bad != "" {
		r.fail(field, r.pos, BadlyStructuredAPDU, string(bad))
		return Element{}
	}
	r.last, r.pos = r.pos, s.next
	return Element{tag, r.last, r.buf[s.from:s.to:s.to], r.buf[r.last:s.next:s.next]}
}

// short steps over the next element if it has the one-octet tag and a one-octet
// length, as nearly all have, and returns where its contents start; else 0.
// It is small enough to be inlined.
func (r *Reader) short(tag Tag) int {
	b, at := r.buf, r.pos
	if at+1 < len(b) && Tag(b[at]) == tag {
		if n := b[at+1]; n < indefinite && at+2+int(n) <= len(b) {
			r.last, r.pos = at, at+2+int(n)
			return at + 2
		}
	}
	return 0
}

// expect steps over the next element, which must have the tag, and returns the
// bounds of its contents.
func (r *Reader) expect(field string, tag Tag) (from, to int) {
	e := r.Next(field)
	if r.err == nil && e.Tag != tag {
		r.Fail(field, fmt.Sprintf("tag %v where %v belongs", e.Tag, tag))
	}
	if r.err != nil {
		return 0, 0
	}
	_, from, _, _ = header(r.buf, e.Offset)
	return from, from + len(e.Contents)
}

// Enter descends into a constructed element.
func (r *Reader) Enter(field string, tag Tag) Scope {
	from := r.short(tag)
	to := r.pos
	if from == 0 {
		from, to = r.expect(field, tag)
	}
	outer := Scope{len(r.buf), r.pos}
	r.buf, r.pos = r.buf[:to], from
	return outer
}

// Leave returns to the level that [Reader.Enter] left. Elements still unread,
// which a later edition may have added, are skipped if they are well formed.
func (r *Reader) Leave(outer Scope) {
	for r.More() {
		r.Next("further element")
	}
	if r.err == nil {
		r.buf, r.pos = r.buf[:outer.end], outer.next
	}
}

// End fails if anything is left at this level.
func (r *Reader) End() {
	if r.More() {
		r.fail("end", r.pos, MistypedAPDU, "surplus octets")
	}
}

// Int reads an INTEGER or ENUMERATED value, which must lie in low..high.
func (r *Reader) Int(field string, tag Tag, low, high int32) int32 {
	from := r.short(tag)
	to := r.pos
	if from == 0 {
		from, to = r.expect(field, tag)
	}
	if from == to {
		r.Fail(field, "integer without contents")
		return 0
	}
	v := int64(int8(r.buf[from]))
	for from++; from < to && v == int64(int32(v)); from++ {
		v = v<<8 | int64(r.buf[from])
	}
	if v < int64(low) || v > int64(high) {
		r.outOfRange(field, low, high)
		return 0
	}
	return int32(v)
}

func (r *Reader) outOfRange(field string, low, high int32) {
	r.Fail(field, fmt.Sprintf("value outside %d..%d", low, high))
}

// Bool reads a BOOLEAN value; any octet but zero is true.
func (r *Reader) Bool(field string, tag Tag) bool {
	from, to := r.expect(field, tag)
	if to-from != 1 {
		r.Fail(field, "a boolean takes one octet")
		return false
	}
	return r.buf[from] != 0
}

// Null reads a NULL value.
func (r *Reader) Null(field string, tag Tag) {
	if from, to := r.expect(field, tag); from != to {
		r.Fail(field, "null with contents")
	}
}

// Octets reads a string with the primitive tag, or its constructed form. Only
// a string in several segments is copied.
func (r *Reader) Octets(field string, tag Tag) []byte {
	if from := r.short(tag); from != 0 {
		return r.buf[from:r.pos:r.pos]
	}
	start := r.pos
	s := r.segments(nil, field, tag, 0)
	r.last = start
	return s
}

func (r *Reader) segments(joined []byte, field string, tag Tag, depth int) []byte {
	if r.Peek() != tag|Constructed {
		from, to := r.expect(field, tag)
		if len(joined) == 0 {
			return r.buf[from:to:to] // the capacity makes a later append copy
		}
		return append(joined, r.buf[from:to]...)
	}
	if depth == MaxDepth {
		r.fail(field, r.pos, BadlyStructuredAPDU, string(tooDeep))
		return nil
	}
	outer := r.Enter(field, tag|Constructed)
	for r.More() {
		// X.690 8.7.3.2 and 8.23.3: segments are OCTET STRINGs. Some encoders
		// repeat the string's own tag.
		if r.Peek()&^Constructed != tag {
			tag = OctetString
		}
		joined = r.segments(joined, field, tag, depth+1)
	}
	r.Leave(outer)
	return joined
}

// Fail records that the element read last has a value that cannot be used.
func (r *Reader) Fail(field, reason string) { r.fail(field, r.last, MistypedAPDU, reason) }

func (r *Reader) fail(field string, at int, problem Problem, reason string) {
	if r.err != nil {
		return
	}
	r.err = &DecodeError{PDU: r.pdu, Field: field, Offset: at, Reason: reason, Problem: problem}
	if problem, ok := mistypedValue[r.kind]; ok {
		r.err.answer(problem, r.id, true)
	}
	r.buf, r.pos = nil, 0
}
