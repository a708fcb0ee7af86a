package link_test

import (
	"errors"
	"maps"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/link/iua"
	"github.com/isigw/isigw/internal/link/iua/sgsim"
	"github.com/isigw/isigw/internal/link/linktest"
	"github.com/isigw/isigw/internal/testenv"
)

// tshark returns, for each field, its values in what the connecting end sent, sorted and
// without repeats. It fails the test for any faulty packet of either end.
func (r *relay) tshark(t *testing.T, fields ...string) map[string]string {
	r.stop()
	faults := []string{"_ws.malformed", "sctp.checksum.status", "udp.srcport"}
	args := []string{"-n", "-r", "-", "-T", "fields", "-o", "sctp.checksum:CRC-32C", "-o", "iua.use_gsm_sapi_values:FALSE"}
	for _, field := range slices.Concat(faults, fields) {
		args = append(args, "-e", field)
	}
	cmd := exec.Command(testenv.Program(t, "tshark"), args...)
	cmd.Stdin = &r.capture
	out, err := cmd.Output()
	if failed, ok := errors.AsType[*exec.ExitError](err); ok {
		t.Fatalf("%v: %s", err, failed.Stderr)
	}
	check(t, err)
	values := make([][]string, len(fields))
	for line := range strings.Lines(string(out)) {
		row := strings.Split(strings.TrimRight(line, "\r\n"), "\t")
		if row[0] != "" || row[1] != "1" {
			t.Errorf("malformed, or with a bad checksum: %q", row)
		}
		for i, cell := range row[len(faults):] {
			if cell != "" && row[2] == strconv.Itoa(capturedClient) {
				values[i] = append(values[i], strings.Split(cell, ",")...)
			}
		}
	}
	read := map[string]string{}
	for i, field := range fields {
		slices.Sort(values[i])
		read[field] = strings.Join(slices.Compact(values[i]), " ")
	}
	return read
}

func (r *relay) expect(t *testing.T, want map[string]string) {
	for field, got := range r.tshark(t, slices.Collect(maps.Keys(want))...) {
		if got != want[field] {
			t.Errorf("%s is %q, want %q", field, got, want[field])
		}
	}
}

func TestTsharkReadsSCTPOverUDP(t *testing.T) {
	sc, cc := kind("sctp+udp").configs(t, "127.0.0.1")
	server := linktest.StartFunc(t, sc, linktest.Echo)
	r, url := startRelay(t, server.URL(), nil)
	client := dial(t, cc, url)
	client.WaitUp()
	client.MustSend(setup)
	client.Expect(setup)
	client.Close()
	server.WaitDown(link.ErrPeerClosed)
	r.expect(t, map[string]string{
		"sctp.data_payload_proto_id":      "13",
		"sctp.init_nr_out_streams":        "1",
		"sctp.data_i_bit":                 "1",
		"q931.called_party_number.digits": "123",
	})
}

func TestTsharkReadsIUA(t *testing.T) {
	sent := make(chan iua.Kind, 1000)
	g, gatewayURL, err := sgsim.Start(sgsim.Config{InterfaceID: 7, Trace: func(fromASP bool, b []byte) {
		if m, _ := iua.Parse(b); fromASP {
			sent <- m.Kind
		}
	}})
	check(t, err)
	t.Cleanup(g.Close)
	await := func(kind iua.Kind) {
		for linktest.Next(t, sent, "an IUA message") != kind {
			continue
		}
	}
	r, url := startRelay(t, gatewayURL, nil)
	asp := dial(t, iuaConfig(), url)
	asp.WaitUp()
	asp.MustSend(setup)
	await(iua.Heartbeat)
	g.Inject(iua.Message{Kind: iua.Heartbeat}.With(iua.TagHeartbeatData, []byte("odd")))
	await(iua.HeartbeatAck)
	g.Inject(iua.Message{Kind: 0x0901})
	await(iua.Error)
	asp.Close()
	r.expect(t, map[string]string{
		"sctp.data_payload_proto_id":      "1",
		"sctp.data_sid":                   "0x0000 0x0001",
		"iua.message_class":               "0 3 4 5",
		"iua.message_type":                "0 1 2 3 5 6 8",
		"iua.int_interface_identifier":    "0x00000007",
		"iua.dlci_sapi":                   "0x00",
		"iua.dlci_tei":                    "0x00",
		"iua.dlci_one_bit":                "1",
		"iua.traffic_mode_type":           "0x00000001",
		"iua.release_reason":              "0x00000000",
		"iua.error_code":                  "3",
		"q931.called_party_number.digits": "123",
	})
}
