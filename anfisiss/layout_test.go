package anfisiss_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
)

// binary reads a string of 0 and 1, in which spaces part the fields.
func binary(text string) isi.Bits {
	var w isi.Writer
	for _, c := range strings.ReplaceAll(text, " ", "") {
		w.Bool(c == '1')
	}
	b, _ := w.Result()
	return b
}

// 1-2-3 and 4-5-6 as they are sent, and their networks.
const (
	net1  = " 0000000001 00000000000010 "
	net4  = " 0000000100 00000000000101 "
	ssi3  = " 000000000000000000000011 "
	user3 = ssi3 + net1
	user6 = " 000000000000000000000110 " + net4
)

// These layouts have no outside vectors, so their bits are spelled out from the tables.
func TestLayouts(t *testing.T) {
	for _, c := range []struct {
		layer      isi.Layer
		json, bits string
	}{
		{isi.LayerGC, `{"pdu":"isigc.originating-setup","originating":"1-2","priority":9,"called":"4-5-6","calling":"1-2-3",
			"calling_number":{"digits":"7#","plan":1,"type":2,"screening":3}}`,
			"100001 00000000" + net1 + "0 00000100 000 00 0 1001" + user6 + "0 0" + user3 + "00010 0111 1011 0001 010 11 0"},
		{isi.LayerGC, `{"pdu":"isigc.setup-initiate","controlling":"4-5","originating":"1-2","basic_service":36,"called":"4-5-6",
			"calling":"1-2-3","critical_users":["1-2-3"],"response_timeout":2,"notification":13}`,
			"100010 00000000" + net4 + "0" + net1 + "0000 00100100 00 0000 0 0" + user6 + "0000 0" + user3 + "00000 0 0 0 0001" + user3 + "0010 1 1 001101 0"},
		{isi.LayerGC, `{"pdu":"isigc.setup-acknowledge","participating":true}`, "100011 00000100 0 000 00 1 0"},
		{isi.LayerGC, `{"pdu":"isigc.setup-acknowledge","priority":3,"calling":"1-2-3"}`,
			"100011 00000100 0 000 00 0 000 0 0011 0 0" + user3 + "00000 0"},
		{isi.LayerGC, `{"pdu":"isigc.connect","grant":3,"calling":"1-2-3","clir":true}`,
			"100100 0 11 0 0 00 00000100 0000 0 1" + user3 + "00000 1 0"},
		{isi.LayerGC, `{"pdu":"isigc.info","kind":0,"status":2}`, "100101 000 1 0 1 010 0 0"},
		{isi.LayerGC, `{"pdu":"isigc.info","kind":1,"group_information":1,"missed_user":"1-2-3"}`, "100101 001 0 1 0 0 0 0 0 1 01" + user3 + "0 0"},
		{isi.LayerGC, `{"pdu":"isigc.info","kind":2,"notification":"include-call"}`, "100101 010 1 1 001101 0"},
		{isi.LayerGC, `{"pdu":"isigc.release","cause":"unknown-group"}`, "101100 00 110100 0"},
		{isi.LayerGC, `{"pdu":"isigc.release","kind":2}`, "101100 10 0"},
		{isi.LayerIC, `{"pdu":"isiic.info-demand","modify":{"basic_service":4},"notification":13}`, "001010 1 0 1 0 00000100 0 0 1 001101 0 0"},
		{isi.LayerIC, `{"pdu":"isiic.disconnect","cause":63,"extra":[{"id":9,"bits":"a0/3"}]}`, "000111 111111 1 0 1 1001 00000000011 101 0"},
		{isi.LayerMM, `{"pdu":"isimm.profile-update","invoke_id":5,"ssi":3,"networks":{"home":"1-2","visited":"4-5"},
			"services":[{"service":"crt","status":"with-profile"}],"indicator":"after-approval"}`,
			"010001 0000000000000101" + ssi3 + "1" + net1 + net4 + "0 000001 011000 01 10 0 0"},
		{isi.LayerMM, `{"pdu":"isimm.ss-profile-update","ssi":3,"profiles":[{"service":24,"contents":"6280/9"}],"proprietary":"80/1"}`,
			"101110 0000000000000000" + ssi3 + "0 0 0 000001 011000 00 1 1 0101 00000001001 011000 10 1 0 1 1 1111 00000000001 1 0"},
		{isi.LayerMM, `{"pdu":"isimm.ss-profile-update-response","ssi":3,"not_supported":[17],"profiles":[{"service":24,"status":"failed"}]}`,
			"101111 0000000000000000" + ssi3 + "0 0 000001 010001 000001 011000 11 0 0"},
		{isi.LayerSS, `{"pdu":"ccbs.user-a-migration","requests":[
			{"ccbsi":1,"t2":true,"calling":"1-2-3","called":"4-5-6","other_services":[24],"state":"invoked"},
			{"call_id":1,"calling":"1-2-3","called":"4-5-6","state":"retention-active"}]}`,
			"001101 11001 010 001 0000 00000000 0 01000" + user3 + user6 + "0 001 11000 0001" +
				"000 00000000000001 0000 00000000 0 00000" + user6 + "0 000 1000 0"},
		{isi.LayerSS, `{"pdu":"ccbs.user-b-migration","requests":[{"ccbsi":2,"state":"suspended","calling":"1-2-3","called":"4-5-6","t6":true}]}`,
			"001101 11010 001 010 00000000 011" + user6 + user3 + "1 0"},
		{isi.LayerSS, `{"pdu":"ccbs.monitor","calling":"1-2-3","called":"4-5-6"}`, "001101 01000 000" + user3 + user6 + "0000 00000000 01 0"},
		{isi.LayerSS, `{"pdu":"ccbs.list-ack","format":"ids","requests":[{"ccbsi":4}]}`, "001101 01110 0 001 01 100 0"},
		{isi.LayerSS, `{"pdu":"ss.not-supported","service":48,"manufacturer":129}`, "110000 10000001 00000 0"},
		{isi.LayerUplink, `{"pdu":"air.u-facility","routeing":3,"mni":"1-2","pdus":[{"pdu":"ccbs.cancel","ccbsi":7}]}`,
			"10000 11" + net1 + "0001 00000001111 001101 00110 111 0 0"},
		{isi.LayerUplink, `{"pdu":"air.u-disconnect","cause":1,"facility":[{"pdu":{"pdu":"ccbs.list"}}],"extra":[{"id":1,"bits":"80/1"},{"id":15,"bits":"/0"}]}`,
			"00100 00000000000000 00001 1 1 0001 00000000001 1 1 0011 00000010000 00 001101 00111 00 0 1 1111 00000000000 0"},
	} {
		p, err := isi.ParseJSON([]byte(c.json))
		if err != nil {
			t.Errorf("%s: %v", c.json, err)
			continue
		}
		checkBits(t, p, binary(c.bits))
		decoded, err := decode(c.layer, binary(c.bits))
		if err != nil {
			t.Errorf("%s: %v", p.Name(), err)
			continue
		}
		checkJSON(t, decoded, p.AppendJSON(nil))
	}
}

