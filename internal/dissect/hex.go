package dissect

import (
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/isigw/isigw/isi"
)

// ParseHex reads hex as people paste it: in either case, with or without 0x or \x,
// parted by spaces, colons, commas or dashes, in quotes or brackets, and perhaps
// followed by "/" and a length in bits.
func ParseHex(text string) (isi.Bits, error) {
	text, length, hasLength := strings.Cut(text, "/")
	digits := make([]byte, 0, len(text))
	for group := range strings.FieldsFuncSeq(strings.ReplaceAll(text, `\x`, " 0x"), partsHex) {
		marked := len(group) > 2 && strings.EqualFold(group[:2], "0x")
		if marked {
			group = group[2:]
		}
		for _, c := range group {
			if !unicode.Is(unicode.ASCII_Hex_Digit, c) {
				return isi.Bits{}, fmt.Errorf("%q in %.24q is not a hex digit", c, group)
			}
		}
		if marked && len(group) == 1 {
			group = "0" + group
		}
		if len(group)%2 != 0 {
			return isi.Bits{}, fmt.Errorf("%.24q has an odd number of hex digits, %d", group, len(group))
		}
		digits = append(digits, group...)
	}
	if hasLength {
		digits = append(append(digits, '/'), strings.TrimFunc(length, func(c rune) bool { return c != '-' && partsHex(c) })...)
	} else if len(digits) == 0 {
		return isi.Bits{}, errors.New("there are no hex digits")
	}
	return isi.ParseBits(string(digits))
}

func partsHex(c rune) bool {
	return unicode.IsSpace(c) || strings.ContainsRune(":,;-\"'`[]{}<>“”‘’\u200b\ufeff", c)
}
