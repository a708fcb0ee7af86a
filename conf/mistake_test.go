package conf

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
)

func mistakesOf(t *testing.T, text string, checks ...Check) Mistakes {
	t.Helper()
	c, err := Parse("g.yaml", []byte(text), checks...)
	list, _ := errors.AsType[Mistakes](err)
	if c != nil || len(list) == 0 {
		t.Errorf("accepted:\n%.300s", text)
	}
	return list
}

// TestMistakes holds each text of testdata/mistakes.txt to exactly the lines below it.
func TestMistakes(t *testing.T) {
	for c := range strings.SplitSeq(fileText(t, "testdata/mistakes.txt"), "\n\n") {
		text, want, _ := strings.Cut(c, "\n=> ")
		if !strings.Contains(text, "node") {
			text += "\n" + minimal
		}
		want = strings.ReplaceAll(strings.TrimSpace(want), "\n=> ", "\n")
		if got := strings.ReplaceAll(mistakesOf(t, text).Error(), "g.yaml:", ""); got != want {
			t.Errorf("%s\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestUnreadableFiles(t *testing.T) {
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x, x]\n"
	chain, indented := "a0: &a0 [x]\n", ""
	for i := 1; i < 30; i++ {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 9))
		chain += fmt.Sprintf("a%d: &a%[1]d [*a%d]\n", i, i-1)
		indented += strings.Repeat(" ", i) + "a:\n"
	}
	const many = 20_000
	for text, want := range map[string]string{
		"":                                  "g.yaml: node: is missing",
		"# only a comment":                  "g.yaml: node: is missing",
		strings.Repeat("#", MaxFileSize+1):  "larger than 2 MiB",
		bomb:                                "g.yaml:6: more than 200000 values",
		chain:                               "more than 16 levels",
		indented:                            "g.yaml:17: nested more than 16 levels",
		strings.Repeat("[", many):           "more than 16 levels",
		strings.Repeat("{a: ", many):        "more than 16 levels",
		strings.Repeat("- ", many):          "more than 16 levels",
		strings.Repeat("a: 1\n", many):      "g.yaml:65: more than 64 keys",
		strings.Repeat("-\n", many):         "have no value",
		strings.Repeat("- a:\n", many):      "have no value",
		strings.Repeat("- {a,b:}\n", many):  "have no value",
		strings.Repeat("k", many) + ": [1]": "longer than 128 octets",
		strings.Repeat("- {&x a}\n", many):  "have no value",
		strings.Repeat("a,", MaxFileSize/2): "more than 200000 values",
		strings.Repeat("<", many):           "long run of <",
		"```yaml\n" + minimal:               "remove the ``` lines",
		"a: &a [*a]":                        "g.yaml:1: this alias has no anchor",
		"a: {<<: 1}":                        "<< wants the alias of a mapping",
		minimal + "---\n" + minimal:         "g.yaml:3: a second document",
		"node:\n\tmni: 1-1":                 "g.yaml:2: not valid YAML",
		"\n\nnode: \x00":                    "g.yaml:3: control character U+0000",
		"\xff\xfen\x00o":                    "UTF-16 text is cut short",
		minimal + "records: {file: \xfc}":   "g.yaml:2: records.file: is not UTF-8",
	} {
		if got := mistakesOf(t, text); len(got) != 1 || !strings.Contains(got.Error(), want) {
			t.Errorf("%.40q: got %.300v, want %s", text, got, want)
		}
	}
	for _, path := range []string{"testdata", "testdata/absent.yaml"} {
		if _, err := Load(path); err == nil || !strings.HasPrefix(err.Error(), path+": cannot be read: ") {
			t.Errorf("%s: %v", path, err)
		}
	}
}

func TestMistakesAreCapped(t *testing.T) {
	for _, entry := range []string{"- {first: 1-1-1, number: 1}\n", "- {frist: x}\n"} {
		got := mistakesOf(t, minimal+"numbering:\n"+strings.Repeat(entry, 2*maxMistakes))
		if len(got) != maxMistakes+1 || !strings.Contains(got[maxMistakes].Problem, "more mistakes") {
			t.Errorf("%d mistakes, the last %v", len(got), got[len(got)-1])
		}
	}
}

func TestFurtherChecksJoinTheSameRun(t *testing.T) {
	check := func(c *Config) error {
		c.Core()
		return errors.Join(
			c.Mistake("links[0].tls.ca", errors.New("located at the link")),
			c.Mistake("links[1].connect", errors.New("follows from the mistake there")),
			c.Mistake("node.state", nil),
			errors.New("has no place"),
		)
	}
	text := minimal + "links:\n- {name: a, connect: x}\n- {name: b, connect: %s}\n"
	got := mistakesOf(t, fmt.Sprintf(text, "u@x")+"numbering: [{first: 1-1-9, last: 1-1-1, number: 1}]", check)
	places := []string{}
	for _, m := range got {
		places = append(places, fmt.Sprint(m.Line, " ", m.Key))
	}
	equal(t, "beside mistakes", places, []string{"3 links[0].tls.ca", "4 links[1].connect[0]", "5 numbering[0].last"})

	got = mistakesOf(t, fmt.Sprintf(text, "x"), check)
	if len(got) != 3 || !slices.Contains(got, Mistake{File: "g.yaml", Problem: "has no place"}) {
		t.Errorf("alone: %v", got)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(everything(f)))
	f.Add([]byte(Example()))
	for c := range strings.SplitSeq(fileText(f, "testdata/mistakes.txt"), "\n\n") {
		text, _, _ := strings.Cut(c, "\n=> ")
		f.Add([]byte(text + "\n" + minimal))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		c, err := Parse("g.yaml", data, func(c *Config) error { c.Core(); return nil })
		list, _ := errors.AsType[Mistakes](err)
		if (c == nil) == (len(list) == 0) || len(list) > maxMistakes+1 {
			t.Fatalf("%v with %d mistakes", c, len(list))
		}
		for _, m := range list {
			if text := m.Error(); strings.ContainsFunc(text, isControl) || strings.Contains(text, "\n") {
				t.Fatalf("not one line of text: %q", text)
			}
		}
	})
}
