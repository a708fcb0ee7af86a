package scenario

import (
	"strings"

	"github.com/goccy/go-yaml/token"
)

// The limits of a scenario.
const (
	MaxFileSize = 4 << 20 // octets
	MaxDepth    = 24      // levels of nesting
	MaxKeys     = 64      // in one mapping
	MaxGroup    = 32      // steps in any order, and items in a list of an expectation
	MaxMistakes = 50      // that are reported

	maxExpanded = 4 * MaxFileSize // octets, with aliases and variables written out
	maxLine     = 64 << 10
	maxSigns    = 750_000 // commas, brackets, colons and dashes
	maxEmpty    = 200     // keys and entries without a value, which cost the YAML parser dearly
)

// fewSigns refuses what would cost too much even to cut into tokens.
func (p *reader) fewSigns(text string) bool {
	signs := 0
	for _, sign := range []string{",", "[", "]", "{", "}", ": ", "- ", "&"} {
		signs += strings.Count(text, sign)
	}
	if signs > maxSigns {
		p.failAt(0, "the file has more than %d commas, brackets, colons and dashes", maxSigns)
	}
	return signs <= maxSigns
}

// nesting follows the shape of a file's tokens.
type nesting struct {
	blocks []block
	flows  []token.Type // the brackets that are open
	empty  int
}

type block struct{ column, keys int }

// withinLimits comes before the parser, whose time grows with the square of what is counted here.
func (p *reader) withinLimits(tokens token.Tokens) bool {
	var n nesting
	for i, tk := range tokens {
		before, after := tokens[max(i-1, 0)], tokens[min(i+1, len(tokens)-1)]
		if len(n.flows) > 0 || tk.Type == token.MappingStartType || tk.Type == token.SequenceStartType {
			n.stepInFlow(before, tk, after)
		} else {
			n.stepInBlock(before, tk, after)
		}
		switch line := tk.Position.Line; {
		case tk.Type == token.TagType || tk.Type == token.MappingKeyType || tk.Type == token.MergeKeyType:
			p.failAt(line, "YAML's tags, explicit keys and merges have no use here: put a value that starts with !, ? or << in quotes")
		case len(n.blocks)+len(n.flows) > MaxDepth:
			p.failAt(line, "nested more than %d levels deep", MaxDepth)
		case len(n.blocks) > 0 && n.blocks[len(n.blocks)-1].keys > MaxKeys:
			p.failAt(line, "more than %d keys stand side by side: is a - missing before each step?", MaxKeys)
		case n.empty > maxEmpty:
			p.failAt(line, "more than %d keys or entries have no value", maxEmpty)
		default:
			continue
		}
		return false
	}
	return true
}

func (n *nesting) stepInFlow(before, tk, after *token.Token) {
	ends := after.Type == token.CollectEntryType || after.Type == token.MappingEndType || after.Type == token.SequenceEndType
	begins := before.Type == token.CollectEntryType || before.Type == token.MappingStartType
	switch tk.Type {
	case token.MappingStartType, token.SequenceStartType:
		n.flows = append(n.flows, tk.Type)
	case token.MappingEndType, token.SequenceEndType:
		n.flows = n.flows[:len(n.flows)-1]
	default:
		// In a list a key has no place, nor anywhere a dash, and either makes a mapping or a list of its own.
		inMapping := n.flows[len(n.flows)-1] == token.MappingStartType
		if tk.Type == token.SequenceEntryType || tk.Type == token.MappingValueType && (ends || !inMapping) || inMapping && begins && ends {
			n.empty++
		}
	}
}

func (n *nesting) stepInBlock(before, tk, after *token.Token) {
	column := tk.Position.Column
	if tk.Type == token.MappingValueType {
		column = before.Position.Column
	} else if tk.Type != token.SequenceEntryType {
		return
	}
	if after.Position.Column <= column && (after.Type != token.SequenceEntryType || tk.Type == after.Type) {
		n.empty++
	}
	for len(n.blocks) > 0 && n.blocks[len(n.blocks)-1].column > column {
		n.blocks = n.blocks[:len(n.blocks)-1]
	}
	if len(n.blocks) == 0 || n.blocks[len(n.blocks)-1].column < column {
		n.blocks = append(n.blocks, block{column: column})
	}
	if tk.Type == token.MappingValueType {
		n.blocks[len(n.blocks)-1].keys++
	}
}
