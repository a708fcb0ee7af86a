package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/internal/fleet"
)

const fleetGateway = `
node: {mni: 262-1001, number: "2621"}
subscribers:
  - {first: 262-1001-1000, last: 262-1001-1009, crt: {default: low, max: medium}, crt_for: {data: false}, ccbs: true}
authorized_users:
  - {user: 262-1001-1000, first: 262-1001-1001, last: 262-1001-1009, define: true, activate: true, max_crv: medium}
`

type fleetSite struct {
	*daemontest.Gateway
	t *testing.T
}

func newFleetSite(t *testing.T) fleetSite {
	return fleetSite{daemontest.Start(t, fleetGateway, daemon.Options{}), t}
}

// run runs isigw subscribers, checks its exit code and a part of all that it prints, and returns its results.
func (s fleetSite) run(line, stdin string, code int, want string) string {
	s.t.Helper()
	var stdout, stderr strings.Builder
	args := strings.Fields("subscribers " + strings.ReplaceAll(line, "@", "262-1001-") + " --api " + s.URL())
	if got := execute(s.t.Context(), args, strings.NewReader(stdin), &stdout, &stderr); got != code || !strings.Contains(stdout.String()+stderr.String(), want) {
		s.t.Fatalf("%s: exit code %d, want %d and %q in\n%.2000s%s", line, got, code, want, stdout.String(), stderr.String())
	}
	return stdout.String()
}

func TestSubscribersAreManagedAsStage1Describes(t *testing.T) {
	s := newFleetSite(t)
	home := s.Home()
	for _, step := range []struct {
		line string
		code int
		want string
	}{
		{"show @1007", 0, "user  262-1001  no      crt low (none to medium), for data no; ccbs\n"},
		{"activate @1007 --crv Medium --by @1000", 0, "yes     crt medium (none to medium), for data no; ccbs\n"},
		{"activate @1007 --crv total --by @1000", 1, "(outside-range)"},
		{"activate @1007 --crv huge", 2, "--crv"},
		{"define @1007 --max total --by @1000", 1, "(range-too-large)"},
		{"define @1007 --max low --by @1001", 1, "(unauthorized-user)"},
		{"define @1007 --max low --by 0-0-0", 2, "nobody's identity"},
		{"define @1007 --min low", 2, "a range needs --max"},
		{"define @1007", 2, "(insufficient-information)"},
		{"define @1007 --min low --max low --basic-service group,broadcast --by @1000", 0, "for group low (low to low), for broadcast low (low to low)"},
		{"deactivate @1008 --by @1000", 0, "low (none to medium) inactive"},
		{"interrogate @1008 --by @1008 --json", 0, `"individual":{"state":"inactive","default":"low","min":"none","max":"medium"}`},
		{"interrogate @1008 --basic-service data", 1, "(basic-service-not-subscribed)"},
		{"interrogate @2000", 1, "(not-subscribed)"},
		{"provide @5000 --group --default low --max total --ic", 0, "group  262-1001  yes     crt low (none to total); ic\n"},
		{"provide 244-9-1 --ic", 1, "(other-swmi)"},
		{"inherit @5001 --creator @1009", 0, "group  262-1001  yes     crt low (none to medium), for data no\n"},
		{"withdraw @1009 --crt --ccbs", 0, "no services"},
		{"reset @1008", 0, "no      crt low"},
		{"--limit 2", 0, "more follow; see --from 262-1001-5000"},
		{"--all --from @1008 --limit 1", 0, "\n262-1001-1008"},
		{"show 1007", 2, "not a TETRA identity"},
	} {
		s.run(step.line, "", step.code, step.want)
	}
	home.Await(`"user":"262-1001-1007","crv":"medium","event":"crv-changed"`)
	before := s.run("export", "", 0, "262,1001,5000,group,,yes,low,none,total,,yes\n")
	s.Restart(daemon.Options{})
	s.run("export", "", 0, before)
}

func TestSubscribersImportAndExport(t *testing.T) {
	const count = 2*fleet.BatchSize + 1
	var file strings.Builder
	file.WriteString("Our fleet\r\nISSI;Name;Max;IC\r\n")
	for ssi := count; ssi > 0; ssi-- {
		fmt.Fprintf(&file, "%d;radio;total;x\r\n", ssi)
	}
	s := newFleetSite(t)
	empty := s.run("export", "", 0, "mcc,")
	s.run("import -", file.String()+"7;;\x1b[2J;\r\n", 1, "nothing is imported:\nline 4004: max is")
	s.run("import - --dry-run", file.String(), 0,
		"\n262-1001-1007  user: crt low (none to medium), for data no; ccbs  ->  user: crt none (none to total); ccbs; ic\n")
	if s.run("export", "", 0, "") != empty {
		t.Fatal("a bad file or a dry run has changed something")
	}
	s.run("import -", file.String(), 0, "4001 subscribers in the file, 4001 changed\nthe column \"name\" is ignored")
	exported := s.run("export --separator semicolon", "", 0, "\n262;1001;4001;;;yes;none;none;total;;yes\n")
	s.run("import - --json", exported, 0, `{"identities":4001,"changed":0}`)

	other := newFleetSite(t)
	other.run("import -", exported, 0, "4001 changed")
	other.run("export --all", "", 0, s.run("export --all", "", 0, "\n262,1001,1007,user,,yes,none,none,total,yes,yes\n"))
}
