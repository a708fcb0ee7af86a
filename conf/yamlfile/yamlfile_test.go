package yamlfile

import (
	"strings"
	"testing"

	"github.com/goccy/go-yaml/token"
)

// The tests and fuzz targets of configurations and scenarios cover the rest.
func TestEveryFormOfEmptyValueIsCounted(t *testing.T) {
	format := Format{
		MaxSigns: 1000, MaxDepth: 8, MaxKeys: 64, MaxEmpty: 10,
		Refuse:  func(int, *token.Token, *token.Token, *token.Token) string { return "" },
		Explain: func(message, _ string) string { return message },
	}
	for entry, want := range map[string]string{
		"-\n": "no value", "a:\n": "no value", "- {a}\n": "no value", "- {a: }\n": "no value",
		"- [a: ]\n": "no value", "- [a: , b]\n": "no value", "- [ - , b]\n": "no value",
		"- {}\n": "", "- [a, b]\n": "", "- {a: b}\n": "", "- a:\n  - b\n": "",
	} {
		if _, _, got := format.Parse(strings.Repeat(entry, 20)); !strings.HasSuffix(got, want) || want == "" && got != "" {
			t.Errorf("%q: got %q, want %q", entry, got, want)
		}
	}
}
