package dissect

import (
	"strconv"
	"sync"
	"time"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/isi"
)

// jsonWriter is a form with the memory that makes writing JSON free of allocation.
type jsonWriter struct {
	form
	second int64
	stamp  []byte // the time up to that second
}

var jsonWriters = sync.Pool{New: func() any { return &jsonWriter{form: form{memos: memos{}}} }}

// AppendJSON appends the message as one JSON object, on one line and in printable
// ASCII. A lone TETRA PDU has its one JSON form and nothing around it.
func (m *Message) AppendJSON(dst []byte) []byte {
	w := jsonWriters.Get().(*jsonWriter)
	if w.json = dst; m.Layer >= SS {
		w.pdu(&m.pdu)
	} else {
		w.json = append(w.json, '{')
		w.record(&m.Record)
		w.body(m)
	}
	dst, w.json, w.scope = w.json, nil, nil
	jsonWriters.Put(w)
	return dst
}

// MarshalJSON implements json.Marshaler.
func (m *Message) MarshalJSON() ([]byte, error) { return m.AppendJSON(nil), nil }

// body writes the members of a message and closes its object.
func (f *form) body(m *Message) {
	if f.message(m); m.Joined != nil {
		f.json = append(f.key("joined"), '{')
		f.body(m.Joined)
	}
	if err := m.Err(); err != nil && !m.isDamagedPart() {
		f.fault(err)
	}
	f.json = append(f.json, '}')
}

// isDamagedPart reports whether the message is a lone element or APDU that has
// written its own "error".
func (m *Message) isDamagedPart() bool {
	if m.Layer == ROSE && len(m.APDUs) == 1 {
		a := &m.APDUs[0]
		return a.Err != nil || a.valueErr != nil || a.containerErr != nil
	}
	return m.isLoneElement() && len(m.APDUs) == 0
}

// remarks are the keys that say where a message was seen or what is wrong with it.
// Encode passes over them.
var remarks = []string{"time", "frame", "node", "link", "peer", "dir", "truncated", "joined", "error", "form_from", "decoded"}

func (w *jsonWriter) record(r *capture.Record) {
	if !r.Time.IsZero() {
		w.time(r.Time)
	}
	if r.Frame != 0 {
		w.json = strconv.AppendInt(w.key("frame"), int64(r.Frame), 10)
	}
	w.name("node", r.Node)
	w.name("link", r.Link)
	w.name("peer", r.Peer)
	w.name("dir", r.Dir.String())
	if r.Truncated {
		w.flag("truncated", &r.Truncated)
	}
}

func (f *form) name(key, name string) {
	if name != "" {
		f.json = appendString(f.key(key), name)
	}
}

// time writes RFC 3339 in UTC with nine decimals, so that the texts sort.
func (w *jsonWriter) time(t time.Time) {
	if t.Unix() != w.second || w.stamp == nil {
		w.second, w.stamp = t.Unix(), t.UTC().AppendFormat(w.stamp[:0], `"2006-01-02T15:04:05`)
	}
	w.json = append(w.key("time"), w.stamp...)
	point := len(w.json)
	w.json = append(strconv.AppendInt(w.json, int64(time.Second)+int64(t.Nanosecond()), 10), 'Z', '"')
	w.json[point] = '.'
}

func (f *form) pdus(pdus []tetra) {
	f.json = append(f.key("pdus"), '[')
	for i := range pdus {
		f.json = f.comma()
		f.pdu(&pdus[i])
	}
	f.json = append(f.json, ']')
}

func (f *form) pdu(t *tetra) {
	if t.pdu != nil {
		f.json = t.pdu.AppendJSON(f.json)
		return
	}
	if f.json = append(f.json, '{'); t.layer <= isi.LayerGC {
		named(f, "entity", &t.entity, 0)
	}
	f.word("wire", t.bits.String())
	f.decoded(t.tree())
	f.fault(t.err)
	f.json = append(f.json, '}')
}

// decoded writes the fields of a damaged PDU or container as far as they go.
func (f *form) decoded(n isi.Node) {
	f.json = f.key("decoded")
	f.tetraNode(n)
}

func (f *form) tetraNode(n isi.Node) {
	switch field := n.Field; {
	case field == nil || field.SS:
		f.json = append(f.json, '{')
		f.word("pdu", n.Name)
		f.tetraMembers(n.Children)
	case len(n.Children) > 0:
		f.json = append(f.json, '{')
		f.tetraMembers(n.Children)
	case field.Kind <= isi.KindITSI:
		(*isi.JSONEncoder)(&f.json).Uint(field, n.Value)
	default:
		f.json = appendString(f.json, n.Text)
	}
}

// tetraMembers makes an array of the nodes that repeat a field, and closes the object.
func (f *form) tetraMembers(nodes []isi.Node) {
	for len(nodes) > 0 {
		// Type 3 elements may come in any order, so those of one field need not be adjacent.
		field := nodes[0].Field
		var same, others []isi.Node
		for _, n := range nodes {
			if n.Field == field {
				same = append(same, n)
			} else {
				others = append(others, n)
			}
		}
		switch {
		case field.Kind == isi.KindConst:
		case len(same) == 1 && !field.SS:
			f.json = f.key(field.Key())
			f.tetraNode(same[0])
		default:
			f.json = append(f.key(field.Key()), '[')
			for _, item := range same {
				f.json = f.comma()
				f.tetraNode(item)
			}
			f.json = append(f.json, ']')
		}
		nodes = others
	}
	f.json = append(f.json, '}')
}
