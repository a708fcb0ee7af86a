package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/internal/testenv"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"isigw": main})
}

// TestScripts runs testdata/script/*.txtar. Beyond testscript's own commands a script has:
//
//	exits CODE PROGRAM ARGS...   like exec, and the exit code must be CODE
//	needs PROGRAM                skips without an outside program (fails in CI)
//	shared NAME                  copies a reference file into the work folder
func TestScripts(t *testing.T) {
	type testKey struct{}
	test := func(ts *testscript.TestScript) testing.TB { return ts.Value(testKey{}).(testing.TB) }
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join("testdata", "script"),
		Setup: func(env *testscript.Env) error {
			env.Values[testKey{}] = env.T()
			env.Setenv("TZ", "UTC")
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": scriptExits,
			"needs": func(ts *testscript.TestScript, _ bool, args []string) { testenv.Program(test(ts), args[0]) },
			"shared": func(ts *testscript.TestScript, _ bool, args []string) {
				data, err := os.ReadFile(testenv.Shared(test(ts), args[0]))
				ts.Check(err)
				ts.Check(os.WriteFile(ts.MkAbs(filepath.Base(args[0])), data, 0o600))
			},
		},
	})
}

func scriptExits(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: exits CODE PROGRAM ARGS...")
	}
	code := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
}

func TestFlagsFirst(t *testing.T) {
	flags := []cli.Flag{&cli.BoolFlag{Name: "json"}, &cli.StringFlag{Name: "config", Aliases: []string{"c"}}}
	list := []*cli.Command{{Name: "a", Flags: flags, Subcommands: []*cli.Command{{Name: "sub", Flags: flags}}}}
	for given, want := range map[string]string{
		"a x --json y -c f":     "a --json -c f -- x y",
		"a - --config=f":        "a --config=f -- -",
		"a x -- --json":         "a -- x --json",
		"a x -c":                "a -c",
		"a -c sub sub x --json": "a -c sub sub --json -- x",
		"a x sub":               "a -- x sub",
		"unknown x --json":      "unknown x --json",
	} {
		if got := flagsFirst(list, strings.Fields(given)); !slices.Equal(got, strings.Fields(want)) {
			t.Errorf("%s: got %q, want %q", given, got, want)
		}
	}
}
