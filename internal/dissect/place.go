package dissect

import "github.com/isigw/isigw/rose"

// place is a span of a message, in bits. One without width is unknown.
type place struct{ offset, width int }

func octetsAt(offset, length int) place { return place{8 * offset, 8 * length} }

// at places the next field in the scope. Bit 0 is an octet's most significant.
func (f *form) at(octet, bit, width int) *form {
	if f.mode == buildTree {
		if f.over(f.scope); f.next.width > 0 {
			f.next = place{f.next.offset + 8*octet + bit, width}
		}
	}
	return f
}

// over places the next field on a part of the message.
func (f *form) over(part []byte) *form {
	if f.mode == buildTree {
		f.next = place{}
		if at := offsetIn(f.data, part); at >= 0 {
			f.next = octetsAt(at, len(part))
		}
	}
	return f
}

// tagged places the next field on the first BER element in the scope that has the tag.
func (f *form) tagged(tag rose.Tag) *form {
	return f.element(func(_ int, t rose.Tag) bool { return t == tag })
}

// nth places the next field on a BER element of the scope, counting from 0.
func (f *form) nth(n int) *form { return f.element(func(i int, _ rose.Tag) bool { return i == n }) }

func (f *form) element(wanted func(int, rose.Tag) bool) *form {
	if f.mode == buildTree {
		r := rose.NewReader("", f.scope)
		for i := 0; r.More(); i++ {
			if e := r.Next(""); wanted(i, e.Tag) {
				return f.over(e.Raw)
			}
		}
	}
	return f
}

// within makes the contents of a BER element the scope.
func (f *form) within(element []byte) {
	if f.mode == buildTree {
		r := rose.NewReader("", element)
		f.scope = r.Next("").Contents
	}
}
