package mobility

import (
	"testing"

	"github.com/isigw/isigw/isi"
)

func FuzzExtension(f *testing.F) {
	for _, text := range []string{"49470001b8dd58e200009696969696", "49470101b8dd58e2004183e9", "494700000000000001000040d2a3ff"} {
		bits, _ := isi.ParseBits(text)
		f.Add(bits.Bytes, uint8(0))
	}
	f.Fuzz(func(t *testing.T, octets []byte, cut uint8) {
		x, ok := parseExtension(isi.Some(isi.Bits{Bytes: octets, Len: 8*len(octets) - int(cut%8)}))
		if !ok {
			return
		}
		for _, setting := range x.crt {
			if err := setting.Check(); err != nil {
				t.Fatal(err)
			}
		}
		if again, ok := parseExtension(x.bits()); !ok || again != x {
			t.Fatalf("%+v comes back as %+v", x, again)
		}
	})
}
