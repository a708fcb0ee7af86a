package fleet

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
	"golang.org/x/text/unicode/norm"
)

var errWorkbook = errors.New("this is a workbook or an archive; save the sheet as CSV")

// asText returns a file's text without a byte-order mark, and with \n for line
// ends. It need not guess a code page: every cell that counts is ASCII in all of them.
func asText(from io.Reader) (io.Reader, error) {
	in := bufio.NewReader(from)
	head, err := in.Peek(512)
	if err != nil && err != io.EOF {
		return nil, err
	}
	starts := func(prefix string) bool { return bytes.HasPrefix(head, []byte(prefix)) }
	code := encoding.Nop
	switch {
	case starts("PK\x03\x04"), starts("\xd0\xcf\x11\xe0"), starts("\x1f\x8b"):
		return nil, errWorkbook
	case starts("\xef\xbb\xbf"):
		_, _ = in.Discard(3) // they have been peeked
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		code = utf32.UTF32(utf32.BigEndian, utf32.ExpectBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), mostlyZero(head, 1):
		code = utf16.UTF16(utf16.LittleEndian, utf16.UseBOM)
	case mostlyZero(head, 0):
		code = utf16.UTF16(utf16.BigEndian, utf16.UseBOM)
	}
	return &lineEnds{from: transform.NewReader(in, code.NewDecoder())}, nil
}

// mostlyZero looks at every other octet, as UTF-16 without a mark shows itself.
func mostlyZero(head []byte, first int) bool {
	zeros := 0
	for i := first; i < len(head); i += 2 {
		if head[i] == 0 {
			zeros++
		}
	}
	return zeros > len(head)/4
}

// lineEnds turns \r\n and \r into \n.
type lineEnds struct {
	from    io.Reader
	afterCR bool
}

func (l *lineEnds) Read(p []byte) (int, error) {
	n, err := l.from.Read(p)
	kept := p[:0]
	for _, c := range p[:n] {
		if c == '\r' {
			kept = append(kept, '\n')
		} else if c != '\n' || !l.afterCR {
			kept = append(kept, c)
		}
		l.afterCR = c == '\r'
	}
	return len(kept), err
}

// clean returns a cell in lower case, without what typing and spreadsheets add:
// spaces around it, wide letters, long dashes, and the guards 'x and ="x".
func clean(cell string) string {
	if strings.ContainsFunc(cell, func(r rune) bool { return r < ' ' || r > '~' }) {
		if !utf8.ValidString(cell) {
			cell, _ = charmap.Windows1252.NewDecoder().String(cell) // it maps every octet
		}
		cell = strings.Map(plain, norm.NFKC.String(cell))
	}
	cell = strings.TrimSpace(cell)
	if inner, guarded := strings.CutPrefix(cell, `="`); guarded {
		cell = strings.TrimSuffix(inner, `"`)
	}
	return strings.ToLower(strings.TrimPrefix(cell, "'"))
}

func plain(r rune) rune {
	switch {
	case unicode.Is(unicode.Dash, r):
		return '-'
	case r == '’':
		return '\''
	case r == 0, r == 0x1a, unicode.Is(unicode.Cf, r): // padding, DOS's end of file, marks without width
		return -1
	}
	return r
}
