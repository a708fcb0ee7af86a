package dissect_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/pdutest"
	"github.com/isigw/isigw/internal/testenv"
	"github.com/isigw/isigw/isi"
)

// The octets are those of an independent encoder, of libpri and of real exchanges.
var handWritten = [][2]string{
	{strings.Replace(shortSetup, `"priority":5`, `"priority":5,"setup_timeout":6,"hook":true,"duplex":true`, 1), setupHex},
	{`{"message":"setup","call_ref":2,"calling":"2449","called":"2405","apdus":[{"id":5,"pdus":[
		{"pdu":"ccbs.monitor","ccbsi":1,"calling":"244-9-4711","called":"240-5-815","priority":5}]}]}`, monitorHex},
	{`{"message":"CALL PROCEEDING","call_ref_flag":true,"circuit":1}`, "08028001021803a98381"},
	{`{"message":"disconnect"}`, "080200014508028190"},
	{`{"message":"release_complete","call_ref_flag":true,"apdus":[{"apdu":"return-error","error_value":"failureToMatch"}],"cause":16}`,
		"080280015a080281901c129faa06800100820100a307020101020203f5"},
	{`{"message":"facility","call_ref_flag":true,"apdus":[{"apdu":"reject","id":8,"problem":"invoke:unrecognised-operation"}]}`,
		"08028001621c119faa06800100820100a406020108810101"},
	{`{"message":"connect","call_ref_flag":true,"apdus":[{"operation":"callProtectionRequest","argument":{"level":"total"}}]}`,
		"08028001071c199faa068001008201018b0100a10b02010102015830030a0103"},
	{`{"message":"facility","call_ref":2,"ies":[{"ie":"facility","apdus":[{"id":2,"operation":"ccSuspend"}]}]}`,
		"08020002621c169faa068001008201008b0100a1080201020201200500"},
	{`{"message":"facility","call_ref":2,"apdus":[{"id":2,"operation":"cCBS-T-Suspend"}]}`, "08020002621c0e91a10b0201020606040082670203"},
	{`{"message":"notify","ies":[{"ie":"notification","description":"interruption-impending"},{"ie":"transit-counter","count":3}]}`,
		"080200016e2709c03006020207d805009c310183"},
	{`{"message":"restart","circuit":2}`, "08020000461803a98382790180"},
}

func TestShortFormsTakeDefaults(t *testing.T) {
	for _, c := range handWritten {
		if got := fmt.Sprintf("%x", encode(t, c[0])); got != c[1] {
			t.Errorf("%s\ngot  %s\nwant %s", c[0], got, c[1])
		}
	}
}

func TestTsharkReadsWhatIsWrittenByHand(t *testing.T) {
	tshark, path := testenv.Program(t, "tshark"), filepath.Join(t.TempDir(), "written.pcapng")
	file, err := os.Create(path)
	must(t, err)
	w := capture.NewWriter(file)
	for _, c := range handWritten {
		must(t, w.Write(record("north", capture.Out, encode(t, c[0]))))
	}
	must(t, errors.Join(w.Flush(), file.Close()))
	fields := []string{"q931.message_type", "q931.cause_value", "q931.channel.number", "q931.called_party_number.digits", "q932.ros.present", "qsig.cpi.cpiProtectionLevel"}
	args := []string{"-r", path, "-T", "fields", "-e", "_ws.malformed"}
	for _, field := range fields {
		args = append(args, "-e", field)
	}
	out, err := exec.Command(tshark, args...).Output()
	must(t, err)
	lines := strings.Split(strings.TrimSuffix(string(out), "\n"), "\n")
	if len(lines) != len(handWritten) {
		t.Fatalf("tshark printed %q", out)
	}
	for i, line := range lines {
		columns := strings.Split(line, "\t")
		if columns[0] != "" {
			t.Errorf("%s is malformed", handWritten[i][0])
		}
		for j, field := range fields {
			want := strings.FieldsFunc(columns[j+1], func(c rune) bool { return c == ',' })
			agreeWithTshark(t, handWritten[i][0], decode(t, "pss1", handWritten[i][1]), field, want)
		}
	}
}

