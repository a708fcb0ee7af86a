package anfisiss_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/pdutest"
	"github.com/isigw/isigw/isi"
)

// The tests here cover the PDUs of package isi too: this is where all are registered.

func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil { // the command line may still override it
		panic(err)
	}
	os.Exit(m.Run())
}

func everyPDU() []*isi.Schema {
	return pdutest.PDUs(isi.LayerSS, isi.LayerMM, isi.LayerIC, isi.LayerGC, isi.LayerUplink, isi.LayerDownlink)
}

func decode(layer isi.Layer, b isi.Bits) (isi.PDU, error) {
	switch layer {
	case isi.LayerUplink:
		return anfisiss.DecodeUplink(b)
	case isi.LayerDownlink:
		return anfisiss.DecodeDownlink(b)
	case isi.LayerSS:
		return anfisiss.Decode(b)
	}
	return isi.DecodeBits(isi.Entity(layer), b)
}

func forEveryPDU(t *testing.T, property func(*rapid.T, *isi.Schema, isi.Bits)) {
	for _, s := range everyPDU() {
		t.Run(s.Name, rapid.MakeCheck(func(t *rapid.T) {
			property(t, s, pdutest.Random(s, rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))))
		}))
	}
}

func TestEveryPDUIsLossless(t *testing.T) {
	forEveryPDU(t, func(t *rapid.T, s *isi.Schema, wire isi.Bits) {
		input := wire.Clone()
		p, err := decode(s.Layer, input)
		if err != nil || p.Name() != s.Name {
			t.Fatalf("%v decodes as %v, %v", wire, p, err)
		}
		clear(input.Bytes) // p must own its memory
		if got, err := isi.Encode(p); err != nil || !got.Equal(wire) {
			t.Fatalf("%v encodes again as %v, %v", wire, got, err)
		}
		text := p.AppendJSON(nil)
		if parsed, err := isi.ParseJSON(text); err != nil || !reflect.DeepEqual(parsed, p) {
			t.Fatalf("%s parses as %+v, %v; want %+v", text, parsed, err, p)
		}
		if _, ok := anfisiss.Carried(p); ok != (p.Entity() == isi.EntityNone) {
			t.Fatalf("Carried says %v", ok)
		}
		tree, err := isi.Tree(s.Layer, wire)
		if err != nil {
			t.Fatal(err)
		}
		checkPlaces(t, tree, wire)
	})
}

// checkPlaces checks that nodes are in order within their parent, and that a number is where its node says.
func checkPlaces(t *rapid.T, parent isi.Node, wire isi.Bits) {
	at := parent.Offset
	for _, n := range parent.Children {
		if n.Offset < at || n.Offset+n.Width > parent.Offset+parent.Width {
			t.Fatalf("%s is misplaced in\n%v", n.Name, parent)
		}
		r := isi.NewReader(wire)
		if r.Bits(n.Offset); n.Field.Kind == isi.KindUint && r.Uint(n.Width) != n.Value {
			t.Fatalf("%s is not at its offset in\n%v", n.Name, parent)
		}
		checkPlaces(t, n, wire)
		at = n.Offset + n.Width
	}
}

func TestCutPDUIsIncomplete(t *testing.T) {
	forEveryPDU(t, func(t *rapid.T, s *isi.Schema, wire isi.Bits) {
		r := isi.NewReader(wire)
		cut := r.Bits(rapid.IntRange(0, wire.Len-1).Draw(t, "length"))
		p, err := decode(s.Layer, cut)
		if err == nil {
			// Valid only if it ends just before an O-bit, or the length has made an element absent.
			if got, _ := isi.Encode(p); got.Len != cut.Len+1 && got.Len != cut.Len {
				t.Fatalf("%v decodes, and encodes as %v", cut, got)
			}
			return
		}
		var fault *isi.DecodeError
		if !errors.As(err, &fault) || !fault.Incomplete || fault.Field == "" || fault.Offset > cut.Len {
			t.Fatalf("%v: %#v", cut, err)
		}
		if _, treeErr := isi.Tree(s.Layer, cut); !reflect.DeepEqual(treeErr, err) {
			t.Fatalf("the tree's fault is %v, the decoder's %v", treeErr, err)
		}
	})
}

