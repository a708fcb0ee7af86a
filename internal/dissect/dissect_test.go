package dissect_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/testenv"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
	"github.com/isigw/isigw/ssbridge"
)

const (
	setupHex = "0802000105a1040288901803a983811c369faa06800100820100a12b02010106050400830800301f80010381010382174000f40024018300028001979e0002800012673d000900" +
		"1c249faa06800100820100a11902010206050400830800300d800101810101820508166108006c0609803234343970058932343035"
	monitorHex = "0802000205a10402a8801801ac1c319faa06800100820100a12602010506050400830800301a8001018101018212021f4d410012673d000900032f3c00055004" +
		"6c0609803234343970058932343035"
	shortSetup = `{"message":"setup","calling":"2449","called":"2405","pdus":[
		{"pdu":"isiic.setup","originating":"244-9","calling":"244-9-4711","called":"240-5-815","priority":5},
		{"pdu":"crt.isi-forward","crv":"low"}]}`
	homeSetup = `{"call":"a1","call_id":41,"pdus":[{"pdu":"isiic.setup","calling":"262-1001-1007","called":"244-9-4711","priority":5},{"pdu":"crt.forward","crv":"medium"}]}`
)

var start = time.Date(2026, 3, 1, 14, 2, 3, 4000, time.UTC)

func encode(t testing.TB, text string) []byte {
	t.Helper()
	b, err := dissect.Encode(dissect.PSS1, []byte(text))
	must(t, err)
	return b.Bytes
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in\n%s", part, text)
		}
	}
}

func TestParseHex(t *testing.T) {
	for _, text := range []string{
		"0802aB", "08 02 AB", "08:02:ab", "0x0802ab", "0x08, 0X2, 0xAB", `\x08\x02\xab`, " 08-02-ab\r\n", `"0802 ab"`,
		"[08 02 ab]", "08\u00a002\tab", "0802ab/24", "08 02 ab 00 / 24",
	} {
		if b, err := dissect.ParseHex(text); err != nil || b.String() != "0802ab/24" {
			t.Errorf("%q: %v, %v", text, b, err)
		}
	}
	for text, want := range map[string]string{
		"": "no hex digits", "08 0": "odd number", "0 8": "odd number", "08zz": `'z' in "08zz"`, "0x": "not a hex digit",
		"08/9": "from 0 to 8", "08/-1": "from 0 to 8", "0f/4": "beyond its length",
	} {
		_, err := dissect.ParseHex(text)
		contains(t, fmt.Sprint(err), want)
	}
}

func TestSummaries(t *testing.T) {
	for _, c := range [][3]string{
		{"pss1", setupHex, "SETUP ref=1 circuit=1 calling=2449 called=2405 | isiic.setup calling=244-9-4711 called=240-5-815 priority=5 | crt.isi-forward crv=low (call-related)"},
		{"pss1", "08028001621c119faa06800100820100a306020107020104", "FACILITY ref=1' | return-error request-not-supported id=7"},
		{"pss1", "08028001621c119faa06800100820100a406020108810101", "FACILITY ref=1' | reject invoke:unrecognised-operation id=8"},
		{"pss1", "08020000461805a983010283790180", "RESTART ref=global circuits=[1,2,3] class=channels"},
		{"pss1", "080200017b28041b5b324a", `INFORMATION ref=1 display="\x1b[2J"`},
		{"pss1", samples[dissect.PSS1][4], "SETUP ref=2 bearer=call-independent calling=1001 | ccbsRequest number_a=1001 number_b=2001 connection=retain"},
		{"pss1", samples[dissect.PSS1][5], "REGISTER ref=2 | cCBS-T-Request number_b=2001 number_a=1001"},
		{"facility", "1c199faa068001008201018b0100a10b02010102015830030a0102", "callProtectionRequest level=medium"},
		{"facility", "1c129fa10f0201020201008007416c7068726564", `callingName "Alphred"`},
		{"facility", "1c0b91a10802010102011f0500", "aOCSCurrency"},
		{"rose", samples[dissect.ROSE][0], "crt.isi-forward crv=low (call-related, guessed)"},
		{"uplink", "80203cd370", "air.u-facility | ccbs.cancel ccbsi=7"},
	} {
		if got := decode(t, c[0], c[1]).Summary(); got != c[2] {
			t.Errorf("got  %s\nwant %s", got, c[2])
		}
	}
}

// Each number in a tree must be what the bits at its place hold.
func TestTreePlacesHoldTheirValues(t *testing.T) {
	checked := 0
	var check func(m *dissect.Message, n dissect.Node)
	check = func(m *dissect.Message, n dissect.Node) {
		var want uint64
		value := n.Value[strings.IndexByte(n.Value, '(')+1:]
		if _, err := fmt.Sscanf(strings.TrimSuffix(value, ")")+"\n", "%d\n", &want); err == nil && n.Width > 0 && n.Width <= 24 && n.Name != "Digits" && n.Name != "Wire" && n.Name != "Rest" {
			r := isi.NewReader(isi.Octets(m.Data))
			r.Bits(n.Offset)
			got := r.Uint(n.Width)
			if n.Width == 24 {
				got &= 0xFF // the contents of a BER element
			}
			if checked++; got != want {
				t.Errorf("%s: %s is placed on the value %d", n.Name, n.Value, got)
			}
		}
		for _, child := range n.Children {
			check(m, child)
		}
	}
	for _, sample := range samples[dissect.PSS1] {
		m := decode(t, "pss1", sample)
		check(m, m.Tree())
	}
	if checked < 100 {
		t.Errorf("only %d fields were checked", checked)
	}
}

