package system

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/isigw/isigw/internal/api"
	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/internal/guest"
	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/ssbridge"
)

// network is a SwMI.
type network struct{ name, mni, number string }

var (
	centre = network{"centre", "262-1001", "2621"}
	north  = network{"north", "244-9", "2449"}
	south  = network{"south", "222-5", "2225"}
)

func (n network) user(ssi int) string { return fmt.Sprint(n.mni, "-", ssi) }

const token = "of-no-value-outside-this-test"

var lastPort = 7400

func nextPort() int {
	lastPort++
	return lastPort
}

// gateway is a process of the real binary. Its fields are its configuration until it starts or is reloaded.
type gateway struct {
	network
	drain    string
	timers   string
	links    []string
	sections string

	t       *testing.T
	site    *guest.Site // nil in the test's own network
	folder  string
	address string
	api     *client.Client
	process *exec.Cmd
	exited  chan struct{}
}

// newGateway makes a gateway in the test's own network.
func newGateway(t *testing.T, n network) *gateway { return gatewayAt(t, n, nil, "127.0.0.1") }

// newRemoteGateway makes a gateway in another network. Its API has a cable that no test cuts.
func newRemoteGateway(t *testing.T, n network) *gateway {
	site := guest.NewSite(t)
	return gatewayAt(t, n, site, site.NewCable().Far)
}

func gatewayAt(t *testing.T, n network, site *guest.Site, host string) *gateway {
	// No timer is short enough to do the work that a test expects of something else.
	g := &gateway{network: n, drain: "1h", timers: "t303: 30s, t309: 90s, t322: 30s", t: t, site: site, folder: t.TempDir()}
	g.address = fmt.Sprint(host, ":", nextPort())
	var err error
	g.api, err = client.New(client.Config{URL: g.address, Token: token})
	must(t, err)
	t.Cleanup(func() {
		if g.process != nil {
			g.kill()
		}
		if log := g.log(); t.Failed() {
			t.Logf("the log of %s at %s ends:\n%s", g.name, g.address, log[max(0, len(log)-4000):])
		}
	})
	return g
}

// addLink adds a link to a SwMI, and returns its name. The keys are YAML, with commas between them.
func (g *gateway) addLink(to network, keys string) string {
	name := fmt.Sprint(to.name, len(g.links))
	g.links = append(g.links, fmt.Sprintf(`{name: %s, swmis: [{mni: %s, number: "%s"}], %s}`, name, to.mni, to.number, keys))
	return name
}

// alsoReach makes the gateway's first link lead to a further SwMI.
func (g *gateway) alsoReach(n network) {
	g.links[0] = strings.Replace(g.links[0], "swmis: [", fmt.Sprintf(`swmis: [{mni: %s, number: "%s"}, `, n.mni, n.number), 1)
}

func (g *gateway) setOnFirstLink(keys string) {
	g.links[0] = strings.Replace(g.links[0], "{", "{"+keys+", ", 1)
}

func (g *gateway) writeConfiguration() {
	text := fmt.Sprintf(`node: {mni: %s, number: "%s", drain: %s}
api: {listen: %q, tokens: [{token: %s, rights: [read, manage, home]}]}
timers: {call: {%s}}
links: [%s]
%s
`, g.mni, g.number, g.drain, g.address, token, g.timers, strings.Join(g.links, ", "), g.sections)
	must(g.t, os.WriteFile(filepath.Join(g.folder, "gateway.yaml"), []byte(text), 0o600))
}

// at runs f in the gateway's network.
func (g *gateway) at(f func()) {
	if g.site == nil {
		f()
	} else {
		g.site.Do(f)
	}
}

// start starts gateways, and waits until their APIs answer.
func start(gateways ...*gateway) {
	for _, g := range gateways {
		g.launch()
	}
	for _, g := range gateways {
		await(g.t, func() error {
			if !g.running() {
				g.t.Fatalf("%s has ended: %v", g.name, g.process.ProcessState)
			}
			_, err := g.api.Status(g.t.Context())
			return err
		})
	}
}

func (g *gateway) launch() {
	g.writeConfiguration()
	log, err := os.OpenFile(filepath.Join(g.folder, "log"), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	must(g.t, err)
	defer log.Close()
	process, exited := exec.Command(binaryPath(), "run", "-c", filepath.Join(g.folder, "gateway.yaml")), make(chan struct{})
	process.Stderr, process.SysProcAttr = log, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	g.at(func() { must(g.t, process.Start()) })
	g.process, g.exited = process, exited
	go func() {
		_ = process.Wait() // ProcessState has the outcome
		close(exited)
	}()
}

func (g *gateway) log() string {
	text, _ := os.ReadFile(filepath.Join(g.folder, "log")) // there is none before the start
	return string(text)
}

func (g *gateway) awaitLogged(text string) {
	g.t.Helper()
	await(g.t, func() error { return unless(strings.Contains(g.log(), text), "%s has not logged %q", g.name, text) })
}

func (g *gateway) running() bool {
	select {
	case <-g.exited:
		return false
	default:
		return true
	}
}

func (g *gateway) signal(s syscall.Signal) { must(g.t, g.process.Process.Signal(s)) }

func (g *gateway) kill() {
	_ = g.process.Process.Kill() // it may have ended
	<-g.exited
}

// freeze returns once every thread has stopped.
func (g *gateway) freeze() {
	g.signal(syscall.SIGSTOP)
	await(g.t, func() error {
		threads, err := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/stat", g.process.Process.Pid))
		for _, thread := range threads {
			if stat, _ := os.ReadFile(thread); !strings.Contains(string(stat), ") T ") {
				return fmt.Errorf("a thread of %s runs: %s", g.name, stat)
			}
		}
		return err
	})
}

func (g *gateway) thaw() { g.signal(syscall.SIGCONT) }

func (g *gateway) awaitCleanExit() {
	g.t.Helper()
	await(g.t, func() error { return unless(!g.running(), "%s still runs", g.name) })
	must(g.t, unless(g.process.ProcessState.Success(), "%s: %v", g.name, g.process.ProcessState))
}

// ask makes a request of the API, which must succeed.
func ask[T any](t *testing.T, request func(context.Context) (T, error)) T {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	answer, err := request(ctx)
	must(t, err)
	return answer
}

func (g *gateway) status() api.Status {
	g.t.Helper()
	return ask(g.t, g.api.Status)
}

func (g *gateway) awaitState(want api.State) {
	g.t.Helper()
	await(g.t, func() error {
		s := g.status()
		return unless(s.State == want, "%s is %s, not %s", g.name, s.State, want)
	})
}

func (g *gateway) link(name string) engine.Link {
	g.t.Helper()
	links := ask(g.t, g.api.Links).Links
	i := slices.IndexFunc(links, func(l engine.Link) bool { return l.Name == name })
	must(g.t, unless(i >= 0, "%s has no link %s", g.name, name))
	return links[i]
}

func (g *gateway) awaitLink(name string, up bool) {
	g.t.Helper()
	await(g.t, func() error {
		l := g.link(name)
		return unless(l.State == link.StateUp == up, "link %s of %s: %+v", name, g.name, l.Status)
	})
}

// awaitEmpty waits until gateways hold no call, call reference or circuit.
func awaitEmpty(gateways ...*gateway) {
	for _, g := range gateways {
		g.t.Helper()
		await(g.t, func() error {
			c := g.status().Census
			return unless(c == ssbridge.Census{Timers: c.Timers}, "%s holds %+v", g.name, c)
		})
	}
}
