package rose_test

import (
	"bytes"
	"encoding/asn1"
	"math"
	"testing"

	"golang.org/x/crypto/cryptobyte"
	cbasn1 "golang.org/x/crypto/cryptobyte/asn1"

	"github.com/isigw/isigw/rose"
)

func seed(f *testing.F) {
	for _, c := range apdus {
		for _, form := range c.forms {
			f.Add(unhex(form))
		}
	}
	for _, s := range []string{"", "0201bc", "06050400830800", "2480 0401aa 2403 0401bb 0000", "bf8100 80 0101ff 0000"} {
		f.Add(unhex(s))
	}
}

// FuzzAPDU checks that a loop over APDUs ends, that what decodes encodes to the
// same meaning, and that a fault's Reject can be read and is not itself answered.
func FuzzAPDU(f *testing.F) {
	seed(f)
	f.Fuzz(func(t *testing.T, b []byte) {
		for len(b) > 0 {
			var a rose.APDU
			rest, err := a.Decode(b)
			if len(rest) >= len(b) || !bytes.HasSuffix(b, rest) {
				t.Fatalf("%x leaves %x", b, rest)
			}
			if err == nil {
				checkAPDU(t, decode(t, a.Append(nil)), a)
			} else if reject, ok := decodeError(t, err).Reply(); ok == (b[0] == 0xA4) || decodeError(t, err).Offset > len(b) {
				t.Fatalf("%x: %v, answered: %v", b, err, ok)
			} else if ok && (decode(t, reject.Append(nil)).Problem != reject.Problem || reject.Kind != rose.Reject) {
				t.Fatalf("%x is answered with %+v", b, reject)
			}
			b = rest
		}
	})
}

// FuzzReader checks that whatever the DER readers accept, we read the same.
func FuzzReader(f *testing.F) {
	seed(f)
	f.Fuzz(func(t *testing.T, b []byte) {
		reader := func() *rose.Reader { r := rose.NewReader("fuzz", b); return &r }
		e := reader().Next("element")
		var contents cryptobyte.String
		var tag cbasn1.Tag
		if s := cryptobyte.String(b); s.ReadAnyASN1(&contents, &tag) && tag&^0x20 != 0 && len(contents) <= rose.MaxLength {
			if e.Tag != rose.Tag(tag) || !bytes.Equal(e.Contents, contents) || len(e.Raw) != len(b)-len(s) {
				t.Fatalf("got %+v, want tag %x and %x", e, tag, contents)
			}
		}
		var number int32
		got := reader().Int("integer", rose.Integer, math.MinInt32, math.MaxInt32)
		if _, err := asn1.Unmarshal(b, &number); err == nil && got != number {
			t.Fatalf("got %d, want %d", got, number)
		}
		var oid asn1.ObjectIdentifier
		code := reader().Code("code")
		if _, err := asn1.Unmarshal(b, &oid); err == nil && len(e.Contents) <= rose.MaxCodeLength && code.String() != oid.String() {
			t.Fatalf("got %v, want %v", code, oid)
		}
		before := bytes.Clone(b)
		if s := reader().Octets("string", e.Tag&^rose.Constructed); len(s) > len(b) || !bytes.Equal(b, before) {
			t.Fatalf("the string %x outgrew or changed its input", s)
		}
	})
}

func FuzzParseCode(f *testing.F) {
	f.Add("88")
	f.Add("0.4.0.392.0")
	f.Fuzz(func(t *testing.T, s string) {
		if c, err := rose.ParseCode(s); err == nil {
			r := rose.NewReader("fuzz", c.Append(nil))
			if again, _ := rose.ParseCode(c.String()); again != c || r.Code("code") != c {
				t.Fatalf("%q gives %v, then %v", s, c, again)
			}
		}
	})
}
