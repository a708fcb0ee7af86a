package dissect

import (
	"encoding/json"
	"strconv"
	"strings"

	"github.com/isigw/isigw/isi"
)

// decode reads the key's value into v, and reports whether there was one.
func (o *object) decode(key string, v any, want string) bool {
	text := o.get(key)
	if text != nil && json.Unmarshal(text, v) != nil {
		o.fail(key, "want %s, not %s", want, excerpt(text))
		return false
	}
	return text != nil
}

// scalar returns a string's contents, or any other value as it is written.
func (o *object) scalar(key string) (s string, given bool) {
	text := o.get(key)
	if text != nil && json.Unmarshal(text, &s) != nil {
		s = string(text)
	}
	return s, text != nil
}

func (o *object) integer(key string, fallback, low, high int64) int64 {
	text := o.get(key)
	if text == nil {
		return fallback
	}
	n, err := strconv.ParseInt(string(text), 10, 64)
	if err != nil || n < low || n > high {
		o.fail(key, "want a number from %d to %d, not %s", low, high, excerpt(text))
		return fallback
	}
	return n
}

// enum reads a number or a name, in which case, spaces and underscores do not matter.
func (o *object) enum(key string, fallback, high int64, nameOf func(int64) string) int64 {
	given, ok := o.scalar(key)
	if !ok {
		return fallback
	}
	if n, err := strconv.ParseInt(given, 10, 64); err == nil && n >= 0 && n <= high {
		return n
	}
	wanted := dashed.Replace(strings.ToLower(given))
	var names []string
	for code := range min(high, maxNamedCode) + 1 {
		name := nameOf(code)
		if name == wanted {
			return code
		}
		if !isNumber(name[strings.LastIndexByte(name, ':')+1:]) {
			names = append(names, name)
		}
	}
	o.fail(key, "%.40q is none of %s, nor a number from 0 to %d", given, strings.Join(names, ", "), high)
	return fallback
}

func (o *object) latin1(key string, v *[]byte) {
	var s string
	if !o.decode(key, &s, "a string") {
		return
	}
	*v = nil
	for _, c := range s {
		if c > 0xFF {
			o.fail(key, "%q does not fit an octet", c)
		}
		*v = append(*v, byte(c))
	}
}

func (o *object) bits(key string) (b isi.Bits) {
	var s string
	if o.decode(key, &s, "hex in a string") && s != "" {
		var err error
		b, err = ParseHex(s)
		o.check(key, err)
	}
	return b
}

func (o *object) octets(key string, v *[]byte) {
	if o.has(key) {
		*v = o.bits(key).Bytes
	}
}
