// Package guest runs a program in a QEMU guest whose Linux has SCTP, for tests on machines
// whose own kernel lacks it. It needs what .ci/guest-setup installs; without that a test
// skips, or fails in CI. Under the race detector it always skips.
//
// To run a test's body in the guest:
//
//	if !guest.Enter(t, "./cmd/isigw") {
//		return
//	}
//	out, err := exec.Command("isigw", "--version").Output()
//
// To talk to a program in the guest from the host:
//
//	if !guest.Isolate(t) {
//		return
//	}
//	g := guest.Start(t, guest.Config{Program: guest.Build(t, "./cmd/isigw"), Args: args, Tap: true})
//	g.Await("link listening")
package guest

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/testenv"
)

// The addresses of a guest with a tap, and of its host: two networks on the one wire.
const (
	HostAddr   = "10.77.1.1"
	GuestAddr  = "10.77.1.2"
	HostAddr2  = "10.77.2.1"
	GuestAddr2 = "10.77.2.2"
)

const defaultTimeout = 3 * time.Minute

// Config says what a guest runs.
type Config struct {
	// Program is a static linux/amd64 binary, such as Build returns.
	Program string
	Args    []string
	// Env are NAME=value pairs.
	Env []string
	// Files are copied, under their base names, to the working directory, which is on the PATH.
	Files []string
	// Tap joins guest and host. The test must have called Isolate.
	Tap bool
	// Timeout ends the guest; the default is 3 minutes.
	Timeout time.Duration
}

// Guest is a running machine. It is ended with its test.
type Guest struct {
	t      testing.TB
	dir    string
	output *transcript
	kill   context.CancelFunc
	exited chan struct{}

	reported bool // the output is in the test's log already
}

// Start boots a guest and runs the program as root, with loopback up and busybox on the PATH.
func Start(t testing.TB, config Config) *Guest {
	t.Helper()
	qemu, kernel, busybox := requirements(t)
	g := &Guest{t: t, dir: t.TempDir(), output: newTranscript(), exited: make(chan struct{})}
	if err := writeInitrd(g.file("initrd"), kernel, busybox, config); err != nil {
		t.Fatal(err)
	}
	// Emulated, as nested virtualisation is seldom there. The three serial ports carry the
	// kernel's messages, the program's output and its exit status.
	args := []string{
		"-accel", "tcg", "-m", "768", "-nodefaults", "-no-reboot", "-display", "none",
		"-kernel", filepath.Join(kernel, "vmlinuz"), "-initrd", g.file("initrd"),
		"-append", "console=ttyS0 quiet panic=-1 mitigations=off cryptomgr.notests no_timer_check",
		"-serial", "file:" + g.file("console"), "-serial", "stdio", "-serial", "file:" + g.file("status"),
	}
	if config.Tap {
		args = append(args, "-netdev", "tap,id=wire,script=no,downscript=no,ifname="+makeTap(t),
			"-device", "virtio-net-pci,netdev=wire,romfile=")
	}
	if config.Timeout == 0 {
		config.Timeout = defaultTimeout
	}
	ctx, cancel := context.WithTimeout(context.Background(), config.Timeout)
	g.kill = cancel
	cmd := exec.CommandContext(ctx, qemu, args...)
	cmd.Stdout, cmd.Stderr = g.output, g.output
	dieWithParent(cmd)
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = cmd.Wait() // what counts is the status that the guest wrote
		close(g.exited)
	}()
	t.Cleanup(func() {
		g.Kill()
		if t.Failed() && !g.reported {
			t.Logf("output of the guest:\n%s", g.Output())
		}
	})
	return g
}

func (g *Guest) file(name string) string { return filepath.Join(g.dir, name) }

// Output returns what the program has written so far, to standard output and error.
func (g *Guest) Output() string { return g.output.String() }

// Await returns the next line of output that holds text. The test fails if the guest ends first.
func (g *Guest) Await(text string) string {
	g.t.Helper()
	for ended := false; ; {
		if line, ok := g.output.find(text); ok {
			return line
		}
		if ended {
			g.t.Fatalf("the guest ended without writing %q%s", text, g.console())
		}
		select {
		case <-g.output.grown:
		case <-g.exited:
			ended = true
		}
	}
}

// Wait returns the program's exit status. The test fails if the guest crashed or timed out.
func (g *Guest) Wait() int {
	g.t.Helper()
	<-g.exited
	text, _ := os.ReadFile(g.file("status"))
	status, err := strconv.Atoi(strings.TrimSpace(string(text)))
	if err != nil {
		g.t.Fatalf("the guest crashed or timed out before its program ended%s", g.console())
	}
	return status
}

// Kill cuts the guest's power.
func (g *Guest) Kill() {
	g.kill()
	<-g.exited
}

func (g *Guest) console() string {
	text, _ := os.ReadFile(g.file("console"))
	return "; its console ends:\n" + string(text[max(0, len(text)-2000):])
}

// requirements returns QEMU, the kernel's folder and busybox.
func requirements(t testing.TB) (qemu, kernel, busybox string) {
	t.Helper()
	if testenv.Race {
		t.Skip("guests run without the race detector, so a race run would only repeat them")
	}
	needLinux(t)
	qemu, busybox = testenv.Program(t, "qemu-system-x86_64"), testenv.Program(t, "busybox")
	if err := checkStatic(busybox); err != nil {
		testenv.Missing(t, "needs busybox-static: %v", err)
	}
	if kernel = os.Getenv("ISIGW_GUEST"); kernel == "" {
		cache, _ := os.UserCacheDir()
		kernel = filepath.Join(cache, "isigw", "guest")
	}
	if _, err := os.Stat(filepath.Join(kernel, "vmlinuz")); err != nil {
		testenv.Missing(t, "needs a guest kernel in %s: run .ci/guest-setup", kernel)
	}
	return qemu, kernel, busybox
}
