package yamlfile

import (
	"fmt"

	"github.com/goccy/go-yaml/token"
)

// checkShape returns the first limit that the tokens, without comments, exceed.
func (f *Format) checkShape(tokens token.Tokens) (line int, problem string) {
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
		switch problem = f.Refuse(i, before, tk, after); {
		case problem != "":
		case len(s.open) > f.MaxDepth:
			problem = fmt.Sprintf("nested more than %d levels deep", f.MaxDepth)
		case len(s.open) > 0 && s.open[len(s.open)-1].keys > f.MaxKeys:
			problem = fmt.Sprintf("more than %d keys stand side by side: is a - missing before each %s?", f.MaxKeys, f.Entry)
		case s.empty > f.MaxEmpty:
			problem = fmt.Sprintf("more than %d keys or entries have no value", f.MaxEmpty)
		default:
			continue
		}
		return tk.Position.Line, problem
	}
	return 0, ""
}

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

func (s *shape) step(before, tk, after *token.Token) {
	switch tk.Type {
	case token.MappingStartType, token.SequenceStartType:
		s.open = append(s.open, level{list: tk.Type == token.SequenceStartType})
		s.flow++
	case token.MappingEndType, token.SequenceEndType, token.CollectEntryType:
		s.endEntry(tk.Type != token.CollectEntryType, before)
	case token.SequenceEntryType:
		s.enter(tk.Position.Column, true)
		if s.flow > 0 || after.Position.Column <= tk.Position.Column { // within brackets a dash has no place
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
	if !top.list && bareKey || last.Type == token.MappingValueType {
		s.empty++
	}
	top.keyed = false
	if closing {
		s.open = s.open[:len(s.open)-1]
		s.flow--
	}
}
