package isi

import "fmt"

// Writer builds a bit string. The zero Writer is empty and ready. It keeps its
// first error for Result, so a run of writes needs one check.
type Writer struct {
	buf []byte
	n   int
	err error
}

// NewWriter returns a Writer that appends to dst, using its spare capacity.
func NewWriter(dst Bits) Writer {
	if !dst.valid() {
		return Writer{err: errBadLength(dst)}
	}
	w := Writer{buf: dst.Bytes}
	w.truncate(dst.Len)
	return w
}

func errBadLength(b Bits) error {
	return fmt.Errorf("%d octets cannot hold %d bits", len(b.Bytes), b.Len)
}

// Result returns the bits, or the first error.
func (w *Writer) Result() (Bits, error) {
	if w.err != nil {
		return Bits{}, w.err
	}
	return Bits{Bytes: w.buf, Len: w.n}, nil
}

func (w *Writer) fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

// put writes a value that is known to fit width, which is at most maxWidth.
func (w *Writer) put(v uint64, width int) {
	buf, used := w.buf, w.n&7
	w.n += width
	v <<= uint(64-width-used) & 63
	if used != 0 {
		buf[len(buf)-1] |= byte(v >> 56)
		v <<= 8
		width -= 8 - used
	}
	for ; width > 0; width -= 8 {
		buf = append(buf, byte(v>>56))
		v <<= 8
	}
	w.buf = buf
}

// Uint writes v in width bits, up to 64. A value too wide is an error.
func (w *Writer) Uint(v uint64, width int) {
	switch {
	case uint(width) > 64 || v>>width != 0:
		w.fail(errTooWide(v, width))
	case width > maxWidth:
		w.put(v>>32, width-32)
		w.put(v&(1<<32-1), 32)
	default:
		w.put(v, width)
	}
}

func errTooWide(v uint64, width int) error { return fmt.Errorf("%d does not fit in %d bits", v, width) }

// Bool writes one bit.
func (w *Writer) Bool(v bool) { w.put(Bit(v), 1) }

// Bit returns 1 for true and 0 for false.
func Bit(v bool) uint64 {
	if v {
		return 1
	}
	return 0
}

// Bits writes a bit string.
func (w *Writer) Bits(b Bits) {
	if !b.valid() {
		w.fail(errBadLength(b))
		return
	}
	for r := NewReader(b); r.Remaining() > 0; {
		n := min(r.Remaining(), maxWidth)
		w.put(r.take(n), n)
	}
}

// patch fills in a value that ends at offset end and was written as zeros.
func (w *Writer) patch(end int, v uint64) {
	for at := end - 1; v != 0; at, v = at-1, v>>1 {
		w.buf[at>>3] |= byte(v&1) << (7 - at&7)
	}
}

// truncate drops all but the first n bits.
func (w *Writer) truncate(n int) {
	w.n, w.buf = n, w.buf[:(n+7)>>3]
	if n&7 != 0 {
		w.buf[n>>3] &^= 0xff >> (n & 7)
	}
}
