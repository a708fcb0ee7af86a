package capture

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"github.com/isigw/isigw/internal/testenv"
)

func read(t testing.TB, file []byte) ([]Record, Contents) {
	t.Helper()
	r, err := NewReader(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	var records []Record
	for {
		rec, err := r.Next()
		if errors.Is(err, io.EOF) {
			return records, r.Contents()
		} else if err != nil {
			t.Fatal(err)
		}
		records = append(records, rec.Clone())
	}
}

func wantMessages(t *testing.T, got []Record, want ...[]byte) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(r Record, b []byte) bool { return bytes.Equal(r.Data, b) }) {
		t.Errorf("got %v\nwant %v", got, want)
	}
}

type readerCase struct {
	link    linkType
	packets [][]byte
	want    [][]byte
}

func readerCases() map[string]readerCase {
	a, b, c := isiAlerting, proceeding, qsigSetup
	list := func(items ...[]byte) [][]byte { return items }
	one := forward(data(3, 1, 13, a))
	framed := func(link linkType, header string) readerCase {
		return readerCase{link, list(slices.Concat(unhex(header), one, []byte{1, 2, 3, 4})), list(a)}
	}
	whole := sctpPacket(7, data(3, 1, 13, a))
	fragment := func(offset uint16, more layers.IPv4Flag, part []byte) []byte {
		h := ipv4Header(1, 2, 132)
		h.Id, h.FragOffset, h.Flags = 9, offset/8, more
		return serialize(h, gopacket.Payload(part))
	}
	noChecksum := slices.Concat(whole[:8], zeros[:], whole[12:])
	iua := slices.Concat(unhex("010005020000002800010008000000010005000800010000000e000e"), b, []byte{0, 0})
	stream := slices.Concat(tpkt(a), tpkt(nil), tpkt(b), tpkt(c))
	const wraps = 0xfffffff8
	return map[string]readerCase{
		"ethernet":       framed(linkEthernet, "0200000000010200000000020800"),
		"two VLAN tags":  framed(linkEthernet, "02000000000102000000000288a80001810000020800"),
		"cooked":         framed(linkCooked, "00000001000602000000000100000800"),
		"cooked v2":      framed(linkCooked2, "0800000000000001000100060200000000010000"),
		"BSD loopback":   framed(linkNull, "02000000"),
		"LAPD":           {linkLAPD, list(append(unhex("00010204"), b...), unhex("00010102")), list(b)},
		"IPv6 options":   {linkRaw, list(ipv6(60, unhex("8400010400000000"), whole)), list(a)},
		"IPv6 fragments": {linkRaw, list(ipv6(44, unhex("8400002000000009"), whole[32:]), ipv6(44, unhex("8400000100000009"), whole[:32])), list(a)},
		"IPv4 fragments": {linkRaw, list(fragment(32, 0, whole[32:]), fragment(0, 1, whole[:16]), fragment(16, 1, whole[16:32])), list(a)},

		"bundled":                         {linkRaw, list(forward(chunk(3, 0, []uint32{1, 2, 0}, nil), data(3, 1, 13, b), data(3, 2, 13, b))), list(b, b)},
		"retransmitted":                   {linkRaw, list(one, forward(data(3, 1, 13, a), data(3, 2, 13, b)), one), list(a, b)},
		"retransmitted on the other path": {linkRaw, list(one, ipv4(11, 12, 132, sctpPacket(0xabcdef01, data(3, 1, 13, a)))), list(a)},
		"one tag both ways":               {linkRaw, list(one, ipv4(2, 1, 132, sctpPacket(0xabcdef01, data(3, 1, 13, a)))), list(a, a)},
		"peer restart":                    {linkRaw, list(one, ipv4(1, 2, 132, sctpPacket(0x12345678, data(3, 1, 13, a)))), list(a, a)},
		"fragments out of order, over the wrap": {linkRaw, list(forward(data(1, 1, 13, a[20:])), forward(data(2, 1<<32-1, 13, a[:7])),
			forward(data(1, 1, 13, a[20:])), forward(data(0, 0, 13, a[7:20]))), list(a)},
		"starts inside a message": {linkRaw, list(forward(data(1, 1, 13, a[20:]), data(3, 2, 13, b))), list(b)},
		"interleaved I-DATA": {linkRaw, list(forward(chunk(64, 2, []uint32{1, 0, 5, 13}, a[:9]), chunk(64, 3, []uint32{2, 1 << 16, 5, 13}, b),
			chunk(64, 1, []uint32{3, 0, 5, 1}, a[9:]))), list(b, a)},
		"another PPID, then damage": {linkRaw, list(forward(data(3, 1, 99, []byte("hello")), data(3, 2, 99, a), data(3, 3, 99, a[1:]))), list(a, a[1:])},
		"IUA":                       {linkRaw, list(forward(data(3, 1, 1, unhex("0100030100000008")), data(3, 2, 1, iua))), list(b)},
		"UDP on any port":           {linkRaw, list(udp(53, bytes.Repeat([]byte{1}, 40)), udp(31000, whole)), list(a)},
		"UDP, zero checksum":        {linkRaw, list(udp(31000, noChecksum)), list(a)},

		"TPKT split anywhere":       {linkRaw, list(tcp(wraps, stream[:2]), tcp(wraps+2, stream[2:50]), tcp(42, stream[50:])), list(a, b, c)},
		"TPKT reordered and resent": {linkRaw, list(tcp(0, stream[:10]), tcp(50, stream[50:]), tcp(5, stream[5:55]), tcp(0, stream)), list(a, b, c)},
		"TPKT joined late":          {linkRaw, list(tcp(9, stream[9:])), list(b, c)},
		"TPKT segment lost":         {linkRaw, list(tcp(0, stream[:10]), tcp(20, stream[20:62]), tcpAck(62), one, tcp(70, stream[70:]), tcp(200, tpkt(b))), list(b, a, b)},
	}
}

