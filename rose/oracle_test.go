package rose_test

import (
	"bytes"
	"encoding/asn1"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"golang.org/x/crypto/cryptobyte"
	cbasn1 "golang.org/x/crypto/cryptobyte/asn1"

	"github.com/isigw/isigw/rose"
)

// What we write is DER, so it must equal what encoding/asn1 and cryptobyte write.

func marshal(t *testing.T, v any) []byte {
	t.Helper()
	der, err := asn1.Marshal(v)
	if err != nil {
		t.Fatal(err)
	}
	return der
}

func TestIntegersAgreeWithASN1(t *testing.T) {
	var values []int32
	for shift := range 32 {
		values = append(values, 1<<shift-1, 1<<shift, -1<<shift, -1<<shift-1)
	}
	for _, v := range values {
		der := marshal(t, v)
		r := rose.NewReader("test", der)
		if got := rose.AppendInt(nil, rose.Integer, v); !bytes.Equal(got, der) {
			t.Errorf("%d is written %x, want %x", v, got, der)
		}
		if got := r.Int("v", rose.Integer, math.MinInt32, math.MaxInt32); got != v || r.Err() != nil {
			t.Errorf("%x is read as %d, %v; want %d", der, got, r.Err(), v)
		}
		if got, ok := rose.Local(v).Local(); got != v || !ok {
			t.Errorf("the local code %d comes back as %d", v, got)
		}
	}
	for _, v := range []bool{false, true} {
		if got, want := rose.AppendBool(nil, rose.Boolean, v), marshal(t, v); !bytes.Equal(got, want) {
			t.Errorf("%v is written %x, want %x", v, got, want)
		}
	}
}

func TestLengthsAgreeWithASN1(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for _, n := range []int{0, 1, 125, 126, 127, 128, 252, 253, 255, 256, 65000} {
		contents := randomOctets(random, n)
		got, sequence := rose.Begin([]byte("kept"), rose.Sequence)
		got = rose.End(rose.AppendOctets(got, rose.OctetString, contents), sequence)
		if want := append([]byte("kept"), marshal(t, struct{ S []byte }{contents})...); !bytes.Equal(got, want) {
			t.Errorf("%d octets: got %.16x, want %.16x", n, got, want)
		}
	}
}

func randomOID(r *rand.Rand) asn1.ObjectIdentifier {
	oid := asn1.ObjectIdentifier{r.IntN(3), r.IntN(40)}
	if oid[0] == 2 {
		oid[1] = r.IntN(1000)
	}
	for range r.IntN(6) {
		oid = append(oid, int(r.Int32()>>r.IntN(31)))
	}
	return oid
}

func TestObjectIdentifiersAgreeWithASN1(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 1000 {
		oid := randomOID(random)
		der := marshal(t, oid)
		r := rose.NewReader("test", der)
		read := r.Code("code")
		parsed, err := rose.ParseCode(oid.String())
		if err != nil || read != parsed || read.String() != oid.String() || !bytes.Equal(parsed.Append(nil), der) {
			t.Fatalf("%v: read %v, parsed %v, %v", oid, read, parsed, err)
		}
	}
}

func TestParseCode(t *testing.T) {
	for _, s := range []string{"0", "-5", "2147483647", "0.0", "2.999.1", "1.3.18446744073709551615", "1.3" + strings.Repeat(".1", 29)} {
		c, err := rose.ParseCode(s)
		r := rose.NewReader("test", c.Append(nil))
		if err != nil || c.IsZero() || c.String() != s || r.Code("code") != c {
			t.Errorf("%s: got %v, %v", s, c, err)
		}
	}
	for _, s := range []string{"", "x", "2147483648", "3.1", "1.40", "1..2", "1.3.", "1.-3", "2.18446744073709551615", "1.3" + strings.Repeat(".1", 30)} {
		if c, err := rose.ParseCode(s); err == nil {
			t.Errorf("%q is taken as %v", s, c)
		}
	}
	if got := rose.Global(0, 4, 0, 392, 0).AppendArcs([]uint64{7}); !slices.Equal(got, []uint64{7, 0, 4, 0, 392, 0}) {
		t.Errorf("got the arcs %v", got)
	}
}

// randomAPDU returns an APDU and its encoding by cryptobyte.
func randomAPDU(r *rand.Rand) (rose.APDU, []byte) {
	a := rose.APDU{Kind: rose.Kind(1 + r.IntN(4)), ID: rose.InvokeID(int16(r.Uint32()) >> r.IntN(16))}
	codeAndValue := func(b *cryptobyte.Builder) {
		if oid, local := randomOID(r), int32(r.Uint32())>>r.IntN(32); r.IntN(2) == 0 {
			a.Code, _ = rose.ParseCode(oid.String())
			b.AddASN1ObjectIdentifier(oid)
		} else {
			a.Code = rose.Local(local)
			b.AddASN1Int64(int64(local))
		}
		if r.IntN(4) > 0 {
			var value cryptobyte.Builder
			value.AddASN1OctetString(randomOctets(r, r.IntN(300)))
			a.Value = value.BytesOrPanic()
			b.AddBytes(a.Value)
		}
	}
	var b cryptobyte.Builder
	b.AddASN1(cbasn1.Tag(a.Kind).ContextSpecific().Constructed(), func(b *cryptobyte.Builder) {
		optional := r.IntN(2) == 0
		if a.Kind == rose.Reject && optional {
			a.ID, a.NoID = 0, true
			b.AddASN1NULL()
		} else {
			b.AddASN1Int64(int64(a.ID))
		}
		switch {
		case a.Kind == rose.Reject:
			family, value := r.IntN(4), r.IntN(256)
			a.Problem = rose.Problem(family<<8 | value)
			b.AddASN1Int64WithTag(int64(value), cbasn1.Tag(family).ContextSpecific())
		case a.Kind == rose.ReturnResult && optional:
			b.AddASN1(cbasn1.SEQUENCE, codeAndValue)
		case a.Kind == rose.Invoke && optional:
			a.Linked, a.LinkedID = true, rose.InvokeID(r.Uint32())
			b.AddASN1Int64WithTag(int64(a.LinkedID), cbasn1.Tag(0).ContextSpecific())
			codeAndValue(b)
		case a.Kind != rose.ReturnResult:
			codeAndValue(b)
		}
	})
	return a, b.BytesOrPanic()
}

func TestAPDUsAgreeWithCryptobyte(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for range 5000 {
		a, der := randomAPDU(random)
		if got := a.Append(nil); !bytes.Equal(got, der) {
			t.Fatalf("%+v is written %x, want %x", a, got, der)
		}
		checkAPDU(t, decode(t, der), a)
	}
}
