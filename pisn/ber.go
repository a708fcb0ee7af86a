package pisn

import (
	"slices"

	"github.com/isigw/isigw/rose"
)

// optional reads the next element only if it has the tag.
func optional(r *rose.Reader, field string, tag rose.Tag) rose.Element {
	if r.Peek() != tag {
		return rose.Element{}
	}
	return r.Next(field)
}

// optionalBool reads a BOOLEAN that defaults to false.
func optionalBool(r *rose.Reader, field string, tag rose.Tag) bool {
	return r.Peek() == tag && r.Bool(field, tag)
}

// remainder reads all that is left at this level of a reader of b.
// It passes over a repetition of the optional fields before it, which would be
// taken for the field itself once the value has been encoded again.
func remainder(r *rose.Reader, field string, b []byte, before ...rose.Tag) (elements []byte) {
	for slices.Contains(before, r.Peek()) {
		r.Next(field)
	}
	for from := r.Offset(); r.More(); {
		if r.Next(field).Tag != 0 {
			elements = b[from:r.Offset():r.Offset()]
		}
	}
	return elements
}

// finish leaves the outermost element and returns the reader's error.
func finish(r *rose.Reader, outer rose.Scope) error {
	r.Leave(outer)
	r.End()
	return r.Err()
}

func appendIfAny(dst []byte, tag rose.Tag, contents []byte) []byte {
	if len(contents) == 0 {
		return dst
	}
	return rose.AppendOctets(dst, tag, contents)
}

func appendIfTrue(dst []byte, tag rose.Tag, v bool) []byte {
	if !v {
		return dst
	}
	return rose.AppendBool(dst, tag, true)
}
