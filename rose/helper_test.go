package rose_test

import (
	"bytes"
	"encoding/hex"
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/isigw/isigw/rose"
)

func unhex(s string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

func decodeError(t testing.TB, err error) *rose.DecodeError {
	t.Helper()
	e, ok := errors.AsType[*rose.DecodeError](err)
	if !ok {
		t.Fatalf("got %v, want a *DecodeError", err)
	}
	return e
}

func decode(t testing.TB, b []byte) (a rose.APDU) {
	t.Helper()
	if rest, err := a.Decode(b); err != nil || len(rest) > 0 {
		t.Fatalf("%x: %v, with %d octets left", b, err, len(rest))
	}
	return a
}

// loosely codes one element with a length in a random one of BER's forms.
func loosely(r *rand.Rand, tag byte, parts ...[]byte) []byte {
	contents := bytes.Join(parts, nil)
	n := len(contents)
	switch form := r.IntN(4); {
	case form == 0 && tag&0x20 != 0:
		return append(append([]byte{tag, 0x80}, contents...), 0, 0)
	case form == 1 && n < 128:
		return append([]byte{tag, byte(n)}, contents...)
	case form == 2 && n < 256:
		return append([]byte{tag, 0x81, byte(n)}, contents...)
	}
	return append([]byte{tag, 0x84, 0, 0, byte(n >> 8), byte(n)}, contents...)
}

// segmented codes a string, cut at random into segments nested up to depth.
func segmented(r *rand.Rand, tag byte, s []byte, depth int) []byte {
	if depth == 0 || r.IntN(4) == 0 {
		return loosely(r, tag, s)
	}
	cut := r.IntN(len(s) + 1)
	return loosely(r, tag|0x20, segmented(r, 0x04, s[:cut], depth-1), segmented(r, 0x04, s[cut:], depth-1))
}

func randomOctets(r *rand.Rand, n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(r.Uint32())
	}
	return b
}
