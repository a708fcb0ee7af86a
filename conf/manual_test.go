package conf

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/ccbs"
)

const manual = "../docs/configuration.md"

// manualRows returns the cells that follow each key in the manual's tables.
func manualRows(t *testing.T) map[string][]string {
	rows := map[string][]string{}
	for _, m := range regexp.MustCompile("(?m)^\\| `([^`]+)` \\|(.*)\\|$").FindAllStringSubmatch(fileText(t, manual), -1) {
		for cell := range strings.SplitSeq(m[2], "|") {
			rows[m[1]] = append(rows[m[1]], strings.TrimSpace(cell))
		}
	}
	return rows
}

// nest writes a text under a key such as links[].tls.
func nest(key, text string) string {
	if key == "" {
		return text
	}
	for _, name := range slices.Backward(strings.Split(key, ".")) {
		name, list := strings.CutSuffix(name, "[]")
		if list {
			text = "[" + text + "]"
		}
		text = "{" + name + ": " + text + "}"
	}
	return text
}

// keysUnder asks the reader itself, which lists its keys when it meets a strange one.
func keysUnder(key string) []string {
	_, err := Parse("g.yaml", []byte(nest(key, "{qqqqqqqqqqqq: 1}")))
	list, _ := errors.AsType[Mistakes](err)
	for _, m := range list {
		if names, found := strings.CutPrefix(m.Problem, "unknown key: want "); found {
			return strings.Split(strings.Replace(names, " or ", ", ", 1), ", ")
		}
	}
	return nil
}

func TestManualHasExactlyTheKeys(t *testing.T) {
	rows := manualRows(t)
	var walk func(key string)
	walk = func(key string) {
		names := keysUnder(key)
		if cells, described := rows[key]; described {
			delete(rows, key)
			for _, name := range names {
				if !strings.Contains(strings.Join(cells, " "), name) {
					t.Errorf("the row of %s does not mention %s", key, name)
				}
			}
			return
		}
		if names == nil {
			if names = keysUnder(key + "[]"); names == nil {
				t.Errorf("%s is not in the manual", key)
			}
			key += "[]"
		}
		for _, name := range names {
			walk(strings.TrimPrefix(key+"."+name, "."))
		}
	}
	walk("")
	if len(rows) > 0 {
		t.Errorf("the manual has keys that do not exist: %v", slices.Sorted(maps.Keys(rows)))
	}
}

// host has an entry in every list, and otherwise only what is required.
const host = `{
	"node": {"mni": "262-1001", "number": "1"},
	"api": {"tls": {"cert": "c", "key": "k", "client_ca": "a"}, "tokens": [{"file": "f"}], "clients": [{"name": "n"}]},
	"links": [{"name": "a", "listen": "sctp://127.0.0.1:1" %s}],
	"subscribers": [{"first": "262-1001-1"}],
	"authorized_users": [{"user": "262-1001-1", "first": "262-1001-2"}],
	"capture": {"folder": "f"},
	"redundancy": {"endpoints": "e:1"}}`

// with returns a JSON document with a YAML text under a key.
func with(t *testing.T, document, key, text string) string {
	var root map[string]any
	if err := json.Unmarshal([]byte(document), &root); err != nil {
		t.Fatal(err)
	}
	at, names := root, strings.Split(key, ".")
	for _, name := range names[:len(names)-1] {
		if name, list := strings.CutSuffix(name, "[]"); list {
			at = at[name].([]any)[0].(map[string]any)
			continue
		}
		if at[name] == nil {
			at[name] = map[string]any{}
		}
		at = at[name].(map[string]any)
	}
	at[names[len(names)-1]] = "HERE"
	data, _ := json.Marshal(root)
	return strings.Replace(string(data), `"HERE"`, " "+text, 1)
}