func TestEveryPDUCrossesInItsOneJSONForm(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, s := range pdutest.PDUs(isi.LayerSS, isi.LayerMM, isi.LayerIC, isi.LayerGC) {
		for range 5 {
			pdu, err := s.Decode(pdutest.Random(s, r))
			must(t, err)
			text := string(pdu.AppendJSON(nil))
			b, err := dissect.Encode(dissect.ROSE, []byte(`{"pdus":[`+text+`]}`))
			must(t, err)
			m := dissect.Decode(dissect.ROSE, b)
			if shown := roundTrip(t, m); !strings.Contains(shown, text) {
				t.Errorf("%s came back as %s", text, shown)
			}
			checkViews(t, m)
		}
	}
}

func TestWireYieldsToAnEditedField(t *testing.T) {
	for _, c := range [][4]string{
		{"08020001621c1d9faa068001008201018b0100a18002010102015830800a010200000000", `"medium"`, `"low"`,
			"08020001621c199faa068001008201018b0100a10b02010102015830030a0101"},
		{"080200014508020190", `"normal-clearing"`, "17", "080200014508028191"},
		{"080200014508020190", `"call_ref":1`, `"call_ref":2`, "080200024508020190"},
		{"08020001621c0a9faa8106800100820100", `"destination":"end-pinx"`, `"destination":1`, "08020001621c099faa06800100820101"},
	} {
		text := roundTrip(t, decode(t, "pss1", c[0]))
		contains(t, text, `wire"`)
		if got := fmt.Sprintf("%x", encode(t, strings.Replace(text, c[1], c[2], 1))); got != c[3] {
			t.Errorf("%s with %s: got %s, want %s", text, c[2], got, c[3])
		}
	}
}

func TestEncodeNamesTheFieldAtFault(t *testing.T) {
	invoke := func(members string) string { return `{"message":"facility","apdus":[{` + members + `}]}` }
	for text, want := range map[string]string{
		`{"message":`:                       "not JSON",
		`[]`:                                "want an object",
		`{}`:                                "message: is missing",
		`{"mesage":"setup"}`:                `unknown key "mesage" (there are message, `,
		`{"message":"set up"}`:              `message: "set up" is none of alerting, `,
		`{"message":5,"message":5}`:         `"message" is given twice`,
		`{"message":5,"call_ref":32768}`:    "call_ref: want a number from 0 to 32767",
		`{"message":5,"called":2405}`:       "called: want a string",
		`{"message":5,"ies":[{"value":1}]}`: "ies[0].ie: is missing",
		`{"message":5,"ies":[{"ie":"cause","valeu":1}]}`:                              `ies[0]: unknown key "valeu"`,
		`{"message":5,"ies":[{"ie":"cause","value":128}]}`:                            "ies[0].value: ",
		`{"message":5,"ies":[{"ie":"channel","channels":[128]}]}`:                     "ies[0].channels: want",
		`{"message":5,"ies":[{"ie":126,"wire":"` + strings.Repeat("00", 256) + `"}]}`: "ies[0]: the element has 256 octets",
		`{"message":5,"pdus":[{"pdu":"isiic.setup"}]}`:                                "pdus[0]: isiic.setup: called: is missing",
		`{"message":5,"pdus":[{"pdu":"air.u-facility"}]}`:                             "does not cross the ISI",
		`{"pdu":"crt.forward"}`:                                                       "of the layer ss, not pss1",
		invoke(`"id":1`):                                                              "apdus[0].operation: is missing",
		invoke(`"operation":"nope"`):                                                  `"nope" is no name in qsig`,
		invoke(`"operation":"ccCancel","code":"29"`):                                  "is not the code 29",
		invoke(`"operation":88,"argument":{}`):                                        "apdus[0].argument.level: is missing",
		invoke(`"operation":40,"argument":{"number_b":{}}`):                           "numberB",
		invoke(`"pdus":[{"pdu":"crt.forward"},{"pdu":"isiic.alerting"}]`):             "give it one of its own",
		invoke(`"pdus":[{"pdu":"crt.forward"}],"routeing":2`):                         "routeing",
		`{"time":"x","home":{}}`:                                                      dissect.ErrNoWireForm.Error(),
	} {
		_, err := dissect.Encode(dissect.PSS1, []byte(text))
		contains(t, fmt.Sprint(err), want)
	}
}
