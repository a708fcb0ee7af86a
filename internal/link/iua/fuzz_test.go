package iua

import (
	"bytes"
	"encoding/hex"
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"
)

var goodMessages = []string{
	upAck, activeAck, confirm, data, indication, beatAck, releaseIndication, alternateActive, asPending,
	inactiveAck, errorMessage + "0d", releaseConfirm, downAck,
}

func FuzzParse(f *testing.F) {
	for _, message := range slices.Concat(goodMessages, slices.Sorted(maps.Keys(faultyMessages))) {
		f.Add(octets(message))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		m, err := Parse(b)
		if err != nil {
			if !errors.As(err, new(ErrorCode)) {
				t.Fatalf("%v has no error code", err)
			}
			return
		}
		const added Tag = 0xFFFF
		again, err := Parse(m.WithNumber(added, 1).Encode())
		if _, ok := again.Bytes(added); err != nil || !ok || again.Kind != m.Kind {
			t.Fatalf("with one more parameter: %+v, %v", again, err)
		}
		for tag := range TagReleaseReason + 1 {
			want, had := m.Bytes(tag)
			if got, has := again.Bytes(tag); has != had || !bytes.Equal(got, want) {
				t.Fatalf("parameter %d was %x, is %x", tag, want, got)
			}
		}
	})
}

// FuzzMachine plays events, each an octet that picks a good message, a tick, leaving, or other.
func FuzzMachine(f *testing.F) {
	f.Add([]byte{0, 1, 2, 3, 4, 5, 6, 13, 2, 7, 8, 1, 2, 15, 14, 11, 12}, octets(data))
	f.Fuzz(func(t *testing.T, events, other []byte) {
		b, up := newBench(), false
		for _, event := range events {
			b.done, b.sent = nil, nil
			switch n := int(event) % (len(goodMessages) + 3); n - len(goodMessages) {
			case 0:
				b.tick()
			case 1:
				if up { // only a data link can be shut down
					b.leave()
				}
			case 2:
				b.receive(other)
			default:
				b.receive(octets(goodMessages[n]))
			}
			for _, effect := range b.done {
				_, notData := hex.DecodeString(effect)
				switch {
				case strings.HasPrefix(effect, "finish"):
					return
				case effect == "up" && up, effect == "down" && !up, notData == nil && !up:
					t.Fatalf("%q while up is %v", effect, up)
				case effect == "up", effect == "down":
					up = !up
				}
			}
			for _, m := range b.sent {
				if _, err := Parse(m.Encode()); err != nil || len(b.sent) > 2 {
					t.Fatalf("sent %v: %v", b.done, err)
				}
			}
		}
	})
}
