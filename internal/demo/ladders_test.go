package demo

import (
	"bytes"
	"cmp"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/ladder"
)

// TestLaddersFollowAGatewaysOwnCapture draws what a running gateway has recorded: links, home interface and notes.
func TestLaddersFollowAGatewaysOwnCapture(t *testing.T) {
	d, _ := played(t)
	for _, c := range []struct {
		*site
		title   string
		outcome string // a regular expression
		parts   []string
	}{
		{d.transit, "Call from 262-1001-1002 to 244-9-4002", "answered, cleared by transit: pre-empted", []string{"pre-empted on link east", "circuits=west/"}},
		{d.transit, "Call from 262-1001-1009 to 244-9-4713", "cleared by transit: congestion", []string{"refused (congestion): link east is full"}},
		{d.transit, "Call from 262-1001-1007 to 240-5-900", "answered, cleared by .*", []string{"to=244-9"}},
		{d.west, "Call from 262-1001-1007 to 240-5-900", "answered, cleared by (home of west|transit): user-request", nil},
		{d.west, "Call from 262-1001-1007 to 240-5-815", "answered, cleared by (home of west|transit): user-request", []string{"join=", "ic included"}},
		{d.west, "CCBS request of 262-1001-1007 for 244-9-4711", "completed", []string{"ccbs.request ", "ccbs recalled", "isiic.connect"}},
		{d.east, "Call from 262-1001-1007 to 244-9-9002042", "answered, .*", []string{"pbx", "callProtectionRequest level=medium"}},
		{d.east, "User 262-1001-1100", "", []string{"isimm.ss-profile-update-response", "mobility visitor"}},
		{d.east, "Outside calls", "", []string{"event=home-attached", "listed"}},
	} {
		var file bytes.Buffer
		_, err := c.gateway.Recorder().Snapshot(&file, time.Time{})
		must(t, err)
		board := ladder.NewBoard(1 << 24)
		for _, r := range readCapture(t, file.Bytes()) {
			board.Add(r)
		}
		var text strings.Builder
		var outcomes []string
		for _, l := range board.Ladders(new(ladder.Filter), 100) {
			if l.Title == c.title {
				outcomes = append(outcomes, l.Outcome)
				must(t, l.WriteText(&text))
			}
		}
		if len(outcomes) != 1 || !regexp.MustCompile("^"+c.outcome+"$").MatchString(outcomes[0]) || strings.Contains(text.String(), "event=stored") {
			t.Errorf("%s, %s: %s", c.name, c.title, cmp.Or(text.String(), "no such ladder"))
		}
		for _, part := range c.parts {
			if !strings.Contains(text.String(), part) {
				t.Errorf("%s lacks %q:\n%s", c.name, part, &text)
			}
		}
	}
}
