package yamlfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// Read stops just past the limit, so that an endless file is refused too.
func Read(path string, limit int) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return io.ReadAll(io.LimitReader(f, int64(limit)+1))
}

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "")

// Decode undoes what editors do to a file: byte order marks, UTF-16 and line
// ends. With an error it returns the line at fault.
func Decode(data []byte) (text string, line int, err error) {
	text = string(data)
	if order := utf16Order(data); order != nil {
		if len(data)%2 != 0 {
			return "", 0, errors.New("the UTF-16 text is cut short: save it as UTF-8")
		}
		units := make([]uint16, len(data)/2)
		for i := range units {
			units[i] = order.Uint16(data[2*i:])
		}
		text = string(utf16.Decode(units))
	}
	// Octets of a legacy code page do no harm in a comment. A value that has one is refused.
	text = strings.ToValidUTF8(lineEnds.Replace(text), string(utf8.RuneError))
	text = strings.TrimSuffix(text, "\x1a") // the end-of-file mark of DOS
	if i := strings.IndexFunc(text, isControl); i >= 0 {
		r, _ := utf8.DecodeRuneInString(text[i:])
		return "", 1 + strings.Count(text[:i], "\n"), fmt.Errorf("control character %U: want plain text, in UTF-8 or UTF-16", r)
	}
	return text, 0, nil
}

func isControl(r rune) bool { return unicode.IsControl(r) && r != '\n' && r != '\t' }

// utf16Order goes by the mark or, without one, by the zero octet of a first character that is ASCII.
func utf16Order(data []byte) binary.ByteOrder {
	switch {
	case bytes.HasPrefix(data, []byte{0xFF, 0xFE}), len(data) > 1 && data[0] != 0 && data[1] == 0:
		return binary.LittleEndian
	case bytes.HasPrefix(data, []byte{0xFE, 0xFF}), len(data) > 1 && data[0] == 0 && data[1] != 0:
		return binary.BigEndian
	}
	return nil
}
