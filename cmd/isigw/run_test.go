//go:build unix

package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/api/client"
	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/internal/link/linktest"
	"github.com/isigw/isigw/ssbridge/ccbs"
)

// gatewayProcess is isigw run in a process of its own.
type gatewayProcess struct {
	*exec.Cmd
	t   testing.TB
	url string
	api *client.Client
	log chan string
	// stderr is the end of the pipe that its log is read from.
	stderr *os.File
}

func startGatewayProcess(t testing.TB, file string, env ...string) *gatewayProcess {
	t.Helper()
	p := &gatewayProcess{Cmd: exec.Command("isigw", "run", "-c", file), t: t, log: make(chan string, 1000)}
	reader, writer, err := os.Pipe()
	daemontest.Must(t, err)
	p.Env, p.Stderr, p.stderr = slices.Concat(os.Environ(), []string{"NOTIFY_SOCKET="}, env), writer, reader
	daemontest.Must(t, errors.Join(p.Start(), writer.Close()))
	t.Cleanup(func() { _, _, _ = p.Process.Kill(), p.Wait(), reader.Close() }) // it may have ended
	go func() {
		defer close(p.log)
		for lines := bufio.NewScanner(reader); lines.Scan(); {
			p.log <- lines.Text()
		}
	}()
	var started struct{ API string }
	daemontest.Must(t, json.Unmarshal([]byte(p.awaitLog("gateway started")), &started))
	p.url = started.API
	p.api, err = client.New(client.Config{URL: p.url})
	daemontest.Must(t, err)
	return p
}

func (p *gatewayProcess) awaitLog(part string) string {
	p.t.Helper()
	for passed := ""; ; {
		line := linktest.Next(p.t, p.log, "a log line with "+part)
		if strings.Contains(line, part) {
			return line
		}
		if passed += line + "\n"; line == "" {
			p.t.Fatalf("the gateway has ended without saying %q:\n%s", part, passed)
		}
	}
}

func (p *gatewayProcess) signal(s os.Signal) { daemontest.Must(p.t, p.Process.Signal(s)) }

func loneGatewayFile(t *testing.T) string {
	file := filepath.Join(t.TempDir(), "gateway.yaml")
	daemontest.Must(t, os.WriteFile(file, []byte(`
node: {mni: 262-1001, number: "2621", drain: 10m}
api: {listen: "127.0.0.1:0"}
subscribers: [{first: 262-1001-1000, last: 262-1001-1999, ccbs: true}]
`), 0o600))
	return file
}

func TestAnAcknowledgedRequestSurvivesKill9(t *testing.T) {
	const busy = "262-1001-1500"
	callers := []string{"262-1001-1009", "262-1001-1003", "262-1001-1006"} // in no order but that of arrival
	file, ctx := loneGatewayFile(t), daemontest.Context(t)
	p := startGatewayProcess(t, file)
	home := daemontest.Attach(t, p.api)
	request := func(caller string) {
		if ack := home.RequestCCBS(home, caller, busy); ack.Reject.Set {
			t.Fatalf("denied: %v", ack.Reject.Value)
		}
	}
	request(callers[0])
	request(callers[1])
	before, err := p.api.CCBS(ctx, engine.Requests{}, 0)
	daemontest.Must(t, err)
	request(callers[2])
	p.signal(syscall.SIGKILL) // straight after the acknowledgement
	_ = p.Wait()

	p = startGatewayProcess(t, file)
	after, err := p.api.CCBS(ctx, engine.Requests{}, 0)
	daemontest.Must(t, err)
	if before.Total != 4 || after.Total != 6 {
		t.Fatalf("before: %+v\nafter: %+v", before, after)
	}
	for _, r := range before.Requests {
		if !slices.ContainsFunc(after.Requests, func(kept ccbs.Info) bool {
			if kept.Queue == "B" && kept.Deadline.After(r.Deadline) {
				kept.Deadline = r.Deadline // only a guard, which is renewed when user A's side confirms the request
			}
			return kept == r
		}) {
			t.Errorf("%+v has not survived as it was: %+v", r, after.Requests)
		}
	}
	for _, r := range after.Requests {
		if r.Queue == "B" && r.UserA.String() != callers[r.Place-1] {
			t.Errorf("%v has place %d", r.UserA, r.Place)
		}
	}
	home = daemontest.Attach(t, p.api)
	home.Await(busy, `"watch":true`)
	home.Say(`{"user":%q,"state":"free"}`, callers[0])
	home.Say(`{"user":%q,"state":"free"}`, busy)
	home.AwaitRecall(callers[0])
}

func TestSignalsAndWhatSystemdIsTold(t *testing.T) {
	folder, err := os.MkdirTemp("", "isigw") // a socket's path must be short
	daemontest.Must(t, err)
	defer os.RemoveAll(folder)
	systemd, err := net.ListenPacket("unixgram", filepath.Join(folder, "notify"))
	daemontest.Must(t, err)
	defer systemd.Close()
	told := func(state string) {
		t.Helper()
		daemontest.Must(t, systemd.SetReadDeadline(time.Now().Add(daemontest.Patience)))
		for buffer, n := make([]byte, 256), 0; !strings.HasPrefix(string(buffer[:n]), state); {
			n, _, err = systemd.ReadFrom(buffer)
			daemontest.Must(t, err)
		}
	}
	p := startGatewayProcess(t, loneGatewayFile(t), "NOTIFY_SOCKET="+systemd.LocalAddr().String(), "WATCHDOG_USEC=600000")
	told("READY=1")
	told("WATCHDOG=1")
	home := daemontest.Attach(t, p.api)
	home.Call(home, "a1", "262-1001-1001", "262-1001-1002", 0)

	p.signal(syscall.SIGHUP)
	told("RELOADING=1")
	told("READY=1")
	p.awaitLog("reloaded")
	daemontest.Must(t, p.stderr.Close()) // and from here on nobody reads the log

	p.signal(syscall.SIGTERM)
	told("STOPPING=1")
	told("WATCHDOG=1\nSTATUS=draining")
	if s, err := p.api.Status(daemontest.Context(t)); err != nil || s.Calls != 1 {
		t.Errorf("while it drains: %+v, %v", s, err)
	}
	p.signal(syscall.SIGINT)
	home.Await(`"a1"`, `"released"`)
	daemontest.Must(t, p.Wait())
}
