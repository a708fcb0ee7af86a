package conf

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/testenv"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/ccbs"
	"github.com/isigw/isigw/ssbridge/crt"
	"github.com/isigw/isigw/ssbridge/ic"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

const minimal = "node: {mni: 262-1001, number: 2621}\n"

// settings parses a text, and forgets its layout.
func settings(t *testing.T, text string) *Config {
	t.Helper()
	c, err := Parse("g.yaml", []byte(text))
	if err != nil {
		t.Fatalf("%v\nin:\n%s", err, text)
	}
	c.lines = nil
	return c
}

func fileText(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func everything(t testing.TB) string { return fileText(t, "testdata/everything.yaml") }

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}

func TestEveryKeyReachesItsSetting(t *testing.T) {
	const s = time.Second
	none, low, medium, total := anfisiss.CRVNone, anfisiss.CRVLow, anfisiss.CRVMedium, anfisiss.CRVTotal
	c, err := Load("testdata/everything.yaml")
	if err != nil {
		t.Fatal(err)
	}
	file := func(name string) string {
		path, _ := filepath.Abs(filepath.Join("testdata", name))
		return path
	}
	home := isi.NewMNI(228, 77)
	user := func(ssi isi.SSI) isi.ITSI { return isi.NewITSI(home, ssi) }
	allowed := func(def, least, most anfisiss.CRV) isi.Opt[subscribers.Range] {
		return isi.Some(subscribers.Range{Default: def, Min: least, Max: most})
	}

	equal(t, "node", c.Node, Node{home, "0041", file("../var/state"), time.Minute, 4})
	equal(t, "api", c.API, API{
		Listen: "0.0.0.0:8443", TLS: TLS{file("api.pem"), file("api.key"), file("clients.pem")},
		Tokens: []Token{
			{"noc", Secret{inline: new("0123456789abcdefXYZ"), token: true}, RightRead | RightManage},
			{"swmi", Secret{file: file("swmi.token"), token: true}, RightHome},
		},
		Clients: []Client{{"swmi.example", RightHome | RightRead}},
		Origins: []string{"https://noc.example"}, Hosts: []string{"gateway.example"},
	})
	first, second := defaultLink(), defaultLink()
	first.Name, first.Side, first.Circuits, first.Timeslots = "zürich", ssbridge.SideB, 30, true
	first.SwMIs, first.AcceptFrom = []ssbridge.SwMI{{MNI: isi.NewMNI(244, 9), Number: "2449"}}, []isi.MNI{isi.NewMNI(240, 5)}
	first.Services, first.MaxCRV = isi.Some([]anfisiss.SSType{anfisiss.CRT, 3}), isi.Some(low)
	first.MaxPriority.Value = 13
	first.Limits = ssbridge.Limits{SetupRate: 50, Calls: 60, Connections: 70}
	first = Link{
		LinkConfig: first.LinkConfig, Listen: "tls://192.0.2.1:4029", PPID: 13,
		Allow: []netip.Prefix{netip.MustParsePrefix("192.0.2.9/32"), netip.MustParsePrefix("2001:db8::/32")},
		TLS:   TLS{file("link.pem"), file("link.key"), file("peers.pem")}, PeerName: "north.example",
		Heartbeat: s / 2, Misses: 6, Probe: true, ConnectTimeout: 5 * s, BackoffMin: s, BackoffMax: 9 * s, CloseTimeout: 4 * s, QueueBytes: 3 << 19,
	}
	second.Name, second.Protocol, second.Side, second.GatewaySSI = "e1", ssbridge.QSIG, ssbridge.SideB, 16777186
	second.Connect = []string{"sctp://192.0.2.20:9900", "sctp://192.0.2.21:9900"}
	second.Framing, second.InterfaceID, second.PPID = FramingIUA, 7, 99
	second.Timeslots, second.Segmented, second.Overlap, second.ReleaseConnection = true, true, true, true
	second.Protection, second.Interruption = isi.Some(pisn.ProtectionMap{1, 2, 3, 3}), isi.Some(pisn.InterruptionMap{0, 1, 2, 2})
	equal(t, "links", c.Links, []Link{first, second})
	equal(t, "log", c.Log, Log{LevelDebug, FormatJSON})
	equal(t, "capture", c.Capture, Capture{1_000_000, file("captures"), 2 << 20, 3})
	equal(t, "records", c.Records, Records{file("calls.jsonl")})
	equal(t, "metrics", c.Metrics, false)
	equal(t, "redundancy", c.Redundancy, &Redundancy{
		[]string{"192.0.2.11:2379", "https://192.0.2.12:2379"}, "/pairs/east", "east-1", 8 * s,
		"isigw", Secret{file: file("etcd.password")}, TLS{file("etcd.pem"), file("etcd.key"), file("etcd-ca.pem")},
	})

	core := c.Core()
	plan, _ := pisn.NewNumbering([]pisn.NumberRange{{First: user(9002000), Last: user(9002999), Number: "02000", Link: "e1"}})
	equal(t, "the core's node", core.Node, ssbridge.Config{
		MNI: home, Number: "0041", Links: []ssbridge.LinkConfig{first.LinkConfig, second.LinkConfig}, Numbering: &plan,
		Preemption: ssbridge.Preemption{Beats: [4]isi.Opt[anfisiss.CRV]{{}, isi.Some(none), isi.Some(low), isi.Some(total)}, Warning: 3 * s},
		Timers: ssbridge.CallTimers{
			T301: 31 * s, T302: 2 * s, T303: 3 * s, T304: 24 * s, T305: 5 * s, T308: 8 * s,
			T309: 9 * s, T310: 10 * s, T313: 13 * s, T316: 16 * s, T322: 22 * s,
		},
		HomeServices: []anfisiss.SSType{2, 7}, HomeShortData: true, MaxHomeCalls: 5000, MaxTransit: 4, Transitions: true,
	})
	equal(t, "crt", core.CRT, crt.Config{ForbidChange: true, OnRequest: true})
	equal(t, "ic", core.IC, ic.Config{Disabled: true, MaxIncluded: 3})
	equal(t, "ccbs", core.CCBS, ccbs.Config{
		Timers: ccbs.Timers{T1: 11 * s, T2: 22 * time.Minute, T3: 13 * s, T4: 44 * s, T5: 55 * s, T6: 0}, MaxRequests: 1000,
	})
	equal(t, "subscribers", core.Subscribers, subscribers.Config{
		Blocks: []subscribers.Block{
			{
				First: user(1000), Last: user(1999), CRT: allowed(medium, low, medium), CCBS: true, IC: true,
				CRTFor: map[subscribers.Basic]isi.Opt[subscribers.Range]{
					subscribers.Individual: allowed(low, none, total), subscribers.Group: allowed(medium, medium, total),
					subscribers.Acknowledged: allowed(none, none, total), subscribers.Broadcast: allowed(total, total, total),
					subscribers.Data: {},
				},
			},
			{First: user(1500), Last: user(1500), Group: true},
		},
		General: subscribers.General{CRT: allowed(medium, low, total), CCBS: true, IC: true},
		Authorized: []subscribers.Authority{
			{User: user(1), First: user(1000), Last: user(1099), Define: true, Activate: true, MaxCRV: isi.Some(medium)},
		},
		Visitors: subscribers.Visitors{Services: isi.Some([]anfisiss.SSType{anfisiss.CRT}), MaxCRV: isi.Some(low), PerPeer: 500},
	})
}

