package dissect_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/testenv"
	"github.com/isigw/isigw/isi"
)

type vector struct {
	ID, What, Note   string
	Layer, Hex, Wire string
	JSON             json.RawMessage
	SS               []json.RawMessage
	Tshark           map[string][]string
}

func vectorLines(t testing.TB, name string) (all []vector) {
	data, err := os.ReadFile(testenv.Shared(t, "vectors/"+name))
	must(t, err)
	for line := range bytes.Lines(data) {
		var v vector
		must(t, json.Unmarshal(line, &v))
		all = append(all, v)
	}
	return all
}

// qsigVectors returns the single vectors, and after them the messages of the flows.
func qsigVectors(t testing.TB) []vector {
	data, err := os.ReadFile(testenv.Shared(t, "vectors/qsig.json"))
	must(t, err)
	var file struct {
		Vectors []vector
		Flows   map[string][][2]string
	}
	must(t, json.Unmarshal(data, &file))
	for name, flow := range file.Flows {
		for _, step := range flow {
			file.Vectors = append(file.Vectors, vector{ID: name, Layer: "pss1", Hex: step[1]})
		}
	}
	return file.Vectors
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func bits(t testing.TB, text string) isi.Bits {
	t.Helper()
	b, err := dissect.ParseHex(text)
	must(t, err)
	return b
}

func decode(t testing.TB, layer, text string) *dissect.Message {
	t.Helper()
	l, err := dissect.ParseLayer(layer)
	must(t, err)
	return dissect.Decode(l, bits(t, text))
}

func sameJSON(a, b []byte) bool {
	var x, y any
	return json.Unmarshal(a, &x) == nil && json.Unmarshal(b, &y) == nil && reflect.DeepEqual(x, y)
}

// roundTrip returns the message's JSON, having checked that it encodes to the same octets.
func roundTrip(t testing.TB, m *dissect.Message) string {
	t.Helper()
	text := m.AppendJSON(nil)
	back, err := dissect.Encode(m.Layer, text)
	if err != nil || !bytes.Equal(back.Bytes, m.Data) {
		t.Errorf("%x\nbecame %s\nand then %x, %v", m.Data, text, back.Bytes, err)
	}
	return string(text)
}

func TestSSVectorsMatchBothWays(t *testing.T) {
	for _, v := range vectorLines(t, "ss.jsonl") {
		if got := decode(t, "ss", v.Wire).AppendJSON(nil); !sameJSON(got, v.JSON) {
			t.Errorf("%s: got %s, want %s", v.Wire, got, v.JSON)
		}
		if got, err := dissect.Encode(dissect.SS, v.JSON); err != nil || got.String() != v.Wire {
			t.Errorf("%s: got %v, %v, want %s", v.JSON, got, err, v.Wire)
		}
	}
}

func TestAirVectors(t *testing.T) {
	for _, v := range vectorLines(t, "air.jsonl") {
		m := decode(t, v.Layer, v.Wire)
		if back, err := dissect.Encode(m.Layer, m.AppendJSON(nil)); err != nil || m.Err() != nil || back.String() != v.Wire {
			t.Errorf("%s: %v, and back %v, %v", v.Wire, m.Err(), back, err)
		}
	}
}

func TestISIVectorsAloneAndInSequence(t *testing.T) {
	var d dissect.Decoder
	for _, v := range vectorLines(t, "isi.jsonl") {
		alone := decode(t, "pss1", v.Hex)
		for _, m := range []*dissect.Message{alone, d.Decode(capture.Record{Data: alone.Data})} {
			must(t, m.Err())
			if text := roundTrip(t, m); strings.Contains(text, "wire") {
				t.Errorf("%s is not all in fields: %s", v.What, text)
			}
			ss := slices.DeleteFunc(m.PDUs(), func(p isi.PDU) bool { return p.Entity() != isi.EntityISISS })
			if !slices.EqualFunc(ss, v.SS, func(p isi.PDU, want json.RawMessage) bool { return sameJSON(p.AppendJSON(nil), want) }) {
				t.Errorf("%s: %s, want %s", v.What, m.Summary(), v.SS)
			}
		}
	}
}

func TestQSIGVectorsRoundTrip(t *testing.T) {
	damaged := []string{"rosetest-etsi-indefinite-len", "rosetest-etsi-unused-indefinite-len"}
	for _, v := range qsigVectors(t) {
		m := decode(t, v.Layer, v.Hex)
		if roundTrip(t, m); m.Complete() == slices.Contains(damaged, v.ID) {
			t.Errorf("%s: error %v", v.ID, m.Err())
		}
		for _, apdu := range m.Tree().Children {
			for _, n := range apdu.Children {
				if n.Name == "Invoke" || strings.HasPrefix(n.Name, "Re") && len(n.Children) > 0 {
					roundTrip(t, dissect.Decode(dissect.ROSE, isi.Octets(m.Data[n.Offset/8:][:n.Width/8])))
				}
			}
		}
	}
}

// treeValues collects the values at a path of node names, each as its number if it has one.
func treeValues(n dissect.Node, path ...string) (values []string) {
	for _, child := range n.Children {
		switch {
		case !slices.Contains(strings.Split(path[0], "|"), child.Name):
			values = append(values, treeValues(child, path...)...)
		case len(path) > 1:
			values = append(values, treeValues(child, path[1:]...)...)
		default:
			_, code, named := strings.Cut(strings.TrimSuffix(child.Value, ")"), " (")
			if !named {
				code = strings.Trim(child.Value, `"`)
			}
			values = append(values, code)
		}
	}
	return values
}

// tsharkFields says where in our tree the fields are that tshark names.
var tsharkFields = map[string][]string{
	"q931.message_type":                   {"Message type"},
	"q931.call_ref_len":                   {"Call ref length"},
	"q931.cause_value":                    {"Cause", "Value"},
	"q931.cause_location":                 {"Cause", "Location"},
	"q931.channel.number":                 {"Channel", "Circuit"},
	"q931.called_party_number.digits":     {"Called number", "Digits"},
	"q931.calling_party_number.digits":    {"Calling number", "Digits"},
	"q931.connected_number.digits":        {"Connected number", "Digits"},
	"q931.presentation_ind":               {"Calling number|Connected number", "Presentation"},
	"q931.progress_indicator.description": {"Progress", "Description"},
	"q931.display_information":            {"Display", "Text"},
	"q932.destinationEntity":              {"Facility", "Destination"},
	"q932.ros.present":                    {"Invoke|ReturnResult|ReturnError|Reject", "Id"},
	"qsig.operation":                      {"Invoke|ReturnResult", "Operation"},
	"qsig.error":                          {"ReturnError", "Error value"},
	"qsig.cpi.cpiProtectionLevel":         {"Argument", "Level"},
}

func agreeWithTshark(t *testing.T, what string, m *dissect.Message, field string, want []string) {
	t.Helper()
	for i, text := range want {
		if strings.HasPrefix(text, "0x") {
			n, _ := strconv.ParseInt(text, 0, 32)
			want[i] = fmt.Sprint(n)
		}
	}
	got := treeValues(m.Tree(), tsharkFields[field]...)
	for i := range got {
		got[i] = strings.TrimPrefix(got[i], "1.3.12.9.")
	}
	if field == "qsig.cpi.cpiProtectionLevel" && len(got) > 1 {
		got = got[1:] // the first is a capability level
	}
	if !slices.Equal(got, want) {
		t.Errorf("%s: %s is %q, and tshark reads %q", what, field, got, want)
	}
}

func TestQSIGVectorsAgreeWithTshark(t *testing.T) {
	compared := map[string]bool{}
	for _, v := range qsigVectors(t) {
		m := decode(t, v.Layer, v.Hex)
		for field := range tsharkFields {
			if want, ok := v.Tshark[field]; ok && m.Err() == nil {
				compared[field] = true
				agreeWithTshark(t, v.ID, m, field, want)
			}
		}
	}
	if len(compared) != len(tsharkFields) {
		t.Errorf("only %v were compared", compared)
	}
}
