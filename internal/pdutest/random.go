// Package pdutest makes random PDUs for tests. It works from the schemas alone,
// so it shares no logic with the generated codecs that it puts to the test.
package pdutest

import (
	"math/rand/v2"
	"slices"

	"github.com/isigw/isigw/isi"
)

// PDUs returns the registered schemas of the given layers.
func PDUs(layers ...isi.Layer) []*isi.Schema {
	return slices.DeleteFunc(isi.Schemas(), func(s *isi.Schema) bool { return !slices.Contains(layers, s.Layer) })
}

// Random returns a valid PDU of the schema, coded as an encoder should code it.
// Reserved values and unknown type 3 elements are as likely as any.
func Random(s *isi.Schema, r *rand.Rand) isi.Bits {
	m := maker{r: r, seen: map[*isi.Field]isi.Opt[uint64]{}}
	var w isi.Writer
	m.group(&w, s.Fields)
	return result(&w)
}

func result(w *isi.Writer) isi.Bits {
	b, err := w.Result()
	if err != nil {
		panic(err)
	}
	return b
}

type maker struct {
	r     *rand.Rand
	seen  map[*isi.Field]isi.Opt[uint64]
	index int  // in the innermost list
	bare  bool // no optional element may follow
}

func (m *maker) coin() bool { return m.r.IntN(2) == 1 }

// group writes fields, with the O-bit before the first that is of type 2 or 3.
func (m *maker) group(w *isi.Writer, fields []*isi.Field) {
	var options isi.Writer
	var type3 []isi.Type3
	out, used, known := w, false, map[uint8]bool{}
	for _, f := range fields {
		switch {
		case f.Presence == isi.AsType3:
			known[f.ID] = true
			type3 = append(type3, m.type3(f)...)
		case f.Kind == isi.KindExtra:
			if id := uint8(m.r.IntN(16)); m.r.IntN(4) == 0 && !known[id] {
				type3 = append(type3, isi.Type3{ID: id, Bits: m.bits(m.r.IntN(40))})
			}
			m.options(w, !m.bare && (used || type3 != nil), result(&options), type3)
		default:
			if f.Presence == isi.AsType2 {
				out = &options
			}
			present := m.field(out, f)
			used = used || present && f.Presence == isi.AsType2
		}
	}
}

func (m *maker) options(w *isi.Writer, used bool, type2 isi.Bits, type3 []isi.Type3) {
	if w.Bool(used); !used {
		return
	}
	w.Bits(type2)
	slices.SortStableFunc(type3, func(a, b isi.Type3) int { return int(a.ID) - int(b.ID) })
	for _, element := range type3 {
		w.Bool(true)
		w.Uint(uint64(element.ID), 4)
		w.Uint(uint64(element.Bits.Len), 11)
		w.Bits(element.Bits)
	}
	w.Bool(false)
}

func (m *maker) type3(f *isi.Field) (elements []isi.Type3) {
	value, n := f, m.r.IntN(2)
	if f.Kind == isi.KindList {
		value, n = f.Item, m.r.IntN(3)
	}
	for range n {
		var w isi.Writer
		m.value(&w, value)
		elements = append(elements, isi.Type3{ID: f.ID, Bits: result(&w)})
	}
	return elements
}

func (m *maker) field(w *isi.Writer, f *isi.Field) (present bool) {
	delete(m.seen, f)
	if !m.holds(f.If) || f.Once && m.index > 0 {
		return false
	}
	present = f.Presence == isi.Always || m.coin()
	switch f.Presence {
	case isi.ByFlag, isi.AsType2:
		w.Bool(present)
	case isi.ByLength:
		m.bare = !present
	}
	if present {
		m.seen[f] = isi.Some(m.value(w, f))
	}
	return present
}

func (m *maker) holds(c isi.Condition) bool {
	fails := func(t isi.Term) bool {
		v := m.seen[t.Field]
		if !v.Set {
			return t.Op != "absent"
		}
		return !map[string]bool{
			"present": true,
			"==":      v.Value == t.Value, "!=": v.Value != t.Value,
			"<": v.Value < t.Value, "<=": v.Value <= t.Value,
			">": v.Value > t.Value, ">=": v.Value >= t.Value,
		}[t.Op]
	}
	return len(c) == 0 || slices.ContainsFunc(c, func(terms []isi.Term) bool { return !slices.ContainsFunc(terms, fails) })
}

// value writes one value and returns it as a condition sees it.
func (m *maker) value(w *isi.Writer, f *isi.Field) uint64 {
	switch f.Kind {
	case isi.KindConst:
		w.Uint(f.Value, f.Width)
	case isi.KindAddress:
		kind := m.r.IntN(3)
		if f.NoShort {
			kind = max(kind, 1)
		}
		w.Uint(uint64(kind), 2)
		w.Bits(m.bits([]int{8, 24, 48}[kind]))
	case isi.KindDigits:
		n := 1 + m.r.IntN(31)
		if f.Prefix != 0 && m.coin() {
			n = 0
		}
		m.prefix(w, f, n)
		w.Bits(m.bits(4 * n))
		return uint64(n)
	case isi.KindBits:
		b := m.bits(1 + m.r.IntN(100))
		if f.SS {
			all := PDUs(isi.LayerSS)
			b = Random(all[m.r.IntN(len(all))], m.r)
		}
		m.prefix(w, f, b.Len)
		w.Bits(b)
	case isi.KindGroup:
		m.group(w, f.Fields)
	case isi.KindList:
		m.list(w, f)
	default:
		v := m.r.Uint64() >> (64 - f.Width)
		if m.coin() {
			v &= 3 // where most conditions turn
		}
		w.Uint(v, f.Width)
		return v
	}
	return 0
}

func (m *maker) list(w *isi.Writer, f *isi.Field) {
	n := m.r.IntN(4)
	if f.Count != nil {
		n = int(m.seen[f.Count].Value)
	}
	m.prefix(w, f, n)
	outer := m.index
	for i := range n {
		m.index = i
		m.value(w, f.Item)
	}
	m.index = outer
}

func (m *maker) prefix(w *isi.Writer, f *isi.Field, n int) {
	if f.Prefix != 0 {
		w.Uint(uint64(n), f.Prefix)
	}
}

func (m *maker) bits(n int) isi.Bits {
	var w isi.Writer
	for range n {
		w.Bool(m.coin())
	}
	return result(&w)
}
