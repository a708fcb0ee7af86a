package link_test

import (
	"bufio"
	"fmt"
	"net"
	"os/exec"
	"path/filepath"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/guest"
	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/link/linktest"
	"github.com/isigw/isigw/internal/testenv"
)

func buildUsrsctpPeer(t *testing.T) string {
	cc, program := testenv.Program(t, "cc"), filepath.Join(t.TempDir(), "usrsctp-peer")
	if exec.Command(cc, "-E", "-include", "usrsctp.h", "-x", "c", "/dev/null").Run() != nil {
		testenv.Missing(t, "needs usrsctp.h, from libusrsctp-dev")
	}
	if out, err := exec.Command(cc, "-Wall", "-o", program, "testdata/usrsctp-peer.c", "-lusrsctp").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return program
}

// usrsctp is one way to run testdata/usrsctp-peer.c against a link.
type usrsctp struct {
	program, role, host string
	udpPort             int // ours is the next
}

type usrsctpProcess struct {
	t     *testing.T
	lines chan string
	kill  func()
}

func (u usrsctp) start(t *testing.T) usrsctpProcess {
	cmd := exec.Command(u.program, u.role, u.host, "2905", strconv.Itoa(u.udpPort), strconv.Itoa(u.udpPort+1))
	out, err := cmd.StdoutPipe()
	check(t, err)
	cmd.Stderr = cmd.Stdout
	check(t, cmd.Start())
	p := usrsctpProcess{t, make(chan string, 1000), sync.OnceFunc(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})}
	t.Cleanup(p.kill)
	go func() {
		for lines := bufio.NewScanner(out); lines.Scan(); {
			p.lines <- lines.Text()
		}
	}()
	if u.role == "listen" {
		p.expect("listening")
	}
	return p
}

func (p usrsctpProcess) expect(want string) {
	p.t.Helper()
	if got := linktest.Next(p.t, p.lines, "usrsctp to say "+want); got != want {
		p.t.Fatalf("usrsctp says %q, want %q", got, want)
	}
}

func (u usrsctp) join(t *testing.T, config link.Config) (ours *linktest.End, peer usrsctpProcess) {
	url := func(udpPort int) string {
		return "sctp+udp://" + net.JoinHostPort(u.host, strconv.Itoa(udpPort)) + "?sctp-port=2905"
	}
	if u.role == "listen" {
		peer = u.start(t)
		ours = dial(t, config, url(u.udpPort))
	} else {
		config.Listen = url(u.udpPort + 1)
		ours = linktest.Start(t, config)
		peer = u.start(t)
	}
	peer.expect("up")
	ours.WaitUp()
	return ours, peer
}

func TestUsrsctp(t *testing.T) {
	// usrsctp binds every address, and opens raw sockets if it may.
	if !guest.Isolate(t) {
		return
	}
	program, port := buildUsrsctpPeer(t), 9000
	var running sync.WaitGroup
	defer running.Wait()
	for _, host := range []string{"127.0.0.1", "::1"} {
		for _, role := range []string{"listen", "connect"} {
			for name, test := range map[string]func(usrsctp, *testing.T){
				"echo": usrsctp.echo, "ends": usrsctp.ends, "restart": usrsctp.restart,
			} {
				port += 2
				u := usrsctp{program, role, host, port}
				// They mostly wait, so all run at once, whatever the limit on parallel tests.
				running.Go(func() { t.Run(name+"/"+role+"/"+host, func(t *testing.T) { test(u, t) }) })
			}
		}
	}
}

func (u usrsctp) echo(t *testing.T) {
	ours, peer := u.join(t, once(beating(link.Config{})))
	const count = 300
	for i := range count {
		ours.MustSend(mixed(i))
	}
	for i := range count {
		peer.expect(fmt.Sprintf("message %d 0 13", len(mixed(i))))
		ours.Expect(mixed(i))
	}
	outliveHeartbeats(t, ours)
	ours.Close()
	peer.expect("shut down")
}

func (u usrsctp) ends(t *testing.T) {
	for _, c := range []struct {
		order  string
		reason error
		says   string
	}{
		{"!shutdown", link.ErrPeerClosed, "shut down"},
		{"!abort", link.ErrPeerAborted, "aborted"},
		{"!long", link.ErrTooLong, "aborted"},
	} {
		ours, peer := u.join(t, once(link.Config{Misses: 20}))
		ours.MustSend([]byte(c.order))
		peer.expect(fmt.Sprintf("message %d 0 13", len(c.order)))
		ours.WaitDown(c.reason)
		peer.expect(c.says)
		ours.Close()
		peer.kill()
	}
}

func (u usrsctp) restart(t *testing.T) {
	// No heartbeat may find the peer gone before it is back.
	ours, peer := u.join(t, link.Config{Heartbeat: time.Hour, BackoffMax: 20 * time.Millisecond, CloseTimeout: time.Millisecond})
	peer.kill()
	peer = u.start(t)
	reason := link.ErrPeerRestarted
	if u.role == "listen" {
		// A listener only says that it knows no such association, which proves no restart.
		ours.MustSend(setup)
		reason = link.ErrPeerAborted
	}
	ours.WaitDown(reason)
	peer.expect("up")
	if restarted := ours.WaitUp().Restarted; restarted != (u.role == "connect") {
		t.Errorf("restarted is %v", restarted)
	}
	ours.MustSend(setup)
	ours.Expect(setup)
}