func TestDamageIsShownAsFarAsItDecodes(t *testing.T) {
	facility := func(apdu string) string {
		return fmt.Sprintf("08020001621c%02x9faa06800100820100%s", 9+len(apdu)/2, apdu)
	}
	for _, c := range []struct{ hex, fault, json, tree string }{
		{"0902000105", "protocol discriminator at octet 0", `"wire":"0902000105"`, "Wire: 0902000105"},
		{setupHex[:40], "facility at octet 15: length runs past", `"circuit":1}],"rest":"1c369faa06"`, "Circuit: 1"},
		{"0802000145080181280141", "cause: value at octet 8: missing", `{"ie":"display","text":"A"}`, `Text: "A"`},
		{facility("a1030201"), "invoke: length at octet 16", `"apdu":"invoke","wire":"a1030201"`, "Wire: a1030201"},
		{facility("a10b02010102015830030a0109"), "level at octet 26: value outside 0..3", `"argument":"30030a0109"`, "ENUMERATED: 9"},
		{facility("a11802010106050400830800300c80010381010382044000f400"), "isiic.setup: originating at bit 14", `"decoded":{"pdu":"isiic.setup","area":0}`, "Area"},
		{facility("a11802010106050400830800300c800101810101820408166108"), "pdus at bit 16", `"pdus":[{"pdu":"crt.isi-forward"`, "crt.isi-forward"},
	} {
		m := decode(t, "pss1", c.hex)
		contains(t, fmt.Sprint(m.Err()), c.fault)
		contains(t, m.Summary(), c.fault)
		contains(t, roundTrip(t, m), c.fault, c.json)
		contains(t, m.Tree().String(), c.fault, c.tree)
	}
}

func record(link string, dir capture.Direction, data []byte) capture.Record {
	return capture.Record{Time: start, Node: "here", Link: link, Dir: dir, Data: data}
}

func TestContainerFormFollowsTheConnection(t *testing.T) {
	ack := encode(t, `{"message":"facility","call_ref":2,"call_ref_flag":true,"pdus":[{"pdu":"ccbs.cancel","ccbsi":1}]}`)
	var d dissect.Decoder
	show := func(link string, dir capture.Direction, data []byte) string {
		return string(d.Decode(record(link, dir, data)).AppendJSON(nil))
	}
	const guessed, known = `"form":"call-independent","form_from":"guess"`, `"form":"call-independent","form_from":"setup"`
	contains(t, show("north", capture.In, ack), guessed)
	contains(t, show("north", capture.Out, bits(t, monitorHex).Bytes), known)
	contains(t, show("north", capture.In, ack), known)
	contains(t, show("south", capture.In, ack), guessed)
	contains(t, show("north", capture.Out, ack), guessed) // the other end's call of the same reference

	show("north", capture.Out, encode(t, `{"message":"setup","call_ref":2}`))
	contains(t, show("north", capture.In, ack), `"form":"call-related","form_from":"setup","container"`, `"error"`)
}

func TestErrorNamesFollowTheConnection(t *testing.T) {
	answer := bits(t, "08028001621c119faa06800100820100a306020107020103").Bytes
	for setup, want := range map[string]string{shortSetup: "itsi-not-reachable", `{"message":"setup"}`: "notAvailable"} {
		var d dissect.Decoder
		d.Decode(record("north", capture.Out, encode(t, setup)))
		m := d.Decode(record("north", capture.In, answer))
		contains(t, roundTrip(t, m), want)
	}
}

