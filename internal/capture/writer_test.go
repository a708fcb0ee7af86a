package capture

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/testenv"
)

var (
	epoch = time.Date(2026, 3, 1, 14, 2, 0, 123456789, time.UTC)

	isiAlerting = unhex("08028001011c219faa06800100820100a11602010106050400830800300a80010381010382020360")
	qsigSetup   = unhex("0802000105a104038090a31c199faa068001008201018b0100a10b02010102015830030a0103")
	proceeding  = unhex("08028001021803a98381")
)

func unhex(s string) []byte {
	b, err := hex.DecodeString(s)
	if err != nil {
		panic(err)
	}
	return b
}

func sampleRecords(start time.Time) []Record {
	records := []Record{
		{Node: "a", Kind: Event, Link: "north", Data: []byte(`{"event":"link-up"}`)},
		{Node: "a", Kind: Home, Dir: In, Data: []byte(`{"call":"a1"}`)},
		{Node: "a", Link: "north", Peer: "b & c=é", Dir: In, Data: isiAlerting},
		{Node: "a", Link: "north", Peer: "b & c=é", Dir: In, Data: isiAlerting},
		{Node: "a", Link: "pbx", Dir: Out, Data: qsigSetup},
		{Node: "a", Link: "pbx", Dir: In, Data: proceeding},
		{Node: "b", Link: "pbx", Dir: In, Data: proceeding},
		{Node: "a", Kind: Home, Dir: Out, Data: bytes.Repeat([]byte("not JSON "), 20000)},
	}
	for i := range records {
		records[i].Time = start.Add(time.Duration(i) * time.Millisecond)
	}
	return records
}

func write(t testing.TB, records []Record) []byte {
	t.Helper()
	var file bytes.Buffer
	w := NewWriter(&file)
	for _, r := range records {
		if err := w.Write(r); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func tempFile(t *testing.T, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "capture")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func tool(t *testing.T, name string, args ...string) []byte {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.Command(testenv.Program(t, name), args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", name, err, &stderr)
	}
	return out
}

func wantRecords(t *testing.T, file []byte, want []Record) {
	t.Helper()
	got, err := ReadAll(bytes.NewReader(file))
	if err != nil || len(got) != len(want) {
		t.Fatalf("read %d records, want %d; %v", len(got), len(want), err)
	}
	show := func(r Record) string {
		return fmt.Sprintf("%d %q %q %q %s %s", r.Time.UnixNano(), r.Node, r.Link, r.Peer, r.Dir, r.Kind)
	}
	for i := range want {
		if show(got[i]) != show(want[i]) || !bytes.Equal(got[i].Data, want[i].Data) {
			t.Fatalf("record %d is %s %.20x, want %s %.20x", i, show(got[i]), got[i].Data, show(want[i]), want[i].Data)
		}
	}
}

func TestRecordsComeBackExactly(t *testing.T) {
	records := append(sampleRecords(epoch), Record{Time: epoch, Link: "odd", Dir: In, Data: []byte{0xff}}, Record{Time: epoch})
	wantRecords(t, write(t, records), records)
}

func TestMoreLinksThanASectionHolds(t *testing.T) {
	var records []Record
	for i := range maxInterfaces + 2 {
		records = append(records, Record{Time: epoch, Link: fmt.Sprint(i), Dir: Out, Data: proceeding})
	}
	wantRecords(t, write(t, records), records)
}

func TestWriterRefusesWhatIsTooLarge(t *testing.T) {
	if NewWriter(&bytes.Buffer{}).Write(Record{Data: make([]byte, MaxData+1)}) == nil {
		t.Error("no error")
	}
}

func TestTsharkReadsMergedFilesWithoutComplaint(t *testing.T) {
	first, second := sampleRecords(epoch), sampleRecords(epoch.Add(time.Second))
	merged := tool(t, "mergecap", "-w", "-", tempFile(t, write(t, first)), tempFile(t, write(t, second)))
	wantRecords(t, merged, append(first, second...))

	args := []string{"-r", tempFile(t, merged), "-o", "sctp.checksum:CRC-32C", "-o", "ip.check_checksum:TRUE", "-T", "fields"}
	for _, field := range strings.Fields(`frame.interface_name frame.packet_flags_direction ip.checksum.status sctp.checksum.status
		q932.ros.global qsig.cpi.cpiProtectionLevel _ws.malformed sctp.retransmission frame.time_epoch`) {
		args = append(args, "-e", field)
	}
	var got []string
	for line := range strings.Lines(string(tool(t, "tshark", args...))) {
		got = append(got, strings.Join(strings.Fields(line), " "))
	}
	want := `event 0x00000000 1 1 T.123456789
home 0x00000001 1 1 T.124456789
north 0x00000001 1 1 0.4.0.392.0 T.125456789
north 0x00000001 1 1 0.4.0.392.0 T.126456789
pbx 0x00000002 1 1 3 T.127456789
pbx 0x00000001 1 1 T.128456789
pbx 0x00000001 1 1 T.129456789` + strings.Repeat("\nhome 0x00000002 1 1 T.130456789", 3)
	want = strings.ReplaceAll(want, "T", fmt.Sprint(epoch.Unix())) + "\n" + strings.ReplaceAll(want, "T", fmt.Sprint(epoch.Unix()+1))
	if text := strings.Join(got, "\n"); text != want {
		t.Errorf("tshark read\n%s\nwant\n%s", text, want)
	}
}
