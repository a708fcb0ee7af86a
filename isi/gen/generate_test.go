package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/isigw/isigw/internal/testenv"
)

func TestGeneratedCodeIsCurrent(t *testing.T) {
	for _, pkg := range []string{"isi", "anfisiss"} {
		dir := filepath.Join(testenv.Root(t), pkg)
		files, err := generate(dir)
		if err != nil {
			t.Fatal(err)
		}
		for name, want := range files {
			if got, _ := os.ReadFile(filepath.Join(dir, name)); !bytes.Equal(got, want) {
				t.Errorf("%s/%s is out of date: run go generate ./...", pkg, name)
			}
		}
		if present, _ := filepath.Glob(filepath.Join(dir, "*"+suffix)); len(present) != len(files) {
			t.Errorf("%s has %d generated files, want %d", pkg, len(present), len(files))
		}
	}
}

// module returns the folder of a new module that uses this one and has one file.
func module(t *testing.T, code string) string {
	t.Helper()
	const ours = "github.com/isigw/isigw"
	t.Setenv("GOFLAGS", "-mod=mod")
	t.Setenv("GOPROXY", "off")
	t.Setenv("GOSUMDB", "off")
	dir := t.TempDir()
	goMod := fmt.Sprintf("module example.com/fourth\ngo 1.26.0\nrequire %s v0.0.0\nreplace %[1]s => %q\n", ours, testenv.Root(t))
	for name, text := range map[string]string{"go.mod": goMod, "service.go": code} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestAnotherModuleAddsAService(t *testing.T) {
	code, err := os.ReadFile("testdata/fourth/service.go")
	if err != nil {
		t.Fatal(err)
	}
	dir := module(t, string(code))
	if err := run(dir); err != nil {
		t.Fatal(err)
	}
	cmd := exec.Command("go", "run", ".")
	cmd.Dir = dir
	got, err := cmd.CombinedOutput()
	// 010111 00101 01 1 1 1100 0
	want := "5caf80/20 *main.Wake 23 " + `{"pdu":"wake.up","tone":"loud","priority":12}` + "\n"
	if err != nil || string(got) != want {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
}

func TestFaultyDescriptions(t *testing.T) {
	for _, c := range [][2]string{
		{"A uint8", "a needs an unsigned type and a width"},
		{"A uint8 `isi:\"9\"`", "a needs an unsigned type and a width"},
		{"A bool `isi:\"falg\"`", `unknown option "falg"`},
		{"A isi.Opt[bool]", "nothing says when it is present"},
		{"A bool `isi:\"flag\"`", "an optional element is an Opt"},
		{"A isi.Opt[bool] `isi:\"type2\"`", "needs an O-bit"},
		{"A bool `if:\"B\"`; B bool", "no earlier field is called B"},
		{"A []bool", "needs a count"},
		{"A bool `isi:\"default=2\"`", "2 does not fit in 1 bits"},
	} {
		const head = "package p\nimport \"" + isiPath + "\"\n//isi:pdu p.p layer=isiss service=1 type=5\n"
		_, err := generate(module(t, head+"type P struct {"+c[0]+"}\n"))
		if err == nil || !strings.Contains(err.Error(), "service.go:4:") || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%s: got %v, want %s", c[0], err, c[1])
		}
	}
}
