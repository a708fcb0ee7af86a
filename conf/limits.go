package conf

import (
	"fmt"

	"github.com/goccy/go-yaml/token"
)

// The limits of a configuration file. Past one, it is refused whole.
const (
	MaxFileSize = 2 << 20 // octets
	MaxLinks    = 1000
	maxDepth    = 16      // levels of nesting, with every alias expanded
	maxValues   = 200_000 // with every alias expanded
	maxKeys     = 64      // in one mapping
	maxKeySize  = 128     // octets
	maxEmpty    = 1000    // keys and list entries without a value
	maxMistakes = 100     // that are reported
)

// maxTokens allows each value its key, a colon, a comma and brackets.
const maxTokens = 4 * maxValues

func refuseToken(index int, before, tk, after *token.Token) (problem string) {
	switch {
	case tk.Type == token.TagType && (tk.Value != "!!str" || after.Type == token.TagType),
		tk.Type == token.MappingKeyType:
		return "YAML's tags and explicit keys have no use here: put a value that starts with ! or ? in quotes"
	case tk.Type == token.MappingValueType && len(before.Value) > maxKeySize:
		return fmt.Sprintf("a key is longer than %d octets", maxKeySize)
	case index > maxTokens:
		return tooMany(0).problem
	}
	return ""
}

func tooMany(line int) *fault {
	return faultf(line, "more than %d values, counting all that each alias stands for", maxValues)
}

func tooDeep(line int) *fault {
	return faultf(line, "nested more than %d levels deep", maxDepth)
}
