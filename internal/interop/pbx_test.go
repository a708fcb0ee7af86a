package interop

import (
	"bufio"
	"encoding/hex"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/isigw/isigw/internal/testenv"
)

func buildPBX(t *testing.T) string {
	cc, program := testenv.Program(t, "cc"), filepath.Join(t.TempDir(), "pbx")
	if exec.Command(cc, "-E", "-include", "libpri.h", "-x", "c", "/dev/null").Run() != nil {
		testenv.Missing(t, "needs libpri.h, from libpri-dev")
	}
	if out, err := exec.Command(cc, "-Wall", "-o", program, "testdata/pbx.c", "-lpri").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return program
}

// pbx is a running testdata/pbx.c.
type pbx struct {
	in  io.Writer
	out *bufio.Scanner
}

func startPBX(t *testing.T, program, protocol string) *pbx {
	cmd := exec.CommandContext(t.Context(), program, protocol)
	in, err := cmd.StdinPipe()
	check(t, err)
	out, err := cmd.StdoutPipe()
	check(t, err)
	check(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() }) // the end of the test has killed it
	return &pbx{in, bufio.NewScanner(out)}
}

// do runs one command, and returns the events and the Q.931 messages that follow from it.
func (p *pbx) do(command string) (events []string, messages [][]byte, err error) {
	if _, err := fmt.Fprintln(p.in, command); err != nil {
		return nil, nil, err
	}
	for p.out.Scan() {
		line := p.out.Text()
		if line == "done" {
			return events, messages, nil
		}
		if digits, ok := strings.CutPrefix(line, "message "); !ok {
			events = append(events, line)
		} else if message, err := hex.DecodeString(digits); err != nil {
			return nil, nil, err
		} else {
			messages = append(messages, message)
		}
	}
	return nil, nil, fmt.Errorf("libpri's process has ended after %q: %q", command, events)
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
