//go:build unix

package main

import (
	"bufio"
	"io"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/isigw/isigw/internal/daemon/daemontest"
)

func TestServedDemoHasConsolesAndStopsCleanly(t *testing.T) {
	var stderr strings.Builder
	temporary := t.TempDir()
	cmd := exec.CommandContext(t.Context(), "isigw", "demo", "--serve") // TestMain has put it on the PATH
	cmd.Env, cmd.Stderr = append(os.Environ(), "TMPDIR="+temporary), &stderr
	out, err := cmd.StdoutPipe()
	daemontest.Must(t, err)
	daemontest.Must(t, cmd.Start())
	var urls []string
	for lines := bufio.NewScanner(out); lines.Scan() && !strings.Contains(lines.Text(), "Ctrl-C"); {
		if _, address, found := strings.Cut(lines.Text(), "http://"); found {
			urls = append(urls, "http://"+address)
		}
	}
	answers := func(url, part string) bool {
		response, err := http.Get(url)
		daemontest.Must(t, err)
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		return err == nil && strings.Contains(string(body), part)
	}
	for _, url := range urls {
		if !answers(url, "<title>isigw</title>") {
			t.Errorf("%s has no console", url)
		}
		daemontest.Eventually(t, url+" has calls", func() bool { return answers(url+"/v1/calls", `"answered"`) })
	}
	daemontest.Must(t, cmd.Process.Signal(os.Interrupt))
	err = cmd.Wait()
	if left, _ := os.ReadDir(temporary); err != nil || len(urls) != 3 || len(left) > 0 || stderr.Len() > 0 {
		t.Errorf("it ends with %v after printing %q, leaves %v, and says %q", err, urls, left, &stderr)
	}
}
