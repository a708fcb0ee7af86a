package pisn_test

import (
	"bytes"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/pisn"
)

var start = time.Unix(1e9, 0)

// longestSplit is a header, and eight frames less a header and a segmented message element each.
const longestSplit = 5 + pisn.MaxSegments*(pisn.MaxFrame-5-4)

func messageOf(length int) []byte {
	message := unhex(header)
	for len(message) < length {
		message = append(message, byte(len(message)%251))
	}
	return message
}

func TestEveryLengthIsSplitAndJoined(t *testing.T) {
	var r pisn.Reassembler
	for length := 5; length <= longestSplit; length++ {
		var joined []byte
		err := pisn.Split(nil, messageOf(length), func(frame []byte) {
			if len(frame) > pisn.MaxFrame || joined != nil || (frame[4] == 0x60) != (length > pisn.MaxFrame) {
				t.Fatalf("%d octets: a frame of %d", length, len(frame))
			}
			joined = must(r.Add(start, frame))
		})
		if err != nil || !bytes.Equal(joined, messageOf(length)) {
			t.Fatalf("%d octets come back as %d, %v", length, len(joined), err)
		}
	}
	err := pisn.Split(nil, messageOf(longestSplit+1), func([]byte) { t.Error("a part was sent") })
	equal(t, errors.Is(err, pisn.ErrTooLong), true)
}

func TestBrokenSequencesOfSegments(t *testing.T) {
	const first, middle, final = "0802000160 00028262 a0", "0802000160 00020162 a1", "0802000160 00020062 a2"
	for _, c := range []struct {
		name, frame     string
		after           time.Duration
		reason, message string
	}{
		{"a gap", final, 0, "out of sequence", ""},
		{"another call", "0802000260 00020162 a1", 0, "out of sequence", ""},
		{"another type", "0802000160 00020105 a1", 0, "out of sequence", ""},
		{"nine segments", "0802000160 00028862 a0", 0, "more than 8", ""},
		{"a segment of a segment", "0802000160 00028060 a0", 0, "out of sequence", ""},
		{"no element", "0802000160 a1", 0, "lacks its segmented message element", ""},
		{"too long", middle + strings.Repeat("a0", 251), 0, "exceeds 260 octets", ""},
		{"too late", middle, pisn.SegmentTimeout + 1, "T314 expired", ""},
		{"a whole message", "0802000275", 0, "another message came between", "0802000275"},
		{"a new start", "0802000260 00028062 a1", 0, "another began", "0802000262 a1"},
	} {
		t.Run(c.name, func(t *testing.T) {
			var r pisn.Reassembler
			must(r.Add(start, unhex(first)))
			message, err := r.Add(start.Add(c.after), unhex(c.frame))
			if equalHex(t, message, c.message); !errors.Is(err, pisn.ErrSegment) || !strings.Contains(err.Error(), c.reason) {
				t.Errorf("got %v, want %s", err, c.reason)
			}
			if message, err := r.Add(start, unhex(middle)); message != nil || err == nil {
				t.Error("the broken message goes on")
			}
			for i, frame := range []string{first, middle, final} { // T314 runs anew for each
				message = must(r.Add(start.Add(time.Duration(i)*pisn.SegmentTimeout), unhex(frame)))
			}
			equalHex(t, message, header+"a0a1a2")
		})
	}
}
