//go:build unix

package main

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/internal/link/linktest"
)

// TestGatewayScripts runs testdata/gateway/*.txtar, whose commands talk to a real gateway. A script has:
//
//	exits CODE PROGRAM ARGS...    like exec, and the exit code must be CODE
//	gateway start FILE            runs it, and sets $ISIGW_API, and $PORT to its port
//	gateway stop                  sends SIGTERM, and waits for exit code 0
//	home call HANDLE FROM TO      makes a call between two home users, which is answered
//	home request FROM TO          makes a CCBS request
//	expand FILE NEW               copies a file, with the variables in it replaced
//	certify NAME                  writes NAME.pem and NAME.key, and their authority's ca.pem
//	private FILE                  checks that only its owner can read a file
func TestGatewayScripts(t *testing.T) {
	type key struct{}
	with := func(do func(*scriptedGateway, *testscript.TestScript, []string)) func(*testscript.TestScript, bool, []string) {
		return func(ts *testscript.TestScript, _ bool, args []string) {
			do(ts.Value(key{}).(*scriptedGateway), ts, args)
		}
	}
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join("testdata", "gateway"),
		Setup: func(env *testscript.Env) error {
			test := env.T().(testing.TB)
			env.Values[key{}] = &scriptedGateway{t: test, authority: linktest.NewAuthority(test)}
			env.Setenv("TZ", "UTC")
			env.Setenv("ISIGW_API", "no gateway yet") // so that nothing goes to the default address
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits":   scriptExits,
			"gateway": with((*scriptedGateway).gateway),
			"home":    with((*scriptedGateway).asHome),
			"certify": with((*scriptedGateway).certify),
			"expand": func(ts *testscript.TestScript, _ bool, args []string) {
				ts.Check(os.WriteFile(ts.MkAbs(args[1]), []byte(os.Expand(ts.ReadFile(args[0]), ts.Getenv)), 0o600))
			},
			"private": func(ts *testscript.TestScript, _ bool, args []string) {
				if info, err := os.Stat(ts.MkAbs(args[0])); err != nil || info.Mode().Perm() != 0o600 {
					ts.Fatalf("%v, %v", info, err)
				}
			},
		},
	})
}

type scriptedGateway struct {
	t         testing.TB
	authority *linktest.Authority
	process   *gatewayProcess
	home      *daemontest.Home
}

func (g *scriptedGateway) gateway(ts *testscript.TestScript, args []string) {
	if args[0] == "stop" {
		g.process.signal(syscall.SIGTERM)
		ts.Check(g.process.Wait())
		ts.Setenv("ISIGW_API", "no gateway now")
		return
	}
	g.process, g.home = startGatewayProcess(g.t, ts.MkAbs(args[1])), nil
	ts.Setenv("ISIGW_API", g.process.url)
	ts.Setenv("PORT", g.process.url[strings.LastIndexByte(g.process.url, ':')+1:])
}

func (g *scriptedGateway) asHome(_ *testscript.TestScript, args []string) {
	if g.home == nil {
		g.home = daemontest.Attach(g.t, g.process.api)
	}
	if args[0] == "call" {
		g.home.Call(g.home, args[1], args[2], args[3], 5)
	} else {
		g.home.RequestCCBS(g.home, args[1], args[2])
	}
}

func (g *scriptedGateway) certify(ts *testscript.TestScript, args []string) {
	files := g.authority.Issue(args[0], "")
	for name, from := range map[string]string{args[0] + ".pem": files.CertFile, args[0] + ".key": files.KeyFile, "ca.pem": files.CAFile} {
		ts.Check(os.WriteFile(ts.MkAbs(name), []byte(ts.ReadFile(from)), 0o600))
	}
}
