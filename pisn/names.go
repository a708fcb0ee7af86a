package pisn

import "strconv"

// nameOf returns the name of a code, or its number if it has none.
func nameOf[T ~uint8 | ~uint16](names map[T]string, code T) string {
	if name, ok := names[code]; ok {
		return name
	}
	return strconv.Itoa(int(code))
}
