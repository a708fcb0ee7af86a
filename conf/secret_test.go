package conf

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const secret = "Xq7hunter2hunter2hunter2"

func TestSecretIsNeverPrinted(t *testing.T) {
	c := settings(t, minimal+"api: {tokens: [{token: "+secret+"}]}")
	if got, err := c.API.Tokens[0].Secret.Read(); got != secret || err != nil {
		t.Fatalf("read %q, %v", got, err)
	}
	marshalled, err := json.Marshal(c)
	if err != nil {
		t.Fatal(err)
	}
	output := string(marshalled)
	// Behind an unexported field fmt calls no method.
	hiding := struct{ token Token }{c.API.Tokens[0]}
	for _, verb := range []string{"%v", "%+v", "%#v", "%s", "%q", "%d"} {
		output += fmt.Sprintf(verb+verb, c, hiding)
	}
	if strings.Contains(output, "hunter2") {
		t.Errorf("the secret is in %s", output)
	}
}

func TestSecretIsInNoMistake(t *testing.T) {
	for _, text := range []string{
		"api: {tokens: [$]}", "api: {tokens: $}", "api: {tokens: {$: read}}", "api: {tokens: [{$: [read]}]}",
		"api: {token: $}", "api: {token:$}", "api: {tokens: [{token:$}]}", "api: {tokens: [{token $}]}",
		"api: {tokens: [{tokn: $}]}", "api: {tokens: [{token: [$]}]}", "api: {tokens: [{token: hunter2}]}",
		"api: {tokens: [{token: $, rights: $}]}", "api: {tokens: [{token: $}, {token: $}]}",
		"api: {tokens: [{token: $ $}]}", "api: {tokens: [{token: $, token: $}]}", "api: {tokens: [{token: abc,$}]}",
		"api: {tokens: [{token: $]}", "api: {tokens: [{token: '$}]}", "api: {tokens: [{token: *$}]}",
		"api: {tokens: [{token: !$ }]}", "api: {tokens: [{token: &$ }]}", "api:\n  tokens:\n  - token: |$\n",
		"api:\n  tokens:\n  - token: @$\n", "api:\n  tokens:\n  - token: >$\n",
		"api:\n  listen: a\n    token:$",
		"redundancy: {endpoints: e:1, password: $}", "redundancy: {endpoints: 'https://u:$@e:1'}",
		"links: [{name: a, connect: 'tcp://u:$@b:1'}]",
	} {
		got := mistakesOf(t, minimal+strings.ReplaceAll(text, "$", secret))
		if output := fmt.Sprintf("%v %#v", got, got); strings.Contains(output, "hunter2") {
			t.Errorf("%s: %v", text, got)
		}
	}
}

func TestSecretFiles(t *testing.T) {
	folder := t.TempDir()
	c, err := Parse(filepath.Join(folder, "g.yaml"),
		[]byte(minimal+"api: {tokens: [{file: s}]}\nredundancy: {endpoints: e:1, username: u, password_file: s}"))
	if err != nil {
		t.Fatal(err)
	}
	token, password := c.API.Tokens[0].Secret, c.Redundancy.Password
	if _, err := token.Read(); !os.IsNotExist(err) {
		t.Errorf("without the file: %v", err)
	}
	for contents, want := range map[string][2]string{
		secret + "\n":              {secret, secret},
		"\ufeff" + secret + "\r\n": {secret, secret},
		inUTF16(binary.LittleEndian, "\ufeff"+secret+"\r\n"): {secret, secret},
		"hunter2":                   {"", "hunter2"},
		secret + " ü":               {"", secret + " ü"},
		secret + "\xfc":             {},
		"\n":                        {},
		secret + "\n" + secret:      {},
		strings.Repeat(secret, 500): {},
	} {
		if err := os.WriteFile(filepath.Join(folder, "s"), []byte(contents), 0o600); err != nil {
			t.Fatal(err)
		}
		for i, s := range []Secret{token, password} {
			got, err := s.Read()
			if got != want[i] || (err == nil) != (want[i] != "") || strings.Contains(fmt.Sprint(err), "hunter2") {
				t.Errorf("%.40q: got %q, %v; want %q", contents, got, err, want[i])
			}
		}
	}
}