func TestReferenceFile(t *testing.T) {
	c, err := Load(testenv.Shared(t, "gateway.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	north, pbx := c.Links[0], c.Links[1]
	equal(t, "links",
		fmt.Sprintf("%v %v %v %v %v %v %v %v", north.Listen, north.Allow, north.SwMIs, north.AcceptFrom, north.Services.Value, north.MaxCRV.Value, pbx.Protocol, pbx.Connect),
		"sctp+udp://127.0.0.1:9899 [127.0.0.1/32] [{244-9 2449}] [240-5] [crt ccbs ic] medium qsig [tcp://127.0.0.1:4029]")
	behind, _ := c.Core().Node.Numbering.Identity([]byte("2007"))
	equal(t, "number 2007", behind.String(), "262-1001-9002007")
}

func TestExampleWithEverySettingSwitchedOn(t *testing.T) {
	c := settings(t, regexp.MustCompile(`(?m)^( *)#([a-z-]|  (?:- |[a-z_]+: ))`).ReplaceAllString(Example(), "$1$2"))
	equal(t, "links, tokens, ranges, members", []int{len(c.Links), len(c.API.Tokens), len(c.Numbering), len(c.Redundancy.Endpoints)}, []int{2, 2, 2, 3})
}

func TestSameMeaning(t *testing.T) {
	link := func(keys string) string { return "links: [{name: a, " + keys + "}]" }
	const dials, listens = "connect: tcp://b:1, ", "listen: tcp://localhost:1, "
	const tls = "tls: {cert: c, key: k, ca: a"
	for _, pair := range [][2]string{
		{"timers: {ccbs: {t6: 0}}", "timers: {ccbs: {t6: 0s}}"},
		{"timers: {ccbs: {t2: 20 Min, t1: 15 sec}}", "timers: {ccbs: {t2: 1200S, t1: 15000ms}}"},
		{"metrics: Off\nic: {enabled: NO}", "metrics: false\nic: {enabled: 'false'}"},
		{"log: {level: ' WARN '}", "log:\n  level:\twarn\t# after tabs"},
		{"links:\nsubscribers: []\napi: {}\nlog: ~\ntimers:\n  call:", ""},
		{"records: {file: !!str 0049}", "records:\n  file: >\n    ./0049\n"},
		{"home: {max_calls: 0100}", "home: {max_calls: 100}"},
		{"capture: {ring: 1mib}", "capture: {ring: 1048576}"},
		{"preemption: {beats: {'15': Total}}", "preemption: {beats: {12: none, 13: low, 14: medium, 15: total}}"},
		{"redundancy: {endpoints: e:1}", "redundancy: {endpoints: [e:1], prefix: /isigw/262-1001}"},
		{link("connect: [tcp://b:1, tcp://c:1?from=::1]"), `links: [{"name":"a","connect":["tcp://b:1","tcp://c:1?from=::1"]}]`},
		{link("connect: TCP://b:1, protocol: QSIG, services: CRT"), link(dials + "protocol: qsig, services: [24], timeslots: true, side: B")},
		{"links:\n- name: a\n  listen: tcp://[::1]:1", link(`listen: "tcp://[::1]:1"`)},
		{link(listens), link(listens + "side: a, timeslots: false")},
		{link(listens + "allow: [::1, 10.0.0.1]"), link(listens + `allow: ["[::1]", 10.0.0.1/32]`)},
		{link(dials + "framing: IUA"), link(dials + "framing: iua, ppid: 1, timeslots: true")},
		{link(dials + "reconnect_min: 1m"), link(dials + "reconnect_min: 1m, reconnect_max: 1m")},
		{link(dials + "reconnect_max: 5ms"), link(dials + "reconnect_min: 5ms, reconnect_max: 5ms")},
		{link(dials + tls + "}"), link(dials + tls + ", peer_name: b}")},
		{link(listens + tls + "}"), link(listens + tls + ", peer_name: a}")},
		{
			link(dials+"protocol: dss1") + "\nnumbering: [{first: 1-1-1, number: 7, link: A}]",
			link(dials+"protocol: dss1") + "\nnumbering: [{first: 1-1-1, last: 001-01-1, number: '7', link: a}]",
		},
		{
			"links:\n- &first\n  name: a\n  connect: &url tcp://b:1\n  misses: 9\n- name: b\n  <<: *first\n- {name: c, connect: *url}",
			"links: [{name: a, " + dials + "misses: 9}, {name: b, " + dials + "misses: 9}, {name: c, " + dials + "}]",
		},
	} {
		equal(t, pair[0], settings(t, minimal+pair[0]), settings(t, minimal+pair[1]))
	}
	for _, number := range []string{"0049", "0", "007", "12345678901234567890", "089"} {
		equal(t, "an unquoted number", settings(t, "node:\n  mni: 1-1\n  number: "+number).Node.Number, number)
	}
	equal(t, "no service", settings(t, minimal+link(dials+"services: []")).Links[0].Permits(anfisiss.CRT), false)
}

func inUTF16(order binary.AppendByteOrder, text string) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	clean := everything(t)
	want, _ := Parse("g.yaml", []byte(clean))
	crlf := strings.ReplaceAll(clean, "\n", "\r\n")
	for name, text := range map[string]string{
		"BOM": "\ufeff" + clean, "CRLF": crlf, "CR": strings.ReplaceAll(clean, "\n", "\r"),
		"UTF-16LE":             inUTF16(binary.LittleEndian, "\ufeff"+crlf),
		"UTF-16BE":             inUTF16(binary.BigEndian, "\ufeff"+clean),
		"UTF-16LE without BOM": inUTF16(binary.LittleEndian, clean),
		"UTF-16BE without BOM": inUTF16(binary.BigEndian, clean),
		"Latin-1 in a comment": strings.Replace(clean, "Zü", "Z\xfc", 1),
		"trailing blanks":      strings.ReplaceAll(clean, "\n", " \t \n"),
		"no-break spaces":      strings.ReplaceAll(clean, " ", "\u00a0"),
		"no last line end":     strings.TrimSpace(clean),
		"document marks":       "--- " + clean + "...\n",
	} {
		got, err := Parse("g.yaml", []byte(text))
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		equal(t, name, got, want) // with the same line numbers
	}
}

func TestALinkProbesByDefaultWhereAFrozenNodeWouldHoldIt(t *testing.T) {
	for keys, want := range map[string]bool{
		`connect: [sctp://192.0.2.1:1, sctp://192.0.2.2:1]`:               true,
		`connect: [sctp+udp://192.0.2.1:1, tcp://192.0.2.2:1]`:            true,
		`connect: [tcp://192.0.2.1:1, tcp://192.0.2.2:1], probe: false`:   false,
		`connect: [SCTP+UDP://192.0.2.1:1, sctp+udp://192.0.2.2:1]`:       false,
		`connect: [sctp://192.0.2.1:1, sctp://192.0.2.2:1], framing: iua`: false,
		`connect: tcp://192.0.2.1:1`:                                      false,
	} {
		c, err := Parse("gateway.yaml", []byte("node: {mni: 1-1, number: '1'}\nlinks: [{name: a, "+keys+"}]"))
		if err != nil {
			t.Fatal(err)
		}
		equal(t, keys, c.Links[0].Probe, want)
	}
}