func TestReaderFindsEachMessageOnce(t *testing.T) {
	for name, c := range readerCases() {
		t.Run(name, func(t *testing.T) {
			got, _ := read(t, pcapOf(t, c.link, c.packets...))
			wantMessages(t, got, c.want...)
		})
	}
}

func TestForeignLinksAreNamedByAddress(t *testing.T) {
	got, _ := read(t, pcapOf(t, linkRaw, forward(data(3, 1, 13, qsigSetup)),
		ipv4(11, 12, 132, sctpPacket(0xabcdef01, data(3, 2, 13, qsigSetup))),
		ipv4(12, 11, 132, sctpPacket(0x55555555, data(3, 1, 13, proceeding)))))
	for i, want := range []string{"192.0.2.1 192.0.2.2", "192.0.2.1 192.0.2.2", "192.0.2.2 192.0.2.1"} {
		if from, to := got[i].Ends(); from+" "+to != want || got[i].Link != "192.0.2.1:5000-192.0.2.2:5000" || got[i].Frame != i+1 {
			t.Errorf("record %d: %+v", i, got[i])
		}
	}
}

func TestFilesMadeByWiresharkTools(t *testing.T) {
	dump := tempFile(t, fmt.Appendf(nil, "0000 % x\n0000 % x\n", isiAlerting, proceeding))
	for _, options := range []string{"-S 1,2,13", "-S 1,2,0 -6 ::1,::2 -F pcap", "-S 1,2,13 -l 101", "-P q931"} {
		got, _ := read(t, tool(t, "text2pcap", append(strings.Fields(options), dump, "-")...))
		wantMessages(t, got, isiAlerting, proceeding)
	}
	records := sampleRecords(epoch)[:7]
	ours := tempFile(t, write(t, records))
	wantRecords(t, tool(t, "editcap", ours, "-"), records)
	for format, tick := range map[string]time.Duration{"pcap": time.Microsecond, "modpcap": time.Microsecond, "nsecpcap": 1} {
		got, _ := read(t, tool(t, "editcap", "-F", format, ours, "-"))
		if len(got) != 7 || got[1].Kind != Home || !got[2].Time.Equal(records[2].Time.Truncate(tick)) {
			t.Errorf("%s: %+v", format, got)
		}
	}
	got, _ := read(t, tool(t, "editcap", "-s", "60", "-r", ours, "-", "3", "6"))
	if wantMessages(t, got, isiAlerting[:12], proceeding); !got[0].Truncated || got[1].Truncated {
		t.Errorf("with a snap length: %+v", got)
	}
}

func TestBigEndianPcap(t *testing.T) {
	file := pcapOf(t, linkRaw, forward(data(3, 1, 13, proceeding)))
	for at := 0; at < 40; at += 4 {
		slices.Reverse(file[at : at+4])
	}
	got, _ := read(t, file)
	wantMessages(t, got, proceeding)
}

