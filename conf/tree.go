package conf

import (
	"fmt"
	"slices"

	"github.com/goccy/go-yaml/ast"

	"github.com/isigw/isigw/conf/yamlfile"
)

type kind uint8

const (
	kindEmpty kind = iota
	kindScalar
	kindList
	kindMapping
)

// node is a piece of YAML with its aliases resolved. A scalar stays the text that
// was written, for only its key says whether 0049 is a number and `off` a word.
type node struct {
	kind     kind
	line     int
	text     string
	children []child
	// What it would come to with every alias written out.
	values, depth int
}

// child is an entry of a mapping or, without a name, of a list.
type child struct {
	name string
	line int
	*node
}

// fault is what makes a whole file unreadable.
type fault struct {
	line    int
	problem string
}

func faultf(line int, format string, args ...any) *fault {
	return &fault{line, fmt.Sprintf(format, args...)}
}

func parseTree(data []byte) (*node, *fault) {
	if len(data) > MaxFileSize {
		return nil, faultf(0, "the file is larger than %d MiB", MaxFileSize>>20)
	}
	text, line, err := yamlfile.Decode(data)
	if err != nil {
		return nil, &fault{line, err.Error()}
	}
	body, f := parseYAML(text)
	if f != nil {
		return nil, f
	}
	b := builder{anchors: map[string]*node{}}
	root := b.build(body)
	return root, b.fault
}

// builder turns the parser's tree into nodes, and keeps the first fault.
type builder struct {
	anchors map[string]*node
	fault   *fault
}

func (b *builder) fail(f *fault) {
	if b.fault == nil {
		b.fault = f
	}
}

func (b *builder) build(from ast.Node) *node {
	if from == nil || b.fault != nil {
		return &node{}
	}
	n := &node{line: from.GetToken().Position.Line, values: 1}
	switch from := from.(type) {
	case *ast.NullNode:
	case *ast.TagNode:
		return b.build(from.Value)
	case *ast.AnchorNode:
		n = b.build(from.Value)
		b.anchors[from.Name.GetToken().Value] = n
	case *ast.AliasNode:
		if target := b.anchors[from.Value.GetToken().Value]; target != nil {
			return target
		}
		b.fail(faultf(n.line, "this alias has no anchor above it: put a value that starts with * in quotes"))
	case *ast.SequenceNode:
		n.kind = kindList
		for _, item := range from.Values {
			b.add(n, child{line: item.GetToken().Position.Line, node: b.build(item)})
		}
	case *ast.MappingNode:
		b.buildMapping(n, from)
	case *ast.LiteralNode:
		n.kind, n.text = kindScalar, yamlfile.Scalar(from.Value)
	default:
		n.kind, n.text = kindScalar, yamlfile.Scalar(from)
	}
	return n
}

// buildMapping lets a mapping's own keys win over those that << merges in.
func (b *builder) buildMapping(n *node, from *ast.MappingNode) {
	n.kind = kindMapping
	var merged []child
	for _, pair := range from.Values {
		key, value := b.build(pair.Key), b.build(pair.Value)
		switch {
		case !pair.Key.IsMergeKey():
			b.add(n, child{key.text, key.line, value})
		case value.kind == kindList:
			merged = append(merged, value.children...)
		default:
			merged = append(merged, child{node: value})
		}
		if len(merged) > maxKeys {
			b.fail(faultf(key.line, "<< merges more than %d mappings", maxKeys))
			return
		}
	}
	for _, source := range merged {
		if source.kind != kindMapping {
			b.fail(faultf(n.line, "<< wants the alias of a mapping, or a list of them"))
			return
		}
		own := len(n.children)
		for _, c := range source.children {
			if b.fault == nil && !slices.ContainsFunc(n.children[:own], func(o child) bool { return o.name == c.name }) {
				b.add(n, c)
			}
		}
	}
}

func (b *builder) add(n *node, c child) {
	n.children = append(n.children, c)
	n.values, n.depth = n.values+c.values, max(n.depth, c.depth+1)
	switch {
	case n.values > maxValues:
		b.fail(tooMany(c.line))
	case n.depth > maxDepth:
		b.fail(tooDeep(c.line))
	case n.kind == kindMapping && len(n.children) > maxKeys:
		b.fail(faultf(c.line, "more than %d keys stand side by side", maxKeys))
	}
}
