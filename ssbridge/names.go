package ssbridge

import (
	"fmt"
	"slices"
	"strconv"
)

// names are the text forms of an enumeration, by value.
type names[T ~uint8] []string

// of gives a value without a name as its number.
func (n names[T]) of(v T) string {
	if int(v) < len(n) {
		return n[v]
	}
	return strconv.Itoa(int(v))
}

func (n names[T]) parse(v *T, text []byte) error {
	i := slices.Index(n, string(text))
	if i < 0 {
		return fmt.Errorf("%.40q is none of %q", text, []string(n))
	}
	*v = T(i)
	return nil
}
