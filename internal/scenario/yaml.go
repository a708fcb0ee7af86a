package scenario

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/token"

	"github.com/isigw/isigw/conf/yamlfile"
)

var scenarioFormat = yamlfile.Format{
	MaxSigns: maxSigns, MaxDepth: maxDepth, MaxKeys: maxKeys, MaxEmpty: maxEmpty,

	Entry:          "step",
	TooManySigns:   fmt.Sprintf("the file has more than %d commas, brackets, colons and dashes", maxSigns),
	SecondDocument: "a second document begins: a file has one scenario",
	Refuse: func(_ int, _, tk, _ *token.Token) string {
		if tk.Type == token.TagType || tk.Type == token.MappingKeyType || tk.Type == token.MergeKeyType {
			return "YAML's tags, explicit keys and merges have no use here: put a value that starts with !, ? or << in quotes"
		}
		return ""
	},
	Explain: func(message, _ string) string {
		return fmt.Sprintf("not valid YAML (%.80s): check the indentation, brackets and quotes here and on the line above", message)
	},
}

// notUTF8 marks octets of a legacy code page, which do no harm in a comment.
const notUTF8 = "\U0010fffd"

// readYAML returns the file's one document, or nil after a mistake.
func (p *reader) readYAML(data []byte) *value {
	text := p.readText(data)
	if len(p.mistakes) > 0 {
		return nil
	}
	switch body, line, problem := scenarioFormat.Parse(text); {
	case problem != "":
		p.failAt(line, "%s", problem)
	case body == nil:
		p.failAt(0, "the file is empty: want steps")
	default:
		if root := p.build(body, map[string]*value{}); len(p.mistakes) == 0 {
			return root
		}
	}
	return nil
}

// readText decodes the file, and stops at the first line that cannot be a scenario's.
func (p *reader) readText(data []byte) string {
	if len(data) > maxFileSize {
		p.failAt(0, "the file is larger than %d MiB", maxFileSize>>20)
		return ""
	}
	text, line, err := yamlfile.Decode(data)
	if line > 0 {
		p.failAt(line, "there is a control character: want text in UTF-8 or UTF-16")
	} else if err != nil {
		p.failAt(0, "%v", err)
	}
	for i, line := range strings.Split(text, "\n") {
		switch content := strings.TrimSpace(line); {
		case len(line) > maxLine || strings.Contains(line, strings.Repeat("<", 64)):
			p.failAt(i+1, "a line may have %d KiB, and no long run of <", maxLine>>10)
			return ""
		case strings.HasPrefix(strings.TrimLeft(line, " \u00a0"), "\t") && content != "" && content[0] != '#':
			p.failAt(i+1, "indent with spaces, not tabs")
			return ""
		}
	}
	return strings.ReplaceAll(text, string(unicode.ReplacementChar), notUTF8)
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
		if len(from.Values) > maxKeys {
			p.fail(v, "more than %d keys stand side by side", maxKeys)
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
		v.kind, v.quoted, v.text = scalar, true, yamlfile.Scalar(from.Value)
	default:
		tk := from.GetToken()
		v.kind, v.quoted, v.text = scalar, tk.Type == token.SingleQuoteType || tk.Type == token.DoubleQuoteType, yamlfile.Scalar(from)
	}
	if strings.Contains(v.text, notUTF8) {
		p.fail(v, "this is not UTF-8: save the file as that")
	}
	return v
}

// omitted is the text of a null that was not written out.
const omitted = "omitted"
