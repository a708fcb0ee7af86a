package demo

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/ladder"
	"github.com/isigw/isigw/internal/testenv"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func start(t *testing.T, options Options) *Demo {
	t.Helper()
	d, err := Start(t.Context(), options)
	must(t, err)
	t.Cleanup(func() {
		must(t, d.Close())
		if _, err := os.Stat(d.folder); !errors.Is(err, os.ErrNotExist) {
			t.Errorf("the folder is left behind: %v", err)
		}
	})
	return d
}

func played(t *testing.T) (*Demo, string) {
	t.Helper()
	d := start(t, Options{})
	var out strings.Builder
	if err := d.Play(t.Context(), &out); err != nil {
		t.Fatalf("%v\n%s", err, &out)
	}
	return d, out.String()
}

func TestOutputIsShortNarrowAndPlain(t *testing.T) {
	_, out := played(t)
	lines := strings.Split(out, "\n")
	for _, line := range lines {
		if utf8.RuneCountInString(line) > ladder.TextWidth || strings.ContainsAny(line, "\x1b✗") {
			t.Errorf("%q", line)
		}
	}
	for _, part := range []string{
		"crt.isi-forward crv=medium", "crt.isi-backward crv=total", "pre-empted on link east", "callProtectionRequest level=medium",
		"to SwMI: ccbs.recall", "isigc.setup-initiate", "to SwMI: ic.included", "isimm.ss-profile-update", "checks hold.",
	} {
		if !strings.Contains(out, part) {
			t.Errorf("it lacks %q", part)
		}
	}
	if len(lines) > 300 || t.Failed() {
		t.Errorf("%d lines:\n%s", len(lines), out)
	}
}

func edited(gateway, old, text string) func(string, string) string {
	return func(name, config string) string {
		switch {
		case name != gateway:
			return config
		case old == "":
			return config + text
		}
		return strings.ReplaceAll(config, old, text)
	}
}

// TestAFaultyGatewayFailsItsAct gives each act a gateway that is configured to do the wrong thing.
func TestAFaultyGatewayFailsItsAct(t *testing.T) {
	const circuits = "circuits: 3\n"
	for name, c := range map[string]struct {
		act  act
		edit func(string, string) string
		want []string
	}{
		"a border lowers the CRV": {protectedCall, edited("east", circuits, circuits+"    max_crv: low\n"),
			[]string{"FAILED: east is offered", "got low, want medium"}},
		"the other way": {protectedCall, edited("transit", circuits, circuits+"    max_crv: medium\n"),
			[]string{"FAILED: once it is answered"}},
		"nothing is pre-empted": {emergencyCall, edited("transit", "", "preemption: {beats: {15: nothing}}"),
			[]string{"FAILED: the emergency call is answered", "FAILED: the call with CRV low", "FAILED: a second"}},
		"total is pre-empted": {emergencyCall, edited("transit", "", "preemption: {beats: {15: total}}"),
			[]string{"FAILED: a third is refused"}},
		"no CRV crosses": {emergencyCall, edited("transit", "circuits: 30\n", "services: []\n"),
			[]string{"FAILED: the calls with CRV medium and total"}},
		"other levels": {callToPBX, edited("east", "qsig\n", "qsig\n    protection: {low: 0, medium: 1}\n    max_crv: medium\n"),
			[]string{"FAILED: its octets", "got 02 01 58 30 03 0a 01 01,", "FAILED: the extension's level"}},
		"other numbers": {callToPBX, edited("east", `"2000"`, `"3000"`), []string{"FAILED: the PBX gets"}},
		"no route":      {callToPBX, edited("west", `, {mni: 244-9, number: "2449"}`, ""), []string{"STOPPED: the call was cleared with"}},
		"CCBS is barred": {completedCall, edited("transit", circuits, circuits+"    services: [crt]\n"),
			[]string{"FAILED: the request is acknowledged", "STOPPED: the request was refused"}},
		"no CRV for the recall": {completedCall, edited("west", "crt: true, ", ""), []string{"FAILED: the caller is recalled"}},
		"a member is cut off": {groupCall, edited("transit", "{mni: 244-9,", "{mni: 244-8,"),
			[]string{"FAILED: east has a leg", "FAILED: both legs"}},
		"no Include Call": {inclusion, edited("west", ", ic: true", ""),
			[]string{"FAILED: the caller is told", "FAILED: west's SwMI", "FAILED: the newcomer"}},
		"visitors get less": {migration, edited("east", "", "visitors: {max_crv: low}"),
			[]string{"FAILED: east accepts", "FAILED: it has CRV medium"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := start(t, Options{edit: c.edit})
			var out strings.Builder
			err := d.play(t.Context(), &out, []act{c.act})
			lacks := func(part string) bool { return !strings.Contains(out.String(), part) }
			if err == nil || slices.ContainsFunc(c.want, lacks) || !lacks("checks hold") {
				t.Errorf("%v\n%s", err, &out)
			}
		})
	}
}

