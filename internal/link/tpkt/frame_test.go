package tpkt

import (
	"bytes"
	"encoding/hex"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/isigw/isigw/internal/link/transport"
)

// readAll returns the frames of a stream that arrives an octet at a time, and how it ended.
func readAll(stream []byte) (messages [][]byte, end error) {
	frames := newFrameReader(iotest.OneByteReader(bytes.NewReader(stream)))
	for {
		message, err := frames.next()
		if err != nil {
			return messages, err
		}
		messages = append(messages, bytes.Clone(message))
	}
}

var streams = []struct {
	hex      string
	messages int
	end      string
}{
	{"", 0, "EOF"},
	{"030000090802000175" + "03000004" + "03ff000501", 3, "EOF"},
	{"0300000501" + "0300", 1, "inside a TPKT frame"},
	{"0300000908", 0, "inside a TPKT frame"},
	{"47455420", 0, "does not speak TPKT"},
	{"03000003", 0, "shorter than its header"},
	{"03001f44" + strings.Repeat("00", transport.MaxMessage), 1, "EOF"},
	{"03001f45", 0, "too long"},
}

func TestFrames(t *testing.T) {
	for _, c := range streams {
		stream, _ := hex.DecodeString(c.hex)
		if messages, end := readAll(stream); len(messages) != c.messages || !strings.Contains(end.Error(), c.end) {
			t.Errorf("%.40s: %d messages, then %v", c.hex, len(messages), end)
		}
	}
}

func FuzzFrames(f *testing.F) {
	for _, c := range streams {
		if stream, _ := hex.DecodeString(c.hex); len(stream) < 100 {
			f.Add(stream)
		}
	}
	f.Fuzz(func(t *testing.T, stream []byte) {
		messages, end := readAll(stream)
		rest := stream
		for _, message := range messages {
			frame := appendFrame(nil, message)
			frame[1] = rest[1] // reserved, and ignored
			var ok bool
			if rest, ok = bytes.CutPrefix(rest, frame); !ok || len(message) > transport.MaxMessage {
				t.Fatalf("the frame %x is not next in %x", frame, rest)
			}
		}
		if errors.Is(end, io.EOF) != (len(rest) == 0) {
			t.Fatalf("%v with %d octets left", end, len(rest))
		}
	})
}
