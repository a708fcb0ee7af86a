package rose_test

import (
	"testing"

	"github.com/isigw/isigw/rose"
)

func TestNoAllocation(t *testing.T) {
	none := func(name string, f func()) {
		if n := testing.AllocsPerRun(100, f); n != 0 {
			t.Errorf("%s: %v allocations", name, n)
		}
	}
	out := make([]byte, 0, 512)
	for _, c := range apdus {
		for _, form := range c.forms {
			b := unhex(form)
			none(form, func() {
				var a rose.APDU
				if _, err := a.Decode(b); err != nil {
					t.Fatal(err)
				}
				out = a.Append(out[:0])
			})
		}
	}
	long := rose.APDU{Kind: rose.Invoke, Code: protection, Value: rose.AppendOctets(nil, rose.OctetString, make([]byte, 300))}
	none("a length over 127", func() { out = long.Append(out[:0]) })

	oneSegment := unhex("2480 0401aa 0000")
	none("a constructed string of one segment", func() {
		r := rose.NewReader("test", oneSegment)
		out = append(out[:0], r.Octets("string", rose.OctetString)...)
	})

	var association rose.Association[int]
	none("an invoke and its error", func() {
		answer := rose.APDU{Kind: rose.ReturnError, ID: association.Invoke(start, 1)}
		if !association.Receive(start, &answer).Failed {
			t.Fatal("the error did not find its invoke")
		}
	})
}
