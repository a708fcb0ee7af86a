package system

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/guest"
	"github.com/isigw/isigw/internal/testenv"
)

// patience is how long a test waits for anything before it fails.
const patience = 45 * time.Second

// binaryVariable hands the binary to the tests that run again in a namespace.
const binaryVariable = "ISIGW_TEST_BINARY"

var buildFolder string

func TestMain(m *testing.M) {
	// The tests mostly wait, so more run at once than there are cores. The command line may say otherwise.
	_ = flag.Set("test.parallel", "8")
	defer func() { _ = os.RemoveAll(buildFolder) }()
	m.Run()
}

// build makes the binary as a guest needs it, so that the two builds share their cache.
var build = sync.OnceValue(func() (err error) {
	if os.Getenv(binaryVariable) != "" {
		return nil
	}
	if buildFolder, err = os.MkdirTemp("", "isigw-system"); err != nil {
		return err
	}
	path := filepath.Join(buildFolder, "isigw")
	cmd := exec.Command("go", "build", "-ldflags=-s", "-o", path, "../../cmd/isigw")
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%v: %w\n%s", cmd, err, out)
	}
	return os.Setenv(binaryVariable, path)
})

func binaryPath() string {
	if guest.Inside() {
		return "isigw"
	}
	return os.Getenv(binaryVariable)
}

// begin starts each test.
func begin(t *testing.T) {
	t.Helper()
	if testenv.Race || testing.Short() {
		t.Skip("runs the real binary in real time, which neither -race nor -short is for")
	}
	t.Parallel()
}

// isolated runs a test's body in a network of its own, where any port is free.
func isolated(body func(*testing.T)) func(*testing.T) {
	return func(t *testing.T) {
		begin(t)
		must(t, build())
		if guest.Isolate(t) {
			body(t)
		}
	}
}

// overEachScheme runs a body for each transport that needs nothing of the kernel.
func overEachScheme(t *testing.T, body func(t *testing.T, scheme string)) {
	begin(t)
	for _, scheme := range []string{"sctp+udp", "tcp"} {
		t.Run(scheme, isolated(func(t *testing.T) { body(t, scheme) }))
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// await waits for a condition, which says what is in the way until it holds.
func await(t *testing.T, obstacle func() error) {
	t.Helper()
	for start := time.Now(); ; time.Sleep(min(2*time.Millisecond+time.Since(start)/10, 50*time.Millisecond)) {
		err := obstacle()
		if err == nil {
			return
		}
		if time.Since(start) > patience {
			t.Fatalf("after %v: %v", patience, err)
		}
	}
}

func unless(holds bool, format string, args ...any) error {
	if holds {
		return nil
	}
	return fmt.Errorf(format, args...)
}
