package anfisiss_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/testenv"
	"github.com/isigw/isigw/isi"
)

func vectors[T any](t *testing.T, name string) (lines []T) {
	t.Helper()
	data, err := os.ReadFile(testenv.Shared(t, "vectors/"+name))
	if err != nil {
		t.Fatal(err)
	}
	for line := range bytes.Lines(data) {
		lines = append(lines, unmarshal[T](t, line))
	}
	if len(lines) == 0 {
		t.Fatalf("%s is empty", name)
	}
	return lines
}

func unmarshal[T any](t *testing.T, data []byte) (v T) {
	t.Helper()
	if err := json.Unmarshal(data, &v); err != nil {
		t.Fatalf("%s: %v", data, err)
	}
	return v
}

func checkJSON(t *testing.T, p isi.PDU, want []byte) {
	t.Helper()
	if got := p.AppendJSON(nil); !reflect.DeepEqual(unmarshal[any](t, got), unmarshal[any](t, want)) {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func checkBits(t *testing.T, p isi.PDU, want isi.Bits) {
	t.Helper()
	if got, err := isi.Encode(p); err != nil || !got.Equal(want) {
		t.Errorf("%s encodes as %v, %v; want %v", p.Name(), got, err, want)
	}
}

func TestSSVectors(t *testing.T) {
	type vector struct {
		Wire isi.Bits
		JSON json.RawMessage
	}
	for _, v := range vectors[vector](t, "ss.jsonl") {
		decoded, err := anfisiss.Decode(v.Wire)
		if err != nil {
			t.Fatalf("%v: %v", v.Wire, err)
		}
		checkJSON(t, decoded, v.JSON)
		parsed, err := isi.ParseJSON(v.JSON)
		if err != nil {
			t.Fatalf("%s: %v", v.JSON, err)
		}
		checkBits(t, parsed, v.Wire)
	}
}

func TestISIVectors(t *testing.T) {
	type vector struct {
		What, Hex string
		SS        []json.RawMessage
	}
	var calls []isi.PDU
	for _, v := range vectors[vector](t, "isi.jsonl") {
		message, err := hex.DecodeString(v.Hex)
		if err != nil {
			t.Fatal(err)
		}
		// Each argument is 30 len, 80 01 source, 81 01 destination, 82 len tetraMessage.
		for _, argument := range bytes.Split(message, []byte{6, 5, 4, 0, 0x83, 8, 0})[1:] {
			entity, tetraMessage := isi.Entity(argument[7]), argument[10:10+argument[9]]
			if entity == isi.EntityISISS {
				checkContainer(t, tetraMessage, strings.Contains(v.What, "connection"), v.SS)
				v.SS = nil
				continue
			}
			p, err := isi.Decode(entity, tetraMessage)
			if err != nil {
				t.Fatalf("%s: %v", v.What, err)
			}
			if got, err := isi.Append(nil, p); err != nil || !bytes.Equal(got, tetraMessage) {
				t.Errorf("%s: encoded again as %x, %v", v.What, got, err)
			}
			calls = append(calls, p)
		}
		if len(v.SS) > 0 {
			t.Errorf("%s: no container found", v.What)
		}
	}
	var names []string
	for _, p := range calls {
		names = append(names, strings.TrimPrefix(p.Name(), "isiic."))
	}
	if got := strings.Join(names, " "); got != "setup alerting connect connect-ack disconnect disconnect" {
		t.Fatalf("the call PDUs are %s", got)
	}
	setup := calls[0].(*isi.ICSetup)
	got := fmt.Sprint(setup.Originating, setup.Calling, setup.Called, setup.Priority, calls[2].(*isi.ICConnect).Connected,
		calls[4].(*isi.ICDisconnect).Cause, calls[5].(*isi.ICDisconnect).Cause)
	if want := "244-9 244-9-4711 240-5-815 5 240-5-815 pre-empted called-busy"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func checkContainer(t *testing.T, tetraMessage []byte, independent bool, want []json.RawMessage) {
	t.Helper()
	var c anfisiss.Container
	if err := c.DecodeGuess(tetraMessage); err != nil || independent != (c.Form == anfisiss.CallIndependent) || len(c.PDUs) != len(want) {
		t.Fatalf("%x: %+v, %v", tetraMessage, c, err)
	}
	var pdus []isi.PDU
	for i, b := range c.PDUs {
		p, err := anfisiss.Decode(b)
		if err != nil {
			t.Fatal(err)
		}
		checkJSON(t, p, want[i])
		pdus = append(pdus, p)
	}
	if got, err := c.Append(nil); err != nil || !bytes.Equal(got, tetraMessage) {
		t.Errorf("Append gives %x, %v; want %x", got, err, tetraMessage)
	}
	if got, err := anfisiss.AppendContainer(nil, c.Form, pdus...); err != nil || !bytes.Equal(got, tetraMessage) {
		t.Errorf("AppendContainer gives %x, %v; want %x", got, err, tetraMessage)
	}
}

// airKeys translates the vectors' descriptive names. Those that map to "" are framing.
var airKeys = map[string]string{
	"call_timeout": "timeout", "tx_grant": "grant", "tx_request_permission": "permission",
	"call_priority": "priority", "call_ownership": "ownership", "call_status": "status",
	"disconnect_cause": "cause", "area_selection": "area", "clir_control": "clir",
	"calling_party_ssi": "calling", "called_party_ssi": "called",
	"calling_party_type": "", "called_party_type": "", "o_bit": "", "number_of_ss_pdus": "", "length_indicator": "", "ss_pdu": "",
}

func TestAirVectors(t *testing.T) {
	type vector struct {
		PDU    string
		Layer  isi.Layer
		Wire   isi.Bits
		Values map[string]json.RawMessage
	}
	for _, v := range vectors[vector](t, "air.jsonl") {
		p, err := decode(v.Layer, v.Wire)
		if err != nil || p.Name() != "air."+strings.ToLower(v.PDU) {
			t.Fatalf("%s %v: %v, %v", v.PDU, v.Wire, p, err)
		}
		parsed, err := isi.ParseJSON(p.AppendJSON(nil))
		if err != nil {
			t.Fatal(err)
		}
		checkBits(t, parsed, v.Wire)

		tree, _ := isi.Tree(v.Layer, v.Wire)
		got := map[string]string{}
		for _, n := range tree.Children {
			if got[n.Field.Path] = fmt.Sprint(n.Value); n.Field.Kind == isi.KindAddress {
				got[n.Field.Path] = n.Text
			}
		}
		for key, want := range v.Values {
			if ours, ok := airKeys[key]; ok {
				key = ours
			}
			if key != "" && got[key] != string(want) {
				t.Errorf("%s %v: %s is %q, want %s", v.PDU, v.Wire, key, got[key], want)
			}
		}
		if v.Values["ss_pdu"] != nil {
			carried, _ := anfisiss.Carried(p)
			ss := carried[0].(*anfisiss.Unknown)
			want := unmarshal[map[string]any](t, v.Values["ss_pdu"])
			if fmt.Sprint(ss.Service(), ss.Action(), ss.Bits.Len) != fmt.Sprint(want["ss_type"], want["ss_pdu_type"], len(want["bits"].(string))) {
				t.Errorf("%s carries %v", v.PDU, ss)
			}
		}
	}
}