func TestProfiles(t *testing.T) {
	type profile interface {
		AppendBits(isi.Bits) (isi.Bits, error)
	}
	for bits, p := range map[string]profile{
		"011000 10 1": &anfisiss.CRTProfile{Range: anfisiss.CRVMedium, Forward: true},
		"001101 1 1":  &anfisiss.CCBSProfile{Provided: true, Retention: true},
		"001101 0":    &anfisiss.CCBSProfile{},
		"1":           &anfisiss.ICProfile{Activated: true},
	} {
		if got, err := p.AppendBits(isi.Bits{}); err != nil || !got.Equal(binary(bits)) {
			t.Errorf("%+v: %v, %v", p, got, err)
		}
	}
	var p anfisiss.CRTProfile
	if err := p.DecodeBits(binary("011000 11 0")); err != nil || p.Range != anfisiss.CRVTotal || p.Forward {
		t.Errorf("%+v, %v", p, err)
	}
	if p.DecodeBits(binary("001101 11 0")) == nil {
		t.Error("another service's profile was taken for CRT's")
	}
}

func TestLengthTellsWhetherThereIsACRV(t *testing.T) {
	for bits, want := range map[string]string{
		"011000 00110 10000001":          `{"pdu":"crt.forward","basic_service":129}`,
		"011000 00110 10000001 0":        `{"pdu":"crt.forward","basic_service":129}`,
		"011000 00110 10 00000100":       `{"pdu":"crt.forward","crv":"medium","basic_service":4}`,
		"011000 00110 10 00000100 0 000": `{"pdu":"crt.forward","crv":"medium","basic_service":4}`,
	} {
		p, err := anfisiss.Decode(binary(bits))
		if err != nil {
			t.Fatal(err)
		}
		checkJSON(t, p, []byte(want))
	}
}

