package main

import (
	"bufio"
	"io"
	"strings"
	"testing"

	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/daemon/daemontest"
)

func TestLiveCommandsPrintAtOnceAndEndWithTheGateway(t *testing.T) {
	for command, want := range map[string]string{
		"trace 1002 --last 5m":        "isiic.connect",
		"trace 1002 --last 5m --json": `"pdu":"isiic.connect"`,
		"calls records --follow":      `home:a\x1b[2J > home:g1`,
	} {
		g := daemontest.Start(t, `node: {mni: 262-1001, number: "2621"}`, daemon.Options{})
		home := g.Home()
		reader, writer := io.Pipe()
		code := make(chan int, 1)
		go func() {
			defer writer.Close()
			code <- execute(daemontest.Context(t), append(strings.Fields(command), "--api", g.URL()), nil, writer, io.Discard)
		}()
		home.Say(`{"call":"a\u001b[2J","pdus":[{"pdu":"isiic.setup","calling":"262-1001-1001","called":"262-1001-1002"}]}`)
		handle := home.Await(`"offered"`).Call
		home.Say(`{"call":%q,"pdus":[{"pdu":"isiic.connect"}]}`, handle)
		home.HangUp(handle, "user-request")
		lines, text := bufio.NewScanner(reader), ""
		for !strings.Contains(text, want) && lines.Scan() {
			text += lines.Text() + "\n"
		}
		go func() { _, _ = io.Copy(io.Discard, reader) }()
		daemontest.Must(t, g.Close())
		if code := <-code; code != 0 || !strings.Contains(text, want) || strings.Contains(text, "\x1b") {
			t.Errorf("%s: exit code %d after\n%s", command, code, text)
		}
	}
}
