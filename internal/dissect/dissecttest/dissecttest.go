// Package dissecttest makes records and captures from a readable story, for tests.
package dissecttest

import (
	"bytes"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
)

// Start is the time of a story's first line.
var Start = time.Date(2026, 3, 1, 14, 2, 3, 0, time.UTC)

// Records returns what the nodes of a story would record. Each line is one message:
//
//	20ms west > hub {"message":"setup"}   both ends record it, on links named after the other
//	1s home > west {"call":"a1"}          on west's home interface
//	0s west ! hub {"event":"link-down"}   west's own note about its link to hub
//
// A line starts with the time since the one before. Lines that start with # are comments.
func Records(t testing.TB, story string) (records []capture.Record) {
	t.Helper()
	now := Start
	for line := range strings.Lines(story) {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		words := strings.SplitN(line, " ", 5)
		wait, err := time.ParseDuration(words[0])
		if err != nil || len(words) < 5 {
			t.Fatalf("not a line of a story: %s", line)
		}
		now = now.Add(wait)
		from, to, data := words[1], words[3], []byte(words[4])
		switch {
		case words[2] == "!":
			records = append(records, capture.Record{Time: now, Node: from, Link: to, Kind: capture.Event, Data: data})
		case from == "home":
			records = append(records, capture.Record{Time: now, Node: to, Dir: capture.In, Kind: capture.Home, Data: data})
		case to == "home":
			records = append(records, capture.Record{Time: now, Node: from, Dir: capture.Out, Kind: capture.Home, Data: data})
		default:
			b, err := dissect.Encode(dissect.PSS1, data)
			if err != nil {
				t.Fatalf("%s: %v", line, err)
			}
			records = append(records,
				capture.Record{Time: now, Node: from, Link: to, Peer: to, Dir: capture.Out, Data: b.Bytes},
				capture.Record{Time: now, Node: to, Link: from, Peer: from, Dir: capture.In, Data: b.Bytes})
		}
	}
	return records
}

// Capture returns the records as a pcapng file.
func Capture(t testing.TB, records []capture.Record) []byte {
	t.Helper()
	var file bytes.Buffer
	w := capture.NewWriter(&file)
	for _, r := range records {
		if err := w.Write(r); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}
