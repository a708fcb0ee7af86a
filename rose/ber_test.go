package rose_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/isigw/isigw/rose"
)

func TestEveryFormOfLengthAndTag(t *testing.T) {
	for _, c := range []struct {
		name, ber, tag, contents string
	}{
		{"short", "04 02 aabb", "04", "aabb"},
		{"empty", "05 00", "05", ""},
		{"long form of a short length", "04 8102 aabb", "04", "aabb"},
		{"padded with zeros", "04 89 000000000000000002 aabb", "04", "aabb"},
		{"over 127", "04 8180" + strings.Repeat("aa", 128), "04", strings.Repeat("aa", 128)},
		{"indefinite", "30 80 020101 0000", "30", "020101"},
		{"indefinite and empty", "30 80 0000", "30", ""},
		{"indefinite in indefinite", "30 80 3080 0000 0500 0000", "30", "3080 0000 0500"},
		{"indefinite in definite", "30 04 3080 0000", "30", "3080 0000"},
		{"zeros inside are no end", "30 80 04020000 0000", "30", "04020000"},
		{"lowest high tag", "9f1f 01 aa", "9F[31]", "aa"},
		{"high tag of two octets", "bf8100 80 0500 0000", "BF[128]", "0500"},
		{"highest tag", "5fffff7f 00", "5F[2097151]", ""},
	} {
		r := rose.NewReader("test", unhex("0500"+c.ber+"0101ff"))
		r.Null("before", rose.Null)
		peeked := r.Peek()
		e := r.Next("element")
		after := r.Bool("after", rose.Boolean)
		if r.End(); r.Err() != nil || !after || peeked != e.Tag || e.Tag.String() != c.tag || e.Offset != 2 ||
			!bytes.Equal(e.Contents, unhex(c.contents)) || !bytes.Equal(e.Raw, unhex(c.ber)) {
			t.Errorf("%s: got %+v, %v", c.name, e, r.Err())
		}
	}
}

func TestBadStructure(t *testing.T) {
	for ber, reason := range map[string]string{
		"04":                       "cut short",
		"04 82 00":                 "cut short",
		"9f":                       "cut short",
		"9f 81":                    "cut short",
		"30 80 0500":               "cut short",
		"30 80 0500 00":            "misplaced end-of-contents",
		"30 80 0001 00":            "misplaced end-of-contents",
		"00 00":                    "misplaced end-of-contents",
		"04 02 aa":                 "runs past the end",
		"30 80 0405 0000":          "runs past the end",
		"04 80 aa 0000":            "primitive element with an indefinite length",
		"30 80 8480 0000 0000":     "primitive element with an indefinite length",
		"04 ff":                    "reserved length",
		"04 83 010000":             "exceeds 65535",
		"04 88 ffffffffffffffff":   "exceeds 65535",
		"04 89 010000000000000000": "exceeds 65535",
		"9f 1e 00":                 "tag number",
		"9f 801f 00":               "tag number",
		"9f 81808000 00":           "tag number",
	} {
		r := rose.NewReader("test", unhex(ber))
		r.Next("element")
		if e := decodeError(t, r.Err()); e.Problem != rose.BadlyStructuredAPDU || !strings.Contains(e.Reason, reason) {
			t.Errorf("%s: got %v (%v), want %s", ber, e, e.Problem, reason)
		}
	}
}

func TestLimits(t *testing.T) {
	next := func(r *rose.Reader) { r.Next("element") }
	octets := func(r *rose.Reader) { r.Octets("string", rose.OctetString) }
	for _, c := range []struct {
		name   string
		limit  int
		make   func(n int) []byte
		read   func(*rose.Reader)
		reason string
	}{
		{"definite length", rose.MaxLength, func(n int) []byte {
			return rose.AppendOctets(nil, rose.OctetString, make([]byte, n))
		}, next, "exceeds 65535"},
		{"indefinite length", rose.MaxLength, func(n int) []byte {
			return append(rose.AppendOctets(unhex("3080"), rose.OctetString, make([]byte, n-4)), 0, 0)
		}, next, "exceeds 65535"},
		{"indefinite nesting", rose.MaxDepth, func(n int) []byte {
			return unhex(strings.Repeat("3080", n) + strings.Repeat("0000", n))
		}, next, "16 deep"},
		{"nesting of segments", rose.MaxDepth, func(n int) []byte {
			b := unhex("0401aa")
			for range n {
				b = rose.AppendOctets(nil, rose.OctetString|rose.Constructed, b)
			}
			return b
		}, octets, "16 deep"},
	} {
		at, past := rose.NewReader("test", c.make(c.limit)), rose.NewReader("test", c.make(c.limit+1))
		if c.read(&at); at.Err() != nil || at.More() {
			t.Errorf("%s at the limit: %v", c.name, at.Err())
		}
		if c.read(&past); past.Err() == nil || !strings.Contains(past.Err().Error(), c.reason) {
			t.Errorf("%s past the limit: %v", c.name, past.Err())
		}
	}
}