func TestManualStatesTheDefaults(t *testing.T) {
	needs := map[string]string{"links[].protocol": "", "links[].accept_from": "", "links[].max_priority": "", "links[].interface_id": `, "framing": "iua"`}
	for key, cells := range manualRows(t) {
		literal := regexp.MustCompile("^`([^`]+)`").FindStringSubmatch(cells[0])
		if literal == nil || literal[1] == "first" {
			continue
		}
		link, special := needs[key]
		if !special {
			link = `, "protocol": "qsig"`
		}
		document := fmt.Sprintf(host, link)
		equal(t, key+": "+literal[1], settings(t, with(t, document, key, literal[1])), settings(t, document))
	}
}

func TestManualStatesTheTimersAndLimits(t *testing.T) {
	rows := manualRows(t)
	checkTimerRows(t, rows, "timers.call.", ssbridge.CallTimerTable())
	checkTimerRows(t, rows, "timers.ccbs.", ccbs.TimerTable())
	_, limits, _ := strings.Cut(fileText(t, manual), "## Limits of the file")
	equal(t, "limits", fmt.Sprint(regexp.MustCompile(`\d+`).FindAllString(limits, -1)),
		fmt.Sprint([]int{MaxFileSize >> 20, maxDepth, maxValues, maxKeys, maxKeySize, maxEmpty, MaxLinks, maxMistakes}))
}

func checkTimerRows[T any](t *testing.T, rows map[string][]string, prefix string, table []ssbridge.TimerSpec[T]) {
	for _, spec := range table {
		equal(t, prefix+spec.Name, rows[prefix+spec.Name], []string{
			"`" + durationText(spec.Default) + "`",
			durationText(spec.Min) + " to " + durationText(spec.Max),
			strings.ToUpper(spec.Meaning[:1]) + spec.Meaning[1:],
		})
	}
}

// TestEverySettingHasAKey fails when this package or the core gains a field that no key fills.
func TestEverySettingHasAKey(t *testing.T) {
	filled := map[string]bool{}
	var walk func(path string, v reflect.Value)
	walk = func(path string, v reflect.Value) {
		filled[path] = filled[path] || !v.IsZero()
		switch v.Kind() {
		case reflect.Pointer:
			if !v.IsNil() {
				walk(path, v.Elem())
			}
		case reflect.Slice, reflect.Array:
			for i := range v.Len() {
				walk(path, v.Index(i))
			}
		case reflect.Struct:
			for field, inner := range v.Fields() {
				if field.IsExported() {
					walk(path+"."+field.Name, inner)
				}
			}
		}
	}
	for _, text := range []string{minimal, everything(t)} {
		c := settings(t, text)
		walk("Config", reflect.ValueOf(c))
		walk("Core", reflect.ValueOf(c.Core()))
	}
	for path, set := range filled {
		if !set {
			t.Errorf("nothing in testdata/everything.yaml sets %s", path)
		}
	}
}

// TestExamplesInThePages reads every YAML block of which half the keys or more are sections of
// a configuration, or that is a list of links.
func TestExamplesInThePages(t *testing.T) {
	pages, _ := filepath.Glob("../docs/*.md")
	readme, _ := filepath.Glob("../README.md")
	sections, found := keysUnder(""), 0
	for _, page := range append(pages, readme...) {
		for _, block := range regexp.MustCompile("(?ms)^( *)```ya?ml\n(.*?)^ *```").FindAllStringSubmatch(fileText(t, page), -1) {
			text := regexp.MustCompile("(?m)^"+block[1]).ReplaceAllString(block[2], "")
			if regexp.MustCompile(`(?s)^ *- \{?name:.*(listen|connect):`).MatchString(text) {
				text = "links:\n" + text
			}
			keys, known := regexp.MustCompile(`(?m)^(\w+):`).FindAllStringSubmatch(text, -1), map[string]bool{}
			for _, key := range keys {
				if slices.Contains(sections, key[1]) {
					known[key[1]] = true
				}
			}
			if len(known) == 0 || 2*len(known) < len(keys) {
				continue
			}
			if found++; !known["node"] {
				text += minimal
			}
			if _, err := Parse("block", []byte(text)); err != nil {
				t.Errorf("%s:\n%s%v", page, text, err)
			}
		}
	}
	if found < 8 {
		t.Errorf("only %d examples were found", found)
	}
}
