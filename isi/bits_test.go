package isi

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// The oracle is a string of '0' and '1'.
func TestWriterAndReaderAtEveryWidthAndOffset(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for offset := range 17 {
		for width := 1; width <= 64; width++ {
			v := random.Uint64() >> (64 - width)
			w := NewWriter(Bits{Bytes: []byte{0xff, 0xff, 0xff}, Len: offset})
			w.Uint(0, 0)
			w.Uint(v, width)
			b, err := w.Result()

			var got strings.Builder
			for _, octet := range b.Bytes {
				fmt.Fprintf(&got, "%08b", octet)
			}
			want := strings.Repeat("1", offset) + fmt.Sprintf("%0*b", width, v) + strings.Repeat("0", -(offset+width)&7)
			if err != nil || got.String() != want || b.Len != offset+width {
				t.Fatalf("%d bits at %d: got %s, %v; want %s", width, offset, got.String(), err, want)
			}
			r := NewReader(b)
			if r.Uint(offset); r.Uint(width) != v || r.Remaining() != 0 || r.Err() != nil || !b.Clone().Equal(b) {
				t.Fatalf("%d bits at %d do not read back", width, offset)
			}
		}
	}
}

func TestWriterRefuses(t *testing.T) {
	for name, write := range map[string]func(*Writer){
		"a wide value":     func(w *Writer) { w.Uint(4, 2) },
		"a negative width": func(w *Writer) { w.Uint(0, -1) },
		"missing octets":   func(w *Writer) { w.Bits(Bits{Len: 1}) },
	} {
		var w Writer
		write(&w)
		if _, err := w.Result(); err == nil {
			t.Errorf("%s was written", name)
		}
	}
}

func TestITSIOrderAndBits(t *testing.T) {
	last, next := NewITSI(NewMNI(244, 9), MaxSSI), NewITSI(NewMNI(244, 10), 0)
	if last+1 != next {
		t.Errorf("%v does not follow %v", next, last)
	}
	field := &Field{Kind: KindITSI, Width: 48}
	e := NewEncoder(&Schema{}, Bits{})
	e.ITSI(field, NewITSI(NewMNI(244, 9), 4711))
	b, _ := e.Finish()
	if d := NewDecoder(&Schema{}, b); b.String() != "0012673d0009/48" || d.ITSI(field).String() != "244-9-4711" {
		t.Errorf("got %v", b)
	}
	e.ITSI(field, 1<<48)
	if _, err := e.Finish(); err == nil {
		t.Error("an identity of 49 bits was written")
	}
}
