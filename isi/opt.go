package isi

// Opt is an element that may be absent.
//
// A conditional element follows its condition, not Set: where the condition
// holds and Set is false its default is sent, and where the condition does not
// hold it is left out.
type Opt[T any] struct {
	Value T
	Set   bool
}

// Some returns an element that is present.
func Some[T any](v T) Opt[T] { return Opt[T]{Value: v, Set: true} }

// Or returns the value, or fallback if the element is absent.
func (o Opt[T]) Or(fallback T) T {
	if o.Set {
		return o.Value
	}
	return fallback
}

// Type3 is a type 3 element that its PDU has no field for.
type Type3 struct {
	ID   uint8
	Bits Bits
}

// Extra keeps a PDU's unknown type 3 elements, in the order received.
type Extra []Type3
