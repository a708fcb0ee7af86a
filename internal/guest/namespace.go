package guest

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/isigw/isigw/internal/testenv"
)

const isolatedVariable = "ISIGW_IN_NAMESPACE"

func isolated() bool { return os.Getenv(isolatedVariable) != "" }

// Isolate returns true in a private network namespace, where loopback is up and the test
// and its children may change the network. Outside, it runs the calling test again in such
// a namespace, takes over its outcome, and returns false.
// A guest's network is private already.
func Isolate(t *testing.T) bool {
	t.Helper()
	if Inside() {
		return true
	}
	needLinux(t)
	testenv.Program(t, "ip")
	if isolated() {
		IP(t, "link set lo up")
		return true
	}
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	var output strings.Builder
	cmd := exec.Command(self, append(onlyThis(t), "-test.timeout=5m")...)
	cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), isolatedVariable+"=1"), &output, &output
	unshare(cmd)
	if err := cmd.Start(); err != nil {
		testenv.Missing(t, "needs user and network namespaces: %v", err)
	}
	adopt(t, cmd.Wait() == nil, output.String())
	return false
}

// IP runs ip(8) with the words of a command, in a guest or after Isolate and nowhere else.
func IP(t testing.TB, command string) {
	t.Helper()
	needOwnNetwork(t)
	if err := ip(command); err != nil {
		t.Fatal(err)
	}
}

func ip(command string) error {
	if out, err := exec.Command("ip", strings.Fields(command)...).CombinedOutput(); err != nil {
		return fmt.Errorf("ip %s: %w\n%s", command, err, out)
	}
	return nil
}

func needOwnNetwork(t testing.TB) {
	t.Helper()
	if !isolated() && !Inside() {
		t.Fatal("the network may be changed only in a guest or after guest.Isolate")
	}
}

var taps atomic.Int32

func makeTap(t testing.TB) string {
	t.Helper()
	tun, err := os.OpenFile("/dev/net/tun", os.O_RDWR, 0)
	if err != nil {
		testenv.Missing(t, "needs a tap device: %v", err)
	}
	_ = tun.Close()
	name := fmt.Sprint("guest", taps.Add(1))
	IP(t, "tuntap add mode tap name "+name)
	t.Cleanup(func() { IP(t, "link delete "+name) })
	IP(t, "addr add "+HostAddr+"/24 dev "+name)
	IP(t, "addr add "+HostAddr2+"/24 dev "+name)
	IP(t, "link set "+name+" up")
	return name
}
