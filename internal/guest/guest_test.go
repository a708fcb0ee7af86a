package guest_test

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/isigw/isigw/internal/guest"
	"github.com/isigw/isigw/internal/testenv"
)

func TestProgramGetsItsInputsAndReturnsItsStatus(t *testing.T) {
	if !guest.Isolate(t) {
		return
	}
	file := filepath.Join(t.TempDir(), "note")
	if err := os.WriteFile(file, []byte("from a file\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	script := `cat note; echo "$WORD" >&2; grep -o ^SCTP /proc/net/protocols | head -n 1; ping -c 1 ` + guest.HostAddr2 + ` >/dev/null && exit 7`
	g := guest.Start(t, guest.Config{
		Program: testenv.Program(t, "busybox"), Args: []string{"sh", "-c", script},
		Env: []string{"WORD=it's $literal"}, Files: []string{file}, Tap: true,
	})
	if line := g.Await("file"); line != "from a file" {
		t.Errorf("line %q", line)
	}
	if status, want := g.Wait(), "from a file\nit's $literal\nSCTP\n"; status != 7 || g.Output() != want {
		t.Errorf("status %d, output %q", status, g.Output())
	}
}

func TestEnterBringsCommands(t *testing.T) {
	if !guest.Enter(t, "./internal/guest/testdata/greet") {
		return
	}
	if out, err := exec.Command("greet").Output(); err != nil || string(out) != "hello\n" {
		t.Errorf("output %q, error %v", out, err)
	}
}

func TestACutCableLosesPacketsUntilItIsMended(t *testing.T) {
	if !guest.Isolate(t) {
		return
	}
	site := guest.NewSite(t)
	cable := site.NewCable()
	var far net.PacketConn
	var err error
	if site.Do(func() { far, err = net.ListenPacket("udp", cable.Far+":9") }); err != nil {
		t.Fatal(err)
	}
	near, err := net.Dial("udp", cable.Far+":9")
	if err != nil {
		t.Fatal(err)
	}
	send := func(text string) {
		if _, err := near.Write([]byte(text)); err != nil {
			t.Fatal(err)
		}
	}
	expect := func(want string) {
		b := make([]byte, 16)
		if n, _, err := far.ReadFrom(b); err != nil || string(b[:n]) != want {
			t.Fatalf("got %q, %v; want %q", b[:n], err, want)
		}
	}
	send("before")
	expect("before")
	cable.Cut()
	send("lost")
	cable.Mend()
	send("after")
	expect("after")
}