func TestDecodeErrors(t *testing.T) {
	const included = "010001 00111 00 00000001 1 1 0010 "
	for _, c := range []struct {
		layer      isi.Layer
		bits, want string
		incomplete bool
	}{
		{isi.LayerSS, "001101 010", "isiss: pdu_type at bit 6: the PDU ends too soon", true},
		{isi.LayerSS, "001101 01000 001" + user3 + "0", "ccbs.monitor: called at bit 62: the PDU ends too soon", true},
		{isi.LayerSS, "001101 01001 001 0 01", "ccbs.recall: at bit 15: bits that are not zero follow the end of the PDU", false},
		{isi.LayerSS, "010001 00111 11 0", "ic.included: party at bit 11: party type 3 is reserved", false},
		{isi.LayerSS, included + "00000000101 0001 1 0", "ic.included: external at bit 42: bits of its type 3 element are left over", false},
		{isi.LayerSS, included + "00000001000 0001", "ic.included: extra at bit 38: the PDU ends too soon", true},
		{isi.LayerSS, "001101 10000 001 00000000000001 0000 00000000 0 01" + user3, "ccbs.request-ack: called_type at bit 41: is 1, and only 2 is understood", false},
		{isi.LayerUplink, "00100 00000000000000 00001 1 1 0011 00000000011 11 0 0", "air.u-disconnect: facility.mni at bit 43: its type 3 element is too short", false},
		{isi.LayerDownlink, "11111 000", "downlink: pdu_type at bit 0: type 31 is not described", false},
	} {
		_, err := decode(c.layer, binary(c.bits))
		if fault, ok := errors.AsType[*isi.DecodeError](err); !ok || err.Error() != c.want || fault.Incomplete != c.incomplete {
			t.Errorf("got %#v\nwant %s", err, c.want)
		}
	}
}

func TestEncodeErrors(t *testing.T) {
	unknown := isi.Extra{{ID: 1, Bits: binary("1")}}
	for want, p := range map[string]isi.PDU{
		"ccbs.recall: ccbsi: 8 does not fit in 3 bits":                      &anfisiss.CCBSRecall{CCBSI: 8},
		"ic.invocation-failure: disconnect_cause: 35 does not fit in 5":     &anfisiss.ICInvocationFailure{DisconnectCause: isi.CauseNoRoute},
		"ic.included: party: 16777216 does not fit in 24 bits":              &anfisiss.ICIncluded{Party: isi.Address{Type: isi.AddressSSI, SSI: 1 << 24}},
		"ic.included: external: 'x' is not a digit":                         &anfisiss.ICIncluded{External: "12x"},
		"ic.included: external: it has 2048 bits, and the limit is 2047":    &anfisiss.ICIncluded{External: isi.Digits(strings.Repeat("1", 512))},
		"isiic.setup: called: 281474976710656 does not fit in 48 bits":      &isi.ICSetup{Called: 1 << 48},
		"isiic.setup: called_digits: its length is 32, and the limit is 31": &isi.ICSetup{CalledDigits: isi.Digits(strings.Repeat("1", 32))},
		"crt.forward: crv: must be present if optional elements follow":     &anfisiss.CRTForward{Extra: unknown},
		"ccbs.list-ack: requests: must have as many items as length says":   &anfisiss.CCBSListAck{Length: isi.Some[uint8](2), Format: isi.Some(anfisiss.ListIDs)},
		"air.u-facility: mni: is missing":                                   &anfisiss.UFacility{Routeing: 3},
		"raw PDU: wire: 0 octets cannot hold 3 bits":                        &isi.Raw{Bits: isi.Bits{Len: 3}},
		"ccbs.user-b-migration: requests.called: must be the same":          &anfisiss.CCBSUserBMigration{Requests: []anfisiss.UserBRequest{{Called: 1}, {Called: 2}}},
	} {
		got, err := isi.Append([]byte{7}, p)
		if _, ok := errors.AsType[*isi.EncodeError](err); !ok || !strings.HasPrefix(err.Error(), want) || string(got) != "\a" {
			t.Errorf("got %x, %v\nwant %s", got, err, want)
		}
	}
}

