package dissect

import (
	"fmt"
	"strings"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

// Node is a message or a part of one. Its texts are [Printable].
type Node struct {
	Name  string `json:"name"`
	Value string `json:"value,omitempty"`
	// Offset counts bits from the start of the message. A Width of 0 means that the
	// field has no place of its own there, as when it is absent and so has its default.
	Offset   int    `json:"offset"`
	Width    int    `json:"width"`
	Children []Node `json:"children,omitempty"`
	// Error says which field broke, if decoding ended here.
	Error string `json:"error,omitempty"`
}

// Tree returns every field of the message, as far as it decodes.
func (m *Message) Tree() Node {
	f := treeForm(m.Data)
	if m.Layer >= SS {
		f.tetraTree(m.pdu.tree(), m.Data)
		return f.open[0].Children[0]
	}
	f.message(m)
	root := f.open[0]
	if root.Name, root.Width = m.Title(), 8*len(m.Data); m.unreadErr != nil {
		root.Error = Printable(m.unreadErr.Error())
	}
	if m.Joined != nil {
		joined := m.Joined.Tree()
		joined.Value = "the segments joined; offsets count from its start"
		root.Children = append(root.Children, joined)
	}
	return root
}

func treeForm(data []byte) *form { return &form{mode: buildTree, data: data, open: make([]Node, 1, 8)} }

// String draws the tree, a line for each node: its offset as octet.bit, its width
// in bits, its name and its value.
func (n Node) String() string {
	var out strings.Builder
	n.draw(&out, "")
	return out.String()
}

func (n *Node) draw(out *strings.Builder, indent string) {
	const noPlace = "             "
	if n.Width > 0 {
		fmt.Fprintf(out, "%4d.%d %4d  ", n.Offset/8, n.Offset%8, n.Width)
	} else {
		out.WriteString(noPlace)
	}
	if out.WriteString(indent + n.Name); n.Value != "" {
		out.WriteString(": " + n.Value)
	}
	out.WriteByte('\n')
	for i := range n.Children {
		n.Children[i].draw(out, indent+"  ")
	}
	if n.Error != "" {
		out.WriteString(noPlace + indent + "  ! " + n.Error + "\n")
	}
}

func (f *form) enter(name, value string) {
	f.open = append(f.open, Node{Name: name, Value: value, Offset: f.next.offset, Width: f.next.width})
	f.next = place{}
}

func (f *form) leave() {
	n := f.open[len(f.open)-1]
	f.open = f.open[:len(f.open)-1]
	f.add(n)
}

func (f *form) add(n Node) {
	parent := &f.open[len(f.open)-1]
	parent.Children = append(parent.Children, n)
}

func (f *form) leaf(key, value string) {
	f.enter(label(key), value)
	f.leave()
}

func (f *form) enterElement(ie pisn.IE) {
	if f.next = octetsAt(ie.Offset, 2+len(ie.Contents)); ie.ID.SingleOctet() {
		f.next.width = 8
	}
	if ie.ID.Known() {
		f.enter(label(ie.ID.String()), "")
	} else {
		f.enter("Unknown element", fmt.Sprintf("%02X of codeset %d", byte(ie.ID), ie.ID.Codeset()))
	}
}

// tetraTree adds the tree of a PDU or a container that was read from octets.
func (f *form) tetraTree(n isi.Node, octets []byte) {
	f.add(fromTETRA(n, offsetIn(f.data, octets)))
}

// fromTETRA takes a negative octet for a PDU that was put together from pieces.
func fromTETRA(from isi.Node, octet int) Node {
	n := Node{Name: from.Name, Value: from.Text}
	if octet >= 0 {
		n.Offset, n.Width = 8*octet+from.Offset, from.Width
	}
	if from.Err != nil {
		n.Error = from.Err.Error()
	}
	for _, child := range from.Children {
		n.Children = append(n.Children, fromTETRA(child, octet))
	}
	return n
}
