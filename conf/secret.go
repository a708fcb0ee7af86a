package conf

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/isigw/isigw/conf/yamlfile"
)

// Bounds of a token's length. A password may be shorter.
const (
	MinToken  = 16
	MaxSecret = 1024
)

const hidden = "(secret)"

// Secret is a token or a password, given in the configuration or in a file of its
// own. However it is printed or marshalled, only Read gives it away.
type Secret struct {
	// A pointer to a string prints as an address even where fmt cannot call Format.
	inline *string
	file   string
	token  bool
}

// IsZero reports whether no secret is configured.
func (s Secret) IsZero() bool { return s.inline == nil && s.file == "" }

// Read returns the secret, reading its file anew if it has one. It is empty for the zero Secret.
func (s Secret) Read() (string, error) {
	switch {
	case s.inline != nil:
		return *s.inline, nil
	case s.file == "":
		return "", nil
	}
	data, err := yamlfile.Read(s.file, 4*MaxSecret)
	if err != nil {
		return "", err
	}
	text, _, err := yamlfile.Decode(data)
	if err == nil {
		text = strings.TrimSpace(text)
		err = s.check(text)
	}
	if err != nil {
		return "", fmt.Errorf("%s: %w", s.file, err)
	}
	return text, nil
}

func (s Secret) check(text string) error {
	switch {
	case text == "" || len(text) > MaxSecret || strings.Contains(text, "\n"):
		return fmt.Errorf("want one line of at most %d characters, with the secret alone", MaxSecret)
	case strings.ContainsRune(text, utf8.RuneError):
		return errors.New("it is not UTF-8: save the file as UTF-8")
	case s.token && len(text) < MinToken:
		return fmt.Errorf("the token is too short: want at least %d characters, as from `openssl rand -hex 32`", MinToken)
	case s.token && strings.ContainsFunc(text, func(r rune) bool { return r <= ' ' || r > '~' }):
		return errors.New("a token travels in an HTTP header: want printable ASCII without spaces")
	}
	return nil
}

// Format implements fmt.Formatter, and hides the secret.
func (Secret) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, hidden) }

// MarshalText implements encoding.TextMarshaler, and hides the secret.
func (Secret) MarshalText() ([]byte, error) { return []byte(hidden), nil }
