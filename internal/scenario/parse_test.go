package scenario

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"unicode"
	"unicode/utf16"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/internal/testenv"
)

func parse(t testing.TB, text string) *Scenario {
	t.Helper()
	s, err := Parse("s.yaml", []byte(text), nil)
	daemontest.Must(t, err)
	return s
}

// mistakes has files with one mistake each, on the line that ends in a comment with its words.
var mistakes = []string{
	"step: [] # unknown key \"step\"\nsteps: [{wait: 1s}]",
	"- wait: 1s # want a mapping",
	"name: x\nsteps: [] # steps: want a list",
	"steps:\n  - sned: north # one of send, expect",
	"steps:\n  - wait: 1s\n    silence: 1s\n  - wait: 1s\n    wait: 2s # given twice",
	"steps:\n  - silence: 1s\n    wait: 1s # both silence and wait",
	"steps:\n  - wait: 5 # with its unit",
	"steps:\n  - wait: 1s\n\t- wait: 1s # not tabs",
	"steps:\n  - wait: 1s\n---\nname: x # a second document",
	"steps:\n  - wait: *x # no anchor",
	"steps:\n  - wait: !!str 1s # tags",
	"steps:\n  - send: {message: setup} # want a link's name",
	"steps:\n  - send: north\n    message: stup # is none of",
	"steps:\n  - send: north\n    message: setup\n    circiut: 1 # unknown key \"circiut\"",
	"steps:\n  - send: north\n    message: setup\n    timeout: 1s # is for expect",
	"steps:\n  - send: north\n    message: setup\n    cause: # has no value",
	"steps:\n  - send: north\n    message: setup\n    circuit: {save: c} # are for expect",
	"steps:\n  - send: north\n    message: setup\n    pdus:\n      - pdu: crt.isi-forward\n        crv: high # crv",
	"steps:\n  - send: north\n    message: setup\n    pdus:\n      - {pdu: crt.isi-forward}\n      - {pdu: isiic.setup, calling: 1-1-1} # called: is missing",
	"steps:\n  - send: north\n    message: setup\n    called: $number # neither in vars",
	"name: Gr\xfc\xdfe # not UTF-8\nsteps: [{wait: 1s}] # Gr\xfc\xdfe",
	"steps:\n  - {send: NORTH, message: setup}\n  - {expect: north, message: connect} # written NORTH on line 2",
	"steps:\n  - {send: north, message: connect} # no unnamed call has begun",
	"steps:\n  - {send: north, message: setup, call: a}\n  - expect: north\n    message: connect\n    call: b # no call \"b\"",
	"steps:\n  - {send: north, message: setup, call: a, call_ref: 1} # either",
	"steps:\n  - send: home\n    call: a\n    colour: red # unknown field",
	"steps:\n  - send: home\n    User: 1-1-1 # lower case",
	"steps:\n  - send: home\n    user: 1-1-1\n    pdus:\n      - pdu: ccbs.request\n        call_id: 99999 # 0 to 16383",
	"steps:\n  - {send: home} # there is no message",
	"steps:\n  - expect: home\n    Event: offered # lower case",
	"steps:\n  - expect: home\n    crv: high # crv",
	"steps:\n  - expect: home\n    event: released\n    call: a # no call \"a\"",
	"steps:\n  - expect: home\n    join: a # no call \"a\"",
	"steps:\n  - expect: north\n    link: south # unknown key \"link\"",
	"steps:\n  - expect: north\n    cause: busy # is none of",
	"steps:\n  - expect: north\n    pdus: {pdu: crt.forward} # want a list",
	"steps:\n  - expect: north\n    pdus: [{crv: low}] # needs a PDU's name",
	"steps:\n  - expect: north\n    pdus: [{pdu: crt.sideways}] # no PDU is called",
	"steps:\n  - expect: north\n    pdus:\n      - pdu: isiic.setup\n        priorty: 5 # unknown key \"priorty\"",
	"steps:\n  - expect: north\n    pdus: [{not: {pdu: isiic.setup, called: nobody}}] # called",
	"steps:\n  - expect: north\n    pdus: [{not: {pdu: ccbs.recall, ccbsi: {save: x}}}] # within not",
	"steps:\n  - expect: north\n    ies:\n      - ie: cause\n        valu: 17 # unknown key \"valu\"",
	"steps:\n  - expect: north\n    ies: [{ie: reason}] # is none of",
	"steps:\n  - expect: north\n    apdus: [{error: request-not-supported}] # error_value",
	"steps:\n  - expect: north\n    apdus: [{operation: frobnicate}] # is no name",
	"steps:\n  - expect: north\n    apdus: [{apdu: reject, idd: 1}] # unknown key \"idd\"",
	"steps:\n  - {expect: north, circuit: {save: c}}\n  - {send: north, message: connect, circuti: $c} # unknown key \"circuti\"",
	"steps:\n  - any_order:\n      - {expect: north, circuit: {save: c}}\n      - {expect: home, circuit: $c} # saved by an earlier step",
	"steps:\n  - any_order:\n      - {send: north, message: setup} # only expect steps",
	"vars: {c: 1}\nsteps:\n  - {expect: north, circuit: {save: c}} # not in vars",
	"vars:\n  caller: null # --var caller=VALUE\nsteps: [{send: home, user: $caller, state: free}]",
	"ignore:\n  - {message: alerting} # in on\nsteps: [{wait: 1s}]",
}

