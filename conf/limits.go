package conf

import (
	"strings"

	"github.com/goccy/go-yaml/token"
)

// The limits of a configuration file. Past one, it is refused whole.
const (
	MaxFileSize = 2 << 20 // octets
	MaxDepth    = 16      // levels of nesting, with every alias expanded
	MaxValues   = 200_000 // with every alias expanded
	MaxKeys     = 64      // in one mapping
	MaxKeySize  = 128     // octets
	MaxEmpty    = 1000    // keys and list entries without a value
	MaxLinks    = 1000
	MaxMistakes = 100 // that are reported
)

// level is a mapping or a list that is open.
type level struct {
	column int // zero within brackets
	list   bool
	keys   int
	keyed  bool // the present entry has had its colon
}

// shape follows the nesting of a file's tokens. The YAML parser's time and stack grow
// with the square of what is limited here, so this comes before it.
type shape struct {
	open  []level
	flow  int // how many of the open levels are in brackets
	empty int
}

// maxTokens allows each value its key, a colon, a comma and brackets.
const maxTokens = 4 * MaxValues

// checkText refuses what would cost too much even to cut into tokens.
func checkText(text string) *fault {
	signs := 0
	for _, sign := range []string{",", "[", "]", "{", "}", ": ", "- "} {
		signs += strings.Count(text, sign)
	}
	switch {
	case signs > 3*MaxValues:
		return tooMany(0)
	case strings.Contains(text, strings.Repeat("<", 256)):
		return faultf(0, "not valid YAML: there is a long run of <")
	}
	return nil
}

// checkShape returns the first limit that the tokens, without comments, exceed.
func checkShape(tokens token.Tokens) *fault {
	var s shape
	edge := &token.Token{Position: &token.Position{}}
	for i, tk := range tokens {
		before, after := edge, edge
		if i > 0 {
			before = tokens[i-1]
		}
		if i+1 < len(tokens) {
			after = tokens[i+1]
		}
		s.step(before, tk, after)
		switch line := tk.Position.Line; {
		case tk.Type == token.TagType && (tk.Value != "!!str" || after.Type == token.TagType),
			tk.Type == token.MappingKeyType:
			return faultf(line, "YAML's tags and explicit keys have no use here: put a value that starts with ! or ? in quotes")
		case tk.Type == token.MappingValueType && len(before.Value) > MaxKeySize:
			return faultf(line, "a key is longer than %d octets", MaxKeySize)
		case i > maxTokens:
			return tooMany(line)
		case len(s.open) > MaxDepth:
			return tooDeep(line)
		case len(s.open) > 0 && s.open[len(s.open)-1].keys > MaxKeys:
			return faultf(line, "more than %d keys stand side by side: is a - missing before each entry of a list?", MaxKeys)
		case s.empty > MaxEmpty:
			return faultf(line, "more than %d keys or entries have no value", MaxEmpty)
		}
	}
	return nil
}

func tooMany(line int) *fault {
	return faultf(line, "more than %d values, counting all that each alias stands for", MaxValues)
}

func tooDeep(line int) *fault {
	return faultf(line, "nested more than %d levels deep", MaxDepth)
}

func (s *shape) step(before, tk, after *token.Token) {
	switch tk.Type {
	case token.MappingStartType, token.SequenceStartType:
		s.open = append(s.open, level{list: tk.Type == token.SequenceStartType})
		s.flow++
	case token.MappingEndType, token.SequenceEndType, token.CollectEntryType:
		s.endEntry(tk.Type != token.CollectEntryType, before)
	case token.SequenceEntryType:
		s.enter(tk.Position.Column, true)
		if after.Position.Column <= tk.Position.Column {
			s.empty++
		}
	case token.MappingValueType:
		column := before.Position.Column
		s.enter(column, false)
		s.open[len(s.open)-1].keys++
		s.open[len(s.open)-1].keyed = true
		outdented := after.Position.Column < column || after.Position.Column == column && after.Type != token.SequenceEntryType
		if s.flow == 0 && outdented {
			s.empty++
		}
	}
}

// enter closes the levels that an entry at a column ends, and opens its own.
func (s *shape) enter(column int, list bool) {
	for ; len(s.open) > 0; s.open = s.open[:len(s.open)-1] {
		top := s.open[len(s.open)-1]
		if top.list == list && (top.column == column || top.column == 0 && !list) {
			return
		}
		if top.column < column || top.column == column && list {
			break
		}
	}
	s.open = append(s.open, level{column: column, list: list})
}

// endEntry takes a comma or a closing bracket.
func (s *shape) endEntry(closing bool, last *token.Token) {
	if s.flow == 0 {
		return
	}
	for s.open[len(s.open)-1].column != 0 {
		s.open = s.open[:len(s.open)-1]
	}
	top := &s.open[len(s.open)-1]
	bareKey := !top.keyed && last.Type != token.MappingStartType && last.Type != token.CollectEntryType
	if !top.list && (bareKey || last.Type == token.MappingValueType) {
		s.empty++
	}
	top.keyed = false
	if closing {
		s.open = s.open[:len(s.open)-1]
		s.flow--
	}
}