func TestBothEndsRecordsShareAConnection(t *testing.T) {
	setup, refusal := encode(t, `{"message":"setup"}`), encode(t, `{"message":"release-complete","call_ref_flag":true}`)
	var d dissect.Decoder
	var got []uint64
	for _, r := range []capture.Record{
		{Node: "a", Link: "to-b", Peer: "b", Dir: capture.Out, Data: setup},
		{Node: "a", Link: "spare", Peer: "b", Dir: capture.Out, Data: setup},
		{Node: "b", Link: "to-a", Peer: "a", Dir: capture.In, Data: setup},
		{Node: "a", Link: "to-b", Peer: "b", Dir: capture.Out, Data: setup}, // repeated after T303
		{Node: "b", Link: "to-a", Peer: "a", Dir: capture.Out, Data: refusal},
		{Node: "a", Link: "to-b", Peer: "b", Dir: capture.Out, Data: setup}, // the reference reused
	} {
		got = append(got, d.Decode(r).Connection.ID)
	}
	if want := []uint64{1, 2, 1, 1, 1, 3}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSegmentsAreShownAndJoined(t *testing.T) {
	display := `{"ie":"display","text":"` + strings.Repeat("x", 200) + `"}`
	whole := encode(t, `{"message":"setup","ies":[`+display+`,`+display+`],"pdus":[{"pdu":"crt.isi-forward","crv":"low"}]}`)
	var d dissect.Decoder
	var last *dissect.Message
	must(t, pisn.Split(nil, whole, func(frame []byte) {
		last = d.Decode(record("e1", capture.In, frame))
		roundTrip(t, last)
	}))
	if last.Joined == nil || !bytes.Equal(last.Joined.Data, whole) {
		t.Fatalf("not joined: %s", last.Summary())
	}
	contains(t, last.Summary(), "SEGMENT ref=1 | completes SETUP", "crv=low")
}

func TestHomeMessages(t *testing.T) {
	var d dissect.Decoder
	home := func(text string) *dissect.Message {
		return d.Decode(capture.Record{Time: start, Node: "gw", Kind: capture.Home, Dir: capture.In, Data: []byte(text)})
	}
	m := home(strings.ReplaceAll(homeSetup, ",", ",\n "))
	if got, want := string(m.AppendJSON(nil)), `{"time":"2026-03-01T14:02:03.000004000Z","node":"gw","dir":"in","home":`+homeSetup+`}`; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	contains(t, m.Line(), "home of gw > gw  home call=a1 call_id=41 | isiic.setup calling=262-1001-1007", "| crt.forward crv=medium")
	contains(t, fmt.Sprint(m.Users(), m.Services(), m.Home().CallID), "[244-9-4711 262-1001-1007] [crt isiic] 41")
	contains(t, home(`{"call":"\u001b[2J","pdus":[{"pdu":"x"}]}`).Summary(), `call="\u001b[2J"`, `! pdu: no PDU is called "x"`)
	contains(t, string(home(`{"call":"`+"\u009b😀"+`"}`).AppendJSON(nil)), `"\u009b\ud83d\ude00"`)
	contains(t, fmt.Sprint(home(`{"call":`).Err()), "home message: not JSON")
}

func TestHomeReadsWhatTheCoreWrites(t *testing.T) {
	text, err := json.Marshal(ssbridge.HomeMessage{
		Call: "a1", Continues: "a0", Join: "g1", CallID: 41, User: 7, Event: ssbridge.EventJoin,
		Circuits: []ssbridge.CircuitRef{{Link: "north", Circuit: 3}}, PDUs: ssbridge.PDUs{&isi.ICAlerting{}},
	})
	must(t, err)
	m := new(dissect.Decoder).Decode(capture.Record{Kind: capture.Home, Data: text})
	h := m.Home()
	if got := fmt.Sprintln(h.Call, h.Continues, h.Join, h.CallID, h.User, h.Event, h.Circuits, m.Title()); got != "a1 a0 g1 41 0-0-7 join [north/3] isiic.alerting\n" {
		t.Errorf("%s is read as %s", text, got)
	}
}

func TestJSONAllocatesOnlyThePDUs(t *testing.T) {
	if testenv.Race {
		t.Skip("the race detector empties pools")
	}
	var d dissect.Decoder
	var text []byte
	r := record("north", capture.In, bits(t, setupHex).Bytes)
	if n := testing.AllocsPerRun(100, func() { text = d.Decode(r).AppendJSON(text[:0]) }); n > 2 {
		t.Errorf("%v allocations for a SETUP with two PDUs", n)
	}
}

func TestDiff(t *testing.T) {
	want := dissect.Decode(dissect.PSS1, isi.Octets(encode(t, shortSetup)))
	changed := strings.NewReplacer(`"low"`, `"total"`, `"calling":"2449"`, `"cause":17`).Replace(shortSetup)
	var got []string
	for _, d := range dissect.Diff(want, new(dissect.Decoder).Decode(record("x", capture.In, encode(t, changed)))) {
		got = append(got, d.String())
	}
	if !slices.Equal(got, []string{
		`facility[1].apdus[0].pdus[0].crv: want "low", got "total"`,
		`calling-number: want {"ie":"calling-number","type":"unknown","plan":"private","presentation":"allowed","screening":"none","digits":"2449"}, got none`,
		`cause: want none, got {"ie":"cause","location":"private-local","value":"user-busy"}`,
	}) {
		t.Errorf("%q", got)
	}
	definite := decode(t, "facility", "1c199faa068001008201018b0100a10b02010102015830030a0102")
	if d := dissect.Diff(definite, decode(t, "facility", samples[dissect.Facility][0])); d != nil {
		t.Errorf("indefinite lengths differ: %v", d)
	}
}

func TestRemap(t *testing.T) {
	m := decode(t, "pss1", "08028001621c1b9faa06800100820100a306020107020104a1800201020201630000")
	got, err := m.Remap(pisn.CallRef{Value: 300}, func(id rose.InvokeID, own bool) rose.InvokeID {
		if own {
			return id
		}
		return id + 1000
	})
	if want := "0802012c621c1c9faa06800100820100a307020203ef020104a1800201020201630000"; err != nil || fmt.Sprintf("%x", got) != want {
		t.Errorf("got %x, %v, want %s", got, err, want)
	}
}
