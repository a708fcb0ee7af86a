//go:build !linux

package guest

import (
	"errors"
	"os"
	"os/exec"
	"testing"

	"github.com/isigw/isigw/internal/testenv"
)

func needLinux(t testing.TB) {
	t.Helper()
	testenv.Missing(t, "needs Linux")
}

func dieWithParent(*exec.Cmd) {}

func unshare(*exec.Cmd) {}

func newNamespace() (*os.File, error) { return nil, errors.ErrUnsupported }

func threadID() int { return 0 }

func inNamespace(*os.File, func()) error { return errors.ErrUnsupported }

func limitFrames(string) error { return errors.ErrUnsupported }
