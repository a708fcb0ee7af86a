package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/internal/link/linktest"
	"github.com/isigw/isigw/internal/peer/benchtest"
	"github.com/isigw/isigw/internal/testenv"
)

// TestBenchScripts runs testdata/bench/*.txtar, which have the shipped scenarios in $SCENARIOS, and:
//
//	gateway [OLD NEW]...   starts their gateway, with these edits, from gateway.yaml. Its API is
//	                       then in $API, and each link's URL in a variable such as $NORTH
//	certify NAME           writes NAME.pem, NAME.key and ca.pem
func TestBenchScripts(t *testing.T) {
	type (
		testKey      struct{}
		authorityKey struct{}
	)
	test := func(ts *testscript.TestScript) testing.TB { return ts.Value(testKey{}).(testing.TB) }
	write := func(ts *testscript.TestScript, name, text string) {
		ts.Check(os.WriteFile(ts.MkAbs(name), []byte(text), 0o600))
	}
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join("testdata", "bench"),
		Setup: func(env *testscript.Env) error {
			env.Values[testKey{}], env.Values[authorityKey{}] = env.T(), linktest.NewAuthority(env.T().(testing.TB))
			env.Setenv("TZ", "UTC")
			env.Setenv("SCENARIOS", filepath.Join(testenv.Root(t), "scenarios"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": scriptExits,
			"needs": func(ts *testscript.TestScript, _ bool, args []string) { testenv.Program(test(ts), args[0]) },
			"certify": func(ts *testscript.TestScript, _ bool, args []string) {
				files := ts.Value(authorityKey{}).(*linktest.Authority).Issue(args[0], "")
				write(ts, args[0]+".pem", ts.ReadFile(files.CertFile))
				write(ts, args[0]+".key", ts.ReadFile(files.KeyFile))
				write(ts, "ca.pem", ts.ReadFile(files.CAFile))
			},
			"gateway": func(ts *testscript.TestScript, _ bool, edits []string) {
				text := strings.ReplaceAll(benchtest.Config(test(ts), edits...), `\n`, "\n")
				write(ts, "gateway.yaml", text)
				g := daemontest.Start(test(ts), text, daemon.Options{})
				links, err := g.API.Links(daemontest.Context(test(ts)))
				ts.Check(err)
				ts.Setenv("API", g.URL())
				for _, l := range links.Links {
					ts.Setenv(strings.ToUpper(l.Name), l.URL)
				}
			},
		},
	})
}
