// Package yamlfile reads YAML as editors save it, and keeps from the parser what would
// cost it too much. Configurations and scenarios share it; it is no part of the library.
package yamlfile

import (
	"errors"
	"slices"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"
)

// Format is a kind of file: its limits, and its own words for what is wrong. Every field is needed.
type Format struct {
	MaxSigns int // commas, brackets, colons, dashes and anchors
	MaxDepth int // levels of nesting, as written
	MaxKeys  int // in one mapping
	MaxEmpty int // keys and list entries without a value

	Entry          string // what its lists hold
	TooManySigns   string
	SecondDocument string
	// Refuse says why the token of an index has no place in the file, or returns "".
	Refuse func(index int, before, tk, after *token.Token) string
	// Explain words the parser's message about a line, whose text is source.
	Explain func(message, source string) string
}

const invalid = "not valid YAML"

// Parse returns the body of the only document in a text from [Decode], or nil if there is
// none. Or else it returns a problem and its line, which is zero for the whole file.
func (f *Format) Parse(text string) (body ast.Node, line int, problem string) {
	defer func() {
		// A reload must not end the gateway, whatever the parser makes of the file.
		if recover() != nil {
			body, line, problem = nil, 0, invalid
		}
	}()
	if problem = f.checkText(text); problem != "" {
		return nil, 0, problem
	}
	tokens := slices.DeleteFunc(lexer.Tokenize(prepare(text)), func(tk *token.Token) bool { return tk.Type == token.CommentType })
	if line, problem = f.checkShape(tokens); problem != "" {
		return nil, line, problem
	}
	file, err := parser.Parse(tokens, 0, parser.AllowDuplicateMapKey())
	if syntax, ok := errors.AsType[*yaml.SyntaxError](err); ok && syntax.Token != nil {
		line = syntax.Token.Position.Line
		return nil, line, f.Explain(syntax.Message, lineOf(text, line))
	} else if err != nil {
		return nil, 0, invalid
	}
	for _, doc := range file.Docs {
		switch {
		case doc.Body == nil || doc.Body.Type() == ast.DirectiveType:
		case body != nil:
			return nil, doc.Body.GetToken().Position.Line, f.SecondDocument
		default:
			body = doc.Body
		}
	}
	return body, 0, ""
}

// checkText refuses what would cost too much even to cut into tokens.
func (f *Format) checkText(text string) (problem string) {
	signs := 0
	for _, sign := range []string{",", "[", "]", "{", "}", ": ", "- ", "&"} {
		signs += strings.Count(text, sign)
	}
	switch {
	case signs > f.MaxSigns:
		return f.TooManySigns
	case strings.Contains(text, strings.Repeat("<", 256)):
		return invalid + ": there is a long run of <"
	}
	return ""
}

func lineOf(text string, number int) string {
	if lines := strings.Split(text, "\n"); number >= 1 && number <= len(lines) {
		return lines[number-1]
	}
	return ""
}

// maskedColon is a control character, which no text has once Decode has passed it.
const maskedColon = "\x1f"

// prepare steers round two places where the parser departs from YAML. Within braces it
// takes the colon of {a: [host:1]} for the end of a key, so each colon that cannot be
// one is masked until Scalar. And it refuses a blank line that has a tab.
// It also undoes the no-break spaces of text that was copied from a page.
func prepare(text string) string {
	var out strings.Builder
	for line := range strings.SplitSeq(text, "\n") {
		line = strings.TrimRight(strings.ReplaceAll(line, "\u00a0", " "), " \t")
		for i := range len(line) {
			if line[i] == ':' && i+1 < len(line) && !strings.ContainsAny(line[i+1:i+2], " \t,[]{}") &&
				(i == 0 || line[i-1] != '"' && line[i-1] != '\'') {
				out.WriteString(maskedColon)
			} else {
				out.WriteByte(line[i])
			}
		}
		out.WriteByte('\n')
	}
	return out.String()
}

// Scalar returns the text of a scalar that [Format.Parse] has read.
func Scalar(n ast.Node) string { return strings.ReplaceAll(n.GetToken().Value, maskedColon, ":") }
