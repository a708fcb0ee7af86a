package scenario

import (
	"bytes"
	"errors"
	"strings"
	"unicode"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"
	encoding "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// maskedColon hides from the parser a colon within a word, which in braces it takes for the end of a key.
const maskedColon = "\x1f"

// notUTF8 marks octets of a legacy code page, which do no harm in a comment.
const notUTF8 = "\U0010fffd"

var editorsMarks = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "", "\u00a0", " ")

// plainLines undoes what editors do to a file, and masks its colons.
func (p *reader) plainLines(data []byte) (string, bool) {
	var unmarked transform.Transformer = transform.Nop
	if at := bytes.IndexByte(data, 0); at == 0 || at == 1 {
		unmarked = encoding.UTF16(at == 1, encoding.IgnoreBOM).NewDecoder()
	}
	data, _, _ = transform.Bytes(encoding.BOMOverride(unmarked), data) // faulty text is replaced
	text := strings.TrimSuffix(editorsMarks.Replace(strings.ToValidUTF8(string(data), string(unicode.ReplacementChar))), "\x1a")
	var out strings.Builder
	for i, line := range strings.Split(text, "\n") {
		switch line = strings.TrimRight(line, " \t"); {
		case len(line) > maxLine || strings.Contains(line, strings.Repeat("<", 64)):
			p.failAt(i+1, "a line may have %d KiB, and no long run of <", maxLine>>10)
		case strings.ContainsFunc(line, func(r rune) bool { return unicode.IsControl(r) && r != '\t' }):
			p.failAt(i+1, "there is a control character: want text in UTF-8 or UTF-16")
		case strings.HasPrefix(strings.TrimLeft(line, " "), "\t") && !strings.HasPrefix(strings.TrimSpace(line), "#"):
			p.failAt(i+1, "indent with spaces, not tabs")
		}
		if len(p.mistakes) > 0 {
			return "", false
		}
		line = strings.ReplaceAll(line, string(unicode.ReplacementChar), notUTF8)
		for j := range len(line) {
			if line[j] == ':' && j > 0 && j+1 < len(line) && !strings.ContainsAny(line[j+1:j+2], " \t,[]{}") && !strings.ContainsAny(line[j-1:j], `"'`) {
				out.WriteString(maskedColon)
			} else {
				out.WriteByte(line[j])
			}
		}
		out.WriteByte('\n')
	}
	return out.String(), true
}

// readYAML returns the file's one document, or nil after a mistake.
func (p *reader) readYAML(data []byte) (root *value) {
	defer func() {
		if recover() != nil { // the parser's
			root = nil
			p.failAt(0, "not valid YAML")
		}
	}()
	if len(data) > MaxFileSize {
		p.failAt(0, "the file is larger than %d MiB", MaxFileSize>>20)
		return nil
	}
	text, ok := p.plainLines(data)
	if !ok || !p.fewSigns(text) {
		return nil
	}
	var tokens token.Tokens
	for _, tk := range lexer.Tokenize(text) {
		if tk.Type != token.CommentType {
			tokens = append(tokens, tk)
		}
	}
	if !p.withinLimits(tokens) {
		return nil
	}
	file, err := parser.Parse(tokens, 0, parser.AllowDuplicateMapKey())
	if syntax, ok := errors.AsType[*yaml.SyntaxError](err); ok && syntax.Token != nil {
		p.failAt(syntax.Token.Position.Line, "not valid YAML (%.80s): check the indentation, brackets and quotes here and on the line above", syntax.Message)
		return nil
	} else if err != nil {
		p.failAt(0, "not valid YAML")
		return nil
	}
	for _, doc := range file.Docs {
		switch {
		case doc.Body == nil || doc.Body.Type() == ast.DirectiveType:
		case root != nil:
			p.failAt(doc.Body.GetToken().Position.Line, "a second document begins: a file has one scenario")
		default:
			root = p.build(doc.Body, map[string]*value{})
		}
	}
	if root == nil {
		p.failAt(0, "the file is empty: want steps")
	}
	if len(p.mistakes) > 0 {
		return nil
	}
	return root
}

// build leaves aliases shared. Whoever walks the result counts what it visits.
func (p *reader) build(from ast.Node, anchors map[string]*value) *value {
	v := &value{line: from.GetToken().Position.Line}
	switch from := from.(type) {
	case *ast.NullNode:
		if from.Token.Type != token.ImplicitNullType {
			break
		}
		v.text = omitted
	case *ast.AnchorNode:
		v = p.build(from.Value, anchors)
		anchors[from.Name.GetToken().Value] = v
	case *ast.AliasNode:
		if target := anchors[from.Value.GetToken().Value]; target != nil {
			return target
		}
		p.fail(v, "this alias has no anchor above it: put a value that starts with * in quotes")
	case *ast.SequenceNode:
		v.kind = list
		for _, item := range from.Values {
			v.items = append(v.items, p.build(item, anchors).as(""))
		}
	case *ast.MappingNode:
		v.kind = mapping
		if len(from.Values) > MaxKeys {
			p.fail(v, "more than %d keys stand side by side", MaxKeys)
			break
		}
		for _, pair := range from.Values {
			key := p.build(pair.Key, anchors)
			member := p.build(pair.Value, anchors).as(key.text)
			if member.line = key.line; v.has(key.text) {
				p.fail(key, "the key %.40q is given twice: is a - missing before a step?", key.text)
			}
			v.items = append(v.items, member)
		}
	case *ast.LiteralNode:
		v.kind, v.quoted, v.text = scalar, true, from.Value.Value
	default:
		tk := from.GetToken()
		v.kind, v.quoted, v.text = scalar, tk.Type == token.SingleQuoteType || tk.Type == token.DoubleQuoteType, tk.Value
	}
	if v.text = strings.ReplaceAll(v.text, maskedColon, ":"); strings.Contains(v.text, notUTF8) {
		p.fail(v, "this is not UTF-8: save the file as that")
	}
	return v
}

// omitted is the text of a null that was not written out.
const omitted = "omitted"