func TestParseJSONErrors(t *testing.T) {
	const parties = `"pdu":"isiic.setup","calling":"1-2-3","called":"4-5-6"`
	for _, c := range [][2]string{
		{`{"pdu":`, "not JSON: unexpected end"},
		{`[]`, "want an object, not []"},
		{`{}`, "pdu: is missing"},
		{`{"pdu":"crt.profile"}`, `pdu: no PDU is called "crt.profile"`},
		{`{"pdu":"isiic.setup","calling":"1-2-3"}`, "isiic.setup: called: is missing"},
		{`{"pdu":"isiic.setup","calling":"1-2-3","called":null}`, "isiic.setup: called: is missing"},
		{`{"pdu":"isiic.setup","calling":"1-2-3","caled":"4-5-6"}`, `isiic.setup: unknown key "caled" (there are area,`},
		{`{"pdu":"isiic.setup","calling":"1024-2-3","called":"4-5-6"}`, `isiic.setup: calling: the MCC in "1024-2-3" must be a number from 0 to 1023`},
		{`{` + parties + `,"priority":16}`, "isiic.setup: priority: want a number from 0 to 15, not 16"},
		{`{` + parties + `,"priority":-1}`, "isiic.setup: priority: want a number from 0 to 15, not -1"},
		{`{` + parties + `,"priority":1,"priority":2}`, `the key "priority" is given twice`},
		{`{` + parties + `,"hook":"yes"}`, `isiic.setup: hook: want true or false, not "yes"`},
		{`{` + parties + `,"basic_service":32,"speech":0}`, "isiic.setup: speech: applies only if basic_service < 32"},
		{`{` + parties + `,"calling_number":{"digits":"1","plan":16}}`, "isiic.setup: calling_number.plan: want a number"},
		{`{` + parties + `,"extra":[{"id":1}]}`, "isiic.setup: extra.bits: is missing"},
		{`{"pdu":"crt.forward","crv":"high"}`, `crt.forward: crv: "high" is none of none, low, medium, total`},
		{`{"pdu":"air.d-release","cause":"no-route"}`, "air.d-release: cause: 35 does not fit in 5 bits"},
		{`{"pdu":"air.d-facility","pdus":[{"pdu":"air.d-facility"}]}`, "air.d-facility: pdus: pdu: air.d-facility is not an SS PDU"},
		{`{"pdu":"air.d-facility","pdus":[{"entity":"isiic","wire":"00"}]}`, "air.d-facility: pdus: entity: isiic is not"},
		{`{"entity":"isiic"}`, "wire: is missing"},
		{`{"entity":256,"wire":"00"}`, `entity: "256" is none of`},
		{`{"entity":3,"wire":"ff/7"}`, `wire: "ff/7" has bits set beyond its length`},
		{strings.Repeat(" ", isi.MaxJSON) + "{}", "the JSON has 262146 bytes"},
	} {
		if p, err := isi.ParseJSON([]byte(c[0])); p != nil || err == nil || !strings.HasPrefix(err.Error(), c[1]) {
			t.Errorf("%.80s\ngot  %v\nwant %s", c[0], err, c[1])
		}
	}
}

func TestContainerErrors(t *testing.T) {
	tooMany := anfisiss.Container{PDUs: make([]isi.Bits, anfisiss.MaxPDUs+1)}
	noAddress := anfisiss.Container{Form: anfisiss.CallIndependent, Routeing: 2}
	for want, encode := range map[string]func([]byte) ([]byte, error){
		"pdus: its length is 16, and the limit is 15": tooMany.Append,
		"source: is present exactly if":               noAddress.Append,
		"pdus: isiic.disconnect is not an SS PDU": func(dst []byte) ([]byte, error) {
			return anfisiss.AppendContainer(dst, anfisiss.CallRelated, &isi.ICDisconnect{})
		},
		"ccbs.recall: ccbsi: 9 does not fit": func(dst []byte) ([]byte, error) {
			return anfisiss.AppendContainer(dst, anfisiss.CallRelated, &anfisiss.CCBSRecall{CCBSI: 9})
		},
	} {
		if got, err := encode(nil); got != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %x, %v; want %s", got, err, want)
		}
	}
	var c anfisiss.Container
	err := c.DecodeGuess([]byte{0x08, 0x16, 0x61})
	if fault, ok := errors.AsType[*isi.DecodeError](err); !ok || !fault.Incomplete || c.Form != anfisiss.CallRelated || len(c.PDUs) != 0 {
		t.Errorf("a cut container gives %+v, %v", c, err)
	}
}

func TestContainerAddresses(t *testing.T) {
	c := anfisiss.Container{
		Form: anfisiss.CallIndependent, Routeing: 3, PDUs: []isi.Bits{binary("011000 00000")},
		Destination: isi.Some(isi.Address{Type: isi.AddressSSI, SSI: 3}),
		Source:      isi.Some(isi.NewITSI(isi.NewMNI(4, 5), 6).Address()),
	}
	want := binary("011 01" + ssi3 + "10" + user6 + "0001 00000001011 011000 00000 0")
	if got, err := c.Append(nil); err != nil || string(got) != string(want.Bytes) {
		t.Errorf("got %x, %v; want %v", got, err, want)
	}
}