func TestCutShortAnywhere(t *testing.T) {
	file := write(t, sampleRecords(epoch)[2:4])
	last := len(file) - int(le.Uint32(file[len(file)-4:]))
	for n := last + 1; n < len(file); n++ {
		if got, contents := read(t, file[:n]); len(got) != 1 || !contents.CutShort {
			t.Fatalf("cut at %d: %d records, %+v", n, len(got), contents)
		}
	}
	var zipped bytes.Buffer
	z := gzip.NewWriter(&zipped)
	_, _ = z.Write(file) // to memory
	z.Close()
	for cut, short := range map[int]bool{0: false, 4: true} {
		if got, contents := read(t, zipped.Bytes()[:zipped.Len()-cut]); len(got) != 2 || contents.CutShort != short {
			t.Errorf("gzip less %d octets: %d records, %+v", cut, len(got), contents)
		}
	}
}

func TestDamageIsNamed(t *testing.T) {
	file := write(t, sampleRecords(epoch)[2:4])
	file[len(file)-1] = 0x7f
	got, err := ReadAll(bytes.NewReader(file))
	if len(got) != 1 || err == nil || !strings.Contains(err.Error(), "after packet 1: a block's two lengths differ") {
		t.Errorf("%d records, %v", len(got), err)
	}
	if _, err := NewReader(strings.NewReader("hello")); !errors.Is(err, ErrNotCapture) {
		t.Errorf("got %v", err)
	}
}

func TestCapturesWithoutISISayWhatTheyHold(t *testing.T) {
	for name, want := range map[string]string{
		"tcpdump-empty.pcapng":       "no packets",
		"tcpdump-isup.pcap":          "6 packets: M3UA over SCTP (6)",
		"tcpdump-forces3.pcap":       "154 packets: ",
		"gopacket-be-test001.pcapng": "4 packets: DHCP over UDP (4)",
		"gopacket-le-test001.pcapng": "4 packets: DHCP over UDP (4)",
		"gopacket-be-test004.pcapng": "4 packets: DHCP over UDP (4)",
		"gopacket-le-test004.pcapng": "4 packets: DHCP over UDP (4)",
		"gopacket-be-test006.pcapng": "5 packets: DHCP over UDP (4), ",
		"gopacket-le-test006.pcapng": "5 packets: DHCP over UDP (4), ",
	} {
		file, err := os.ReadFile(testenv.Shared(t, "captures/"+name))
		if err != nil {
			t.Fatal(err)
		}
		if got, contents := read(t, file); len(got) > 0 || contents.CutShort || !strings.HasPrefix(contents.String(), want) {
			t.Errorf("%s: %d records, %s", name, len(got), contents)
		}
	}
}

func TestPiecesThatNeverCompleteStayWithinBounds(t *testing.T) {
	r, err := NewReader(bytes.NewReader(pcapOf(t, linkRaw)))
	if err != nil {
		t.Fatal(err)
	}
	const size = 60000
	filler := make([]byte, size)
	for i := range uint32(2 * maxHeld / size) {
		h := ipv4Header(1, 2, 132)
		h.Id, h.Flags = uint16(i), layers.IPv4MoreFragments
		r.readIP(serialize(h, gopacket.Payload(filler)))
		r.readIP(forward(data(0, 2*i, 13, filler)))
		for _, sequence := range []uint32{0, 1 << 20} {
			r.readIP(ipv4(1, 2, 6, serialize(&layers.TCP{SrcPort: layers.TCPPort(i), Seq: sequence}, gopacket.Payload(filler))))
		}
		if n := max(len(r.ip.datagrams), len(r.sctp.fragments), len(r.tcp.flows)); n > maxHeld/size+2 {
			t.Fatalf("%d pieces are held", n)
		}
	}
}

func FuzzReader(f *testing.F) {
	f.Add(write(f, sampleRecords(epoch)[:7]))
	for _, c := range readerCases() {
		f.Add(pcapOf(f, c.link, c.packets...))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		records, _ := ReadAll(bytes.NewReader(file))
		for _, r := range records {
			if r.Frame < 1 || r.Dir > Out {
				t.Errorf("%+v", r)
			}
		}
	})
}
