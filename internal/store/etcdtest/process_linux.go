package etcdtest

import (
	"os/exec"
	"syscall"
)

// dieWithParent keeps a test that crashes or times out from leaving servers behind.
func dieWithParent(process *exec.Cmd) {
	process.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
}
