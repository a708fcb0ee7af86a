package script

import (
	"os"
	"strings"
	"testing"
)

func TestCommands(t *testing.T) { Run(t, "testdata/*.script") }

func TestUpdatingKeepsWhatWasWritten(t *testing.T) {
	text, err := os.ReadFile("testdata/commands.script")
	if err != nil {
		t.Fatal(err)
	}
	if got := format(parse(string(text))); got != strings.ReplaceAll(string(text), "\r", "") {
		t.Errorf("the script became:\n%s", got)
	}
}

func TestMistakesFail(t *testing.T) {
	for line, want := range map[string]string{
		"dance A":                         `no command "dance"`,
		"calls B":                         `no gateway "B"`,
		"start A":                         "is running",
		"start B {links: {west: {x: 1}}}": "links[2].x",
		"cut A.pbx":                       "has not been joined",
		"peer A.east SETUP colour=red":    "colour",
		"wait long":                       "invalid duration",
		"empty":                           "Calls:1",
	} {
		w := newWorld(nil)
		var err error
		for _, line := range []string{"start A", "join A.east", "home A call=a | isiic.setup calling=262-1001-100 called=244-9-100", line} {
			_, err = w.run(line)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an error with %q", line, err, want)
		}
	}
}