func TestAStuckActSaysWhatItAwaited(t *testing.T) {
	d := start(t, Options{})
	d.east.radio(calledSSI).Answers = false
	d.stage.patience = 100 * time.Millisecond
	const want = "gave up after 100ms of waiting for the first call to be answered or refused"
	var out strings.Builder
	if err := d.play(t.Context(), &out, []act{inclusion}); err == nil || err.Error() != "act 1: "+want || !strings.Contains(out.String(), want) {
		t.Errorf("%v\n%s", err, &out)
	}
}

func TestAnInterruptionEndsTheActs(t *testing.T) {
	d := start(t, Options{})
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	if err := d.Play(ctx, io.Discard); !errors.Is(err, errInterrupted) {
		t.Error(err)
	}
}

func TestALostGatewayEndsTheAct(t *testing.T) {
	d := start(t, Options{})
	must(t, d.east.gateway.Close())
	if err := d.Play(t.Context(), io.Discard); err == nil || !strings.Contains(err.Error(), "act 1: while waiting for 244-9-4711 to ring") {
		t.Error(err)
	}
}

func TestTrafficGoesOnAndStaysSmall(t *testing.T) {
	d := start(t, Options{})
	traffic, most, requests := newTraffic(d), 0, 0
	for range 150 {
		traffic.beat()
		must(t, d.stage.await(t.Context(), "a beat to settle", d.settled))
		most, requests = max(most, len(traffic.calls)), max(requests, d.transit.gateway.Status().CCBS.QueueB)
	}
	if most < 5 || most > 3*usersPerSite || requests == 0 || d.pbx.received == 0 {
		t.Errorf("at most %d calls and %d requests; %d messages for the PBX", most, requests, d.pbx.received)
	}
}

func captured(t *testing.T, d *Demo) (file []byte, records []capture.Record) {
	t.Helper()
	var buffer bytes.Buffer
	messages, err := d.WriteCapture(&buffer)
	must(t, err)
	if records = readCapture(t, buffer.Bytes()); len(records) != messages {
		t.Fatalf("%d messages are written, and %d read", messages, len(records))
	}
	return buffer.Bytes(), records
}

func readCapture(t *testing.T, file []byte) (records []capture.Record) {
	t.Helper()
	r, err := capture.NewReader(bytes.NewReader(file))
	must(t, err)
	for {
		record, err := r.Next()
		if errors.Is(err, io.EOF) {
			return records
		}
		must(t, err)
		records = append(records, record.Clone())
	}
}

func TestCaptureHasEachMessageOnce(t *testing.T) {
	d, _ := played(t)
	// The links count for themselves, as their messages arrive.
	arrived := d.pbx.link.Status().MessagesReceived
	for _, end := range []struct {
		*site
		link string
	}{{d.west, "transit"}, {d.transit, "west"}, {d.transit, "east"}, {d.east, "transit"}, {d.east, pbxName}} {
		arrived += end.gateway.Link(end.link).MessagesReceived
	}
	if _, records := captured(t, d); uint64(len(records)) != arrived {
		t.Errorf("%d messages have arrived, and the capture has %d", arrived, len(records))
	}
}

func TestStockTsharkReadsTheCapture(t *testing.T) {
	tshark := testenv.Program(t, "tshark")
	d, _ := played(t)
	file, records := captured(t, d)
	home := t.TempDir() // keeps the user's preferences and plugins out
	cmd := exec.CommandContext(t.Context(), tshark, "-r", "-", "-T", "fields",
		"-e", "q931.message_type", "-e", "q932.ros.global", "-e", "qsig.cpi.cpiProtectionLevel", "-e", "_ws.malformed", "-e", "_ws.expert.message")
	cmd.Stdin, cmd.Env = bytes.NewReader(file), append(os.Environ(), "HOME="+home, "XDG_CONFIG_HOME="+home)
	out, err := cmd.Output()
	must(t, err)
	var packets, invokes int
	var levels string
	for line := range strings.Lines(string(out)) {
		fields := strings.Split(strings.TrimRight(line, "\r\n"), "\t")
		packets, invokes, levels = packets+1, invokes+strings.Count(fields[1], "0.4.0.392.0"), levels+fields[2]
		// Without our dissector it can only say that it does not know the ISI operation's argument.
		remarks := strings.Trim(strings.ReplaceAll(fields[4], "Undecoded INV: 0.4.0.392.0", ""), ", ")
		if fields[0] == "" || fields[3] != "" || remarks != "" {
			t.Errorf("packet %d: %q", packets, fields)
		}
	}
	want := 0
	for _, r := range records {
		want += bytes.Count(r.Data, []byte{0x06, 0x05, 0x04, 0x00, 0x83, 0x08, 0x00})
	}
	if packets != len(records) || invokes != want || want == 0 || levels != "23" {
		t.Errorf("%d of %d packets, %d of %d ISI operations, protection levels %q", packets, len(records), invokes, want, levels)
	}
}
