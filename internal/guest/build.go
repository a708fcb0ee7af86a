package guest

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/isigw/isigw/internal/testenv"
)

const insideVariable = "ISIGW_IN_GUEST"

// Inside tells whether this process runs in a guest.
func Inside() bool { return os.Getenv(insideVariable) != "" }

// Build compiles a command for the guest. The package is relative to the top of the checkout.
func Build(t testing.TB, pkg string) string {
	t.Helper()
	return compile(t, testenv.Root(t), filepath.Base(pkg), pkg, "build")
}

// BuildTest compiles the tests of the calling package for the guest.
func BuildTest(t testing.TB) string {
	t.Helper()
	return compile(t, ".", "guest.test", ".", "test", "-c", "-vet=off")
}

func compile(t testing.TB, dir, name, pkg string, verb ...string) string {
	t.Helper()
	requirements(t)
	path := filepath.Join(t.TempDir(), name)
	cmd := exec.Command(testenv.Program(t, "go"), append(verb, "-ldflags=-s", "-o", path, pkg)...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "CGO_ENABLED=0", "GOOS=linux", "GOARCH=amd64")
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %v\n%s", cmd, err, out)
	}
	return path
}

// Enter returns true in a guest. On the host it runs the calling test in a guest,
// takes over its outcome, and returns false. The commands, such as "./cmd/isigw", are
// built and put on the guest's PATH. Nothing else of the checkout is there.
// Each call boots a guest, so make one test with subtests rather than several tests.
func Enter(t *testing.T, commands ...string) bool {
	t.Helper()
	if Inside() {
		return true
	}
	config := Config{Program: BuildTest(t), Args: onlyThis(t), Env: []string{"CI=" + os.Getenv("CI")}}
	for _, command := range commands {
		config.Files = append(config.Files, Build(t, command))
	}
	g := Start(t, config)
	succeeded := g.Wait() == 0
	g.reported = true
	adopt(t, succeeded, g.Output())
	return false
}

// onlyThis returns the arguments with which a test binary runs just this test.
func onlyThis(t testing.TB) []string {
	levels := strings.Split(t.Name(), "/")
	for i, level := range levels {
		levels[i] = "^" + regexp.QuoteMeta(level) + "$"
	}
	// A choice of subtests on the command line holds there too.
	if chosen := strings.Split(flag.Lookup("test.run").Value.String(), "/"); len(chosen) > len(levels) {
		levels = append(levels, chosen[len(levels):]...)
	}
	return []string{"-test.v", "-test.run=" + strings.Join(levels, "/")}
}

// adopt gives a test the outcome of its run in another process.
func adopt(t testing.TB, succeeded bool, output string) {
	t.Helper()
	switch {
	case succeeded && strings.Contains(output, "--- PASS: "+t.Name()+" "):
		t.Log("\n" + output)
	case succeeded && strings.Contains(output, "--- SKIP: "+t.Name()+" "):
		t.Skipf("skipped:\n%s", output) // what must not skip in CI has failed there
	default:
		t.Fatalf("failed:\n%s", output)
	}
}
