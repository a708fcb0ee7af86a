package pisn

import (
	"fmt"
	"slices"
)

// Builder appends one message to a buffer. Elements may be added in any order:
// they come out as Q.931 4.5.1 requires, by codeset and then by identifier, with
// Sending complete first and repeated ones in the order added.
//
// An element that cannot be coded, or is past [MaxIEs], is left out, and
// [Builder.Finish] reports it.
type Builder struct {
	buf     []byte
	body    int  // where the first element starts
	open    IEID // the element being written, which starts at len(buf)
	highest IEID // the rank of the last element
	count   int  // of elements, shifts included
	err     error
}

// NewBuilder starts a message at the end of dst.
func NewBuilder(dst []byte, ref CallRef, t MessageType) Builder {
	dst = appendHeader(dst, ref, t)
	b := Builder{buf: dst, body: len(dst)}
	if !ref.fits() {
		b.err = fmt.Errorf("call reference %d with length %d cannot be coded", ref.Value, ref.Length)
	}
	return b
}

// Finish returns the buffer with the message appended, and the first error. Even
// with an error about an element, the message is well formed without it.
func (b *Builder) Finish() ([]byte, error) { return b.buf, b.err }

// IE adds any element, such as one to pass on from a received message. Shifts
// are ignored: the Builder writes a non-locking one wherever it is needed.
func (b *Builder) IE(ie IE) {
	if ie.ID == IEShift {
		return
	}
	dst := b.begin(ie.ID)
	if !ie.ID.SingleOctet() {
		dst = append(dst, ie.Contents...)
	} else if len(ie.Contents) > 0 {
		dst[len(dst)-1] |= ie.Contents[0] & 0x0F
	}
	b.end(dst)
}

// begin returns the buffer with the head of an element. The caller appends the
// contents and hands it to end; until then b.buf does not include the element.
func (b *Builder) begin(id IEID) []byte {
	b.open = id
	dst := b.buf
	if id.Codeset() != 0 {
		dst = append(dst, byte(IEShift)|nonLocking|id.Codeset()&7)
	}
	if id.SingleOctet() {
		return append(dst, byte(id))
	}
	return append(dst, byte(id), 0)
}

func (b *Builder) end(dst []byte) {
	start, shifts := len(b.buf), int(min(b.open.Codeset(), 1))
	if b.count+shifts >= MaxIEs {
		b.fail(fmt.Errorf("%v element: message %w: %d elements fit", b.open, ErrTooLong, MaxIEs))
		return
	}
	if !b.open.SingleOctet() {
		contents := start + shifts + 2
		length := len(dst) - contents
		if length > 0xFF {
			b.fail(fmt.Errorf("%v element: %w: %d octets, and 255 fit", b.open, ErrTooLong, length))
			return
		}
		dst[contents-1] = byte(length)
	}
	b.buf, b.count = dst, b.count+shifts+1
	if rank := rankOf(b.open); rank >= b.highest {
		b.highest = rank
	} else {
		b.moveBack(start, rank)
	}
}

func (b *Builder) fail(err error) {
	if b.err == nil {
		b.err = err
	}
}

// rankOf orders elements. Single-octet ones may stand anywhere, and go first.
func rankOf(id IEID) IEID {
	if id.SingleOctet() {
		return id &^ 0xFF
	}
	return id + 1
}

// moveBack puts the final element, at start, before the first that outranks it.
func (b *Builder) moveBack(start int, rank IEID) {
	at := b.body
	for at < start {
		ie, next := elementAt(b.buf, at)
		if ie.ID == IEShift {
			ie, next = elementAt(b.buf, next)
			ie.ID |= IEID(b.buf[at]&7) << 8
		}
		if rankOf(ie.ID) > rank {
			break
		}
		at = next
	}
	var room [3 + 0xFF]byte
	element := room[:copy(room[:], b.buf[start:])]
	b.buf = slices.Insert(b.buf[:start], at, element...)
}

func (b *Builder) failf(id IEID, format string, value int) {
	b.fail(fmt.Errorf("%v element: %s", id, fmt.Sprintf(format, value)))
}
