package dissect

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// Printable returns text with escapes in place of all that a terminal would not
// simply show, such as control characters and broken UTF-8.
func Printable(text string) string {
	if utf8.ValidString(text) && !strings.ContainsFunc(text, func(c rune) bool { return !strconv.IsPrint(c) }) {
		return text
	}
	quoted := strconv.Quote(text)
	return strings.ReplaceAll(quoted[1:len(quoted)-1], `\"`, `"`)
}

// quoteOctets shows digits as they are, and any other text in quotes.
func quoteOctets(text []byte) string {
	if len(text) > 0 && strings.Trim(string(text), "0123456789*#+") == "" {
		return string(text)
	}
	return strconv.QuoteToASCII(string(text))
}

// appendLatin1 appends a JSON string with one character for each octet.
func appendLatin1(dst, text []byte) []byte {
	dst = append(dst, '"')
	for _, c := range text {
		dst = appendEscaped(dst, rune(c))
	}
	return append(dst, '"')
}

// appendString appends a JSON string in printable ASCII.
func appendString(dst []byte, text string) []byte {
	dst = append(dst, '"')
	for i := range len(text) {
		if !isPlain(rune(text[i])) {
			dst = append(dst, text[:i]...)
			for _, c := range text[i:] {
				dst = appendEscaped(dst, c)
			}
			return append(dst, '"')
		}
	}
	return append(append(dst, text...), '"')
}

func isPlain(c rune) bool { return c >= ' ' && c <= '~' && c != '"' && c != '\\' }

func appendEscaped(dst []byte, c rune) []byte {
	switch {
	case isPlain(c):
		return append(dst, byte(c))
	case c == '"' || c == '\\':
		return append(dst, '\\', byte(c))
	case c > 0xFFFF:
		high, low := utf16.EncodeRune(c)
		return fmt.Appendf(dst, `\u%04x\u%04x`, high, low)
	}
	return fmt.Appendf(dst, `\u%04x`, c)
}