func FuzzDecode(f *testing.F) {
	r := rand.New(rand.NewPCG(3, 4))
	for _, s := range everyPDU() {
		b := pdutest.Random(s, r)
		f.Add(uint8(s.Layer), b.Bytes, uint8(-b.Len&7))
	}
	f.Fuzz(func(t *testing.T, code uint8, data []byte, padding uint8) {
		layer, reader := isi.Layer(code%8), isi.NewReader(isi.Octets(data))
		wire := reader.Bits(max(0, 8*len(data)-int(padding%8)))
		tree, treeErr := isi.Tree(layer, wire)
		_ = tree.String()
		p, err := decode(layer, wire)
		if err != nil {
			return
		}
		canonical, err := isi.Encode(p)
		if err != nil || treeErr != nil {
			t.Fatalf("%v decodes, yet: %v, %v", wire, err, treeErr)
		}
		again, err := decode(layer, canonical)
		if err != nil {
			t.Fatalf("%v encodes as %v: %v", wire, canonical, err)
		}
		checkBits(t, again, canonical)
		if canonical.Len > wire.Len+2 {
			t.Fatalf("%v has grown to %v", wire, canonical)
		}
		if text := p.AppendJSON(nil); !json.Valid(text) {
			t.Fatalf("not JSON: %s", text)
		}
	})
}

func FuzzParseJSON(f *testing.F) {
	r := rand.New(rand.NewPCG(5, 6))
	for _, s := range everyPDU() {
		p, err := s.Decode(pdutest.Random(s, r))
		if err != nil {
			f.Fatal(err)
		}
		f.Add(p.AppendJSON(nil))
	}
	f.Add([]byte(` { "entity" : 9 , "wir\u0065" : "a0/3" } `))
	f.Fuzz(func(t *testing.T, text []byte) {
		p, err := isi.ParseJSON(text)
		if err != nil {
			if bytes.ContainsFunc([]byte(err.Error()), func(c rune) bool { return c < ' ' }) {
				t.Fatalf("the error has a control character: %q", err)
			}
			return
		}
		if _, err := isi.Encode(p); err != nil {
			t.Fatalf("%s parses but does not encode: %v", text, err)
		}
		if _, err := isi.ParseJSON(p.AppendJSON(nil)); err != nil {
			t.Fatalf("%s is shown as JSON that does not parse: %v", text, err)
		}
	})
}

func FuzzContainer(f *testing.F) {
	r := rand.New(rand.NewPCG(7, 8))
	for i := range 40 {
		f.Add(pdutest.Random(anfisiss.Form(i%2).Schema(), r).Bytes)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var c, again anfisiss.Container
		if c.DecodeGuess(data) != nil {
			return
		}
		encoded, err := c.Append(nil)
		if err != nil {
			t.Fatal(err)
		}
		if err := again.Decode(c.Form, encoded); err != nil || !slices.EqualFunc(c.PDUs, again.PDUs, isi.Bits.Equal) || c.Source != again.Source {
			t.Fatalf("%x became %x: %v", data, encoded, err)
		}
	})
}

func TestContainerIsLossless(t *testing.T) {
	var c anfisiss.Container // reused, as a link does
	rapid.Check(t, func(t *rapid.T) {
		form := anfisiss.Form(rapid.IntRange(0, 1).Draw(t, "form"))
		wire := pdutest.Random(form.Schema(), rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))).Bytes
		input := bytes.Clone(wire)
		if err := c.Decode(form, input); err != nil {
			t.Fatal(err)
		}
		clear(input)
		if got, err := c.Append([]byte{0xff}); err != nil || got[0] != 0xff || !bytes.Equal(got[1:], wire) {
			t.Fatalf("%x encodes again as %x, %v", wire, got, err)
		}
	})
}