func TestConstructedStrings(t *testing.T) {
	for ber, want := range map[string]string{
		"a2 00":                             "",
		"a2 06 0401aa 0401bb":               "aabb",
		"a2 80 0400 0401aa 0000":            "aa",
		"a2 80 2480 0401aa 0000 0401bb0000": "aabb",
		"a2 06 8201aa 8201bb":               "aabb", // the string's own tag repeated
	} {
		input := unhex(ber)
		r := rose.NewReader("test", input)
		if got := r.Octets("string", rose.Context|2); r.Err() != nil || r.More() || !bytes.Equal(got, unhex(want)) {
			t.Errorf("%s: got %x, %v", ber, got, r.Err())
		}
		if !bytes.Equal(input, unhex(ber)) {
			t.Errorf("%s: joining changed the input to %x", ber, input)
		}
	}
}

func TestMixedFormsReadAlike(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		want := randomOctets(random, random.IntN(300))
		ber := loosely(random, 0x30,
			loosely(random, 0xA1, loosely(random, 0x02, unhex("ffffbc")), loosely(random, 0xA9, unhex("0500"))),
			segmented(random, 0x82, want, 4), loosely(random, 0x01, []byte{1}))
		r := rose.NewReader("test", ber)
		outer := r.Enter("outer", rose.Sequence)
		inner := r.Enter("inner", 0xA1)
		number := r.Int("number", rose.Integer, -100, 100)
		r.Leave(inner) // past an element that nobody reads
		got, yes := r.Octets("string", 0x82), r.Bool("flag", rose.Boolean)
		r.Leave(outer)
		if r.End(); r.Err() != nil || number != -68 || !bytes.Equal(got, want) || !yes {
			t.Fatalf("%x: got %d, %x, %v, %v", ber, number, got, yes, r.Err())
		}
	}
}

func TestMistypedValues(t *testing.T) {
	integer := func(r *rose.Reader) { r.Int("f", rose.Integer, math.MinInt32, math.MaxInt32) }
	code := func(r *rose.Reader) {
		if c := r.Code("f"); c != (rose.Code{}) && c != rose.Local(0) {
			t.Errorf("a failed read left the code %#v", c)
		}
	}
	for _, c := range []struct {
		ber    string
		read   func(*rose.Reader)
		reason string
	}{
		{"", integer, "missing"},
		{"0a0101", integer, "tag 0A where 02 belongs"},
		{"0200", integer, "integer without contents"},
		{"0205 0080000000", integer, "value outside -2147483648..2147483647"},
		{"0209 010000000000000001", integer, "value outside -2147483648..2147483647"},
		{"020104", func(r *rose.Reader) { r.Int("f", rose.Integer, 0, 3) }, "value outside 0..3"},
		{"01020000", func(r *rose.Reader) { r.Bool("f", rose.Boolean) }, "a boolean takes one octet"},
		{"050100", func(r *rose.Reader) { r.Null("f", rose.Null) }, "null with contents"},
		{"3100", func(r *rose.Reader) { r.Leave(r.Enter("f", rose.Sequence)) }, "tag 31 where 30 belongs"},
		{"0600", code, "object identifier cut short"},
		{"0602 0483", code, "object identifier cut short"},
		{"0603 048001", code, "arc is padded or exceeds 64 bits"},
		{"060b 04 82808080808080808000", code, "arc is padded or exceeds 64 bits"},
		{"061f" + strings.Repeat("01", 31), code, "object identifier exceeds 30 octets"},
	} {
		r := rose.NewReader("pdu", unhex("0500"+c.ber))
		r.Null("before", rose.Null)
		c.read(&r)
		r.Fail("later", "the first error sticks")
		e := decodeError(t, r.Err())
		if want := "pdu: f at octet 2: " + c.reason; e.Error() != want || e.Problem != rose.MistypedAPDU {
			t.Errorf("%s: got %v (%v), want %s", c.ber, e, e.Problem, want)
		}
		if _, ok := e.Reply(); ok || r.More() || r.Peek() != 0 {
			t.Errorf("%s: the error has a reply, or the reader goes on", c.ber)
		}
	}
}

func TestHighTagsAreWrittenAsRead(t *testing.T) {
	for _, ber := range []string{"9f1f0101", "9f81000101", "5fffff7f0101"} {
		r := rose.NewReader("test", unhex(ber))
		if got := rose.AppendInt(nil, r.Peek(), 1); !bytes.Equal(got, unhex(ber)) {
			t.Errorf("got %x, want %s", got, ber)
		}
	}
}
