package conf

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"
)

// maskedColon is a control character, which no text has once decodeText has passed it.
const maskedColon = "\x1f"

// prepare steers round two places where the parser departs from YAML. Within braces it
// takes the colon of {a: [host:1]} for the end of a key, so each colon that cannot be
// one is masked until scalarText. And it refuses a blank line that has a tab.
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

func scalarText(n ast.Node) string { return strings.ReplaceAll(n.GetToken().Value, maskedColon, ":") }

// parseYAML returns the body of the only document, or nil if there is none.
func parseYAML(text string) (body ast.Node, f *fault) {
	defer func() {
		// A reload must not end the gateway, whatever the parser makes of the file.
		if recover() != nil {
			body, f = nil, faultf(0, "not valid YAML")
		}
	}()
	if f := checkText(text); f != nil {
		return nil, f
	}
	tokens := slices.DeleteFunc(lexer.Tokenize(prepare(text)), func(tk *token.Token) bool { return tk.Type == token.CommentType })
	if f := checkShape(tokens); f != nil {
		return nil, f
	}
	file, err := parser.Parse(tokens, 0, parser.AllowDuplicateMapKey())
	if err != nil {
		return nil, syntaxFault(err, text)
	}
	for _, doc := range file.Docs {
		switch {
		case doc.Body == nil || doc.Body.Type() == ast.DirectiveType:
		case body != nil:
			return nil, faultf(doc.Body.GetToken().Position.Line, "a second document begins: want one, so remove the --- above")
		default:
			body = doc.Body
		}
	}
	return body, nil
}

// quotedSource finds where the parser's messages repeat the file, which may be a secret.
var quotedSource = regexp.MustCompile(`^'.+' is |(escape character|header option|YAML version).*`)

func syntaxFault(err error, text string) *fault {
	syntax, ok := errors.AsType[*yaml.SyntaxError](err)
	if !ok || syntax.Token == nil {
		return faultf(0, "not valid YAML")
	}
	line, source := syntax.Token.Position.Line, ""
	if lines := strings.Split(text, "\n"); line >= 1 && line <= len(lines) {
		source = lines[line-1]
	}
	advice := "check the indentation, brackets and quotes here and on the line above"
	switch {
	case strings.HasPrefix(strings.TrimLeft(source, " "), "\t"):
		advice = "indent with spaces, not tabs"
	case strings.HasPrefix(source, "```"):
		advice = "remove the ``` lines that were copied with the example"
	case strings.Contains(source, "]:"):
		advice = `put an IPv6 address in quotes, as in "[::1]:7392"`
	case strings.Contains(source, `\`):
		advice = "put a value with backslashes in single quotes"
	}
	return faultf(line, "not valid YAML (%s): %s", quotedSource.ReplaceAllString(syntax.Message, "$1"), advice)
}