func TestEachMistakeHasItsLine(t *testing.T) {
	for _, text := range mistakes {
		before, words, _ := strings.Cut(text, " # ")
		words, _, _ = strings.Cut(words, "\n")
		_, err := Parse("s.yaml", []byte(text), nil)
		found, _ := errors.AsType[conf.Mistakes](err)
		if line := 1 + strings.Count(before, "\n"); len(found) != 1 || found[0].Line != line || !strings.Contains(found[0].Problem, words) {
			t.Errorf("%s\nwant one mistake, on line %d; got %v", text, line, err)
		}
	}
}

func TestAllMistakesAreReportedInOrder(t *testing.T) {
	_, err := Parse("s.yaml", []byte("ignore: 1\nsteps:\n  - wait: x\n  - wait: 1s\n  - silence: y"), nil)
	lines := strings.Split(fmt.Sprint(err), "\n")
	for i, want := range []string{"s.yaml:1: ", "s.yaml:3: ", "s.yaml:5: "} {
		if len(lines) != 3 || !strings.HasPrefix(lines[i], want) {
			t.Fatal(err)
		}
	}
}

func TestVariables(t *testing.T) {
	s, err := Parse("s.yaml", []byte(`
vars:
  home: 262-1001
  user: $home-7
  price: $$5
  id: null
  request: {pdu: ccbs.request, call_id: $id}
steps:
  - {send: home, user: $user, reason: $price or $$6, pdus: [$request]}
  - {send: north, message: setup, called: 0049, calling: $id}
`), map[string]string{"home": "244-9", "id": "41"})
	daemontest.Must(t, err)
	for i, want := range []string{
		`{"user":"244-9-7","reason":"$5 or $6","pdus":[{"pdu":"ccbs.request","call_id":41}]}`,
		`{"message":"setup","called":"0049","calling":"41"}`,
	} {
		if got := string(s.steps[i].body.json()); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAFileMayBeSavedAsEditorsDo(t *testing.T) {
	const text = "# Grüße\nname: Grüße\nsteps:\n  - send: north\n    message: setup\n    called: 2621\n"
	inUTF16 := func(order binary.AppendByteOrder, text string) (data []byte) {
		for _, unit := range utf16.Encode([]rune(text)) {
			data = order.AppendUint16(data, unit)
		}
		return data
	}
	for name, data := range map[string][]byte{
		"a mark":          []byte("\ufeff" + text),
		"CR LF":           []byte(strings.ReplaceAll(text, "\n", " \t\r\n")),
		"CR":              []byte(strings.ReplaceAll(text, "\n", "\r")),
		"no-break spaces": []byte(strings.ReplaceAll(text, " ", "\u00a0")),
		"UTF-16 LE":       inUTF16(binary.LittleEndian, "\ufeff"+text),
		"unmarked LE":     inUTF16(binary.LittleEndian, text),
		"unmarked BE":     inUTF16(binary.BigEndian, text),
	} {
		s, err := Parse("s.yaml", data, nil)
		if err != nil || s.Name != "Grüße" || string(s.steps[0].body.json()) != `{"message":"setup","called":"2621"}` || s.steps[0].line != 4 {
			t.Errorf("%s: %+v, %v", name, s, err)
		}
	}
}

func TestLimits(t *testing.T) {
	if testenv.Race {
		t.Skip("it is slow there, and has one goroutine")
	}
	laughs := "vars:\n  a0: &a0 [x, x, x, x, x, x, x, x]\n"
	doubling := "vars:\n  a0: xxxxxxxx\n"
	for i := 1; i < 20; i++ {
		laughs += fmt.Sprintf("  a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 8))
		doubling += fmt.Sprintf("  a%d: %s\n", i, strings.Repeat(fmt.Sprintf("$a%d", i-1), 8))
	}
	var keys strings.Builder
	for i := range 1000 {
		fmt.Fprintf(&keys, "k%d: 1\n", i)
	}
	for want, text := range map[string]string{
		"larger than 4 MiB":   strings.Repeat("# x\n", maxFileSize/4+1),
		"a line may have":     strings.Repeat("x", maxLine+1),
		"levels deep":         strings.Repeat("[\n", 1000),
		"more than 24 levels": strings.Repeat("- ", 1000) + "x",
		"side by side":        keys.String(),
		"have no value":       strings.Repeat("-\n", 1000),
		"200 keys":            "[" + strings.Repeat("{a}, ", 1000) + "]",
		"colons and dashes":   strings.Repeat(strings.Repeat("[]", 1000)+"\n", 400),
		"written out":         laughs,
		"larger than 16 MiB":  doubling,
	} {
		if _, err := Parse("s.yaml", []byte(text), nil); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("want %q, got %.200v", want, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	all, _ := shipped(f)
	for _, s := range all {
		text, err := os.ReadFile(s.File)
		daemontest.Must(f, err)
		f.Add(text)
	}
	for _, text := range append(mistakes, oddMessages) {
		f.Add([]byte(text))
	}
	f.Fuzz(checkParse)
}

func checkParse(t *testing.T, data []byte) {
	s, err := Parse("s.yaml", data, map[string]string{"caller": "$1"})
	if err == nil {
		for _, step := range s.steps {
			if step.verb == expect { // its pattern can be used
				explain("", newScope().expand(step.body), object("", array("pdus", object(""))), newScope())
			}
		}
		return
	}
	found, _ := errors.AsType[conf.Mistakes](err)
	if len(found) == 0 || len(found) > maxMistakes {
		t.Fatalf("%d mistakes: %v", len(found), err)
	}
	for _, m := range found {
		if m.Line < 0 || m.Line > len(data)+2 || m.Problem == "" || strings.ContainsFunc(m.Problem, unicode.IsControl) {
			t.Fatalf("%#v", m)
		}
	}
}
