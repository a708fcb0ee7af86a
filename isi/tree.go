package isi

import (
	"fmt"
	"strconv"
	"strings"
)

// Node is a PDU, a group or a field, with its place in the bits. The bits that
// only frame fields (O, P and M bits, counts of lists, lengths) have no node.
type Node struct {
	Name     string // the standard's name of a field, or the name of a PDU
	Field    *Field // nil for the outermost PDU
	Offset   int    // in bits from the start of the outermost PDU
	Width    int
	Value    uint64 // of a number, a bit, an MNI or an ITSI
	Text     string // the value for people; empty for a group
	Children []Node
	Err      error // why this PDU's children stop early: a *DecodeError
}

// Tree returns the fields of a PDU as far as they decode. The error, which is
// also the node's Err, is a *DecodeError. A fault in an SS PDU that this PDU
// carries is only in that PDU's node.
func Tree(layer Layer, b Bits) (Node, error) {
	s, err := Lookup(layer, b)
	if s != nil {
		return s.Tree(b)
	}
	name := layer.String() + ".raw"
	if layer <= LayerGC {
		name = (&Raw{Of: Entity(layer), Bits: b}).Name()
	}
	bits := Node{Name: rawWire.Name, Field: &rawWire, Width: b.Len, Text: b.String()}
	return Node{Name: name, Width: b.Len, Children: []Node{bits}, Err: err}, err
}

// Tree is the function Tree for bits whose schema is known, such as a record's.
func (s *Schema) Tree(b Bits) (Node, error) {
	d := NewDecoder(s, b)
	d.tree = &treeBuilder{open: []Node{{Name: s.Name, Width: b.Len}}}
	s.Read(&d)
	root := d.tree.open[0]
	root.Err = d.Finish()
	return root, root.Err
}

// String draws the tree, a line for each node: offset, width, name and value.
func (n Node) String() string {
	var out strings.Builder
	n.draw(&out, "")
	return out.String()
}

func (n Node) draw(out *strings.Builder, indent string) {
	fmt.Fprintf(out, "%4d %4d  %s%s", n.Offset, n.Width, indent, n.Name)
	if n.Text != "" {
		fmt.Fprintf(out, ": %s", n.Text)
	}
	out.WriteByte('\n')
	for _, child := range n.Children {
		child.draw(out, indent+"  ")
	}
	if n.Err != nil {
		fmt.Fprintf(out, "%9s  %s  ! %v\n", "", indent, n.Err)
	}
}

func (n *Node) shift(by int) {
	n.Offset += by
	for i := range n.Children {
		n.Children[i].shift(by)
	}
}

// treeBuilder collects what a Decoder reads.
type treeBuilder struct {
	open []Node // the PDU, and the groups not yet left
}

func (t *treeBuilder) add(n Node) {
	parent := &t.open[len(t.open)-1]
	parent.Children = append(parent.Children, n)
}

func (t *treeBuilder) enter(f *Field, offset int) {
	t.open = append(t.open, Node{Name: f.Name, Field: f, Offset: offset})
}

func (t *treeBuilder) leave(offset int) {
	group := t.open[len(t.open)-1]
	t.open = t.open[:len(t.open)-1]
	if group.Width = offset - group.Offset; len(group.Children) > 0 {
		t.add(group)
	}
}

func (t *treeBuilder) addBits(f *Field, offset int, b Bits) {
	n := Node{Name: f.Name, Width: b.Len, Text: b.String()}
	if f.SS {
		n, _ = Tree(LayerSS, b) // the fault stays in n
	}
	n.Field = f
	n.shift(offset)
	t.add(n)
}

func uintText(f *Field, v uint64) string {
	switch name := f.Enum.name(v); {
	case f.Kind == KindBool:
		return strconv.FormatBool(v == 1)
	case f.Kind == KindMNI:
		return MNI(v).String()
	case name != "":
		return fmt.Sprintf("%s (%d)", name, v)
	}
	return strconv.FormatUint(v, 10)
}
