package isi_test

import (
	"bytes"
	"encoding/asn1"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/rose"
)

func berOf(s string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

// argumentForms all carry 1C90 from ANF-ISIIC to ANF-ISIGC, with an extension or none.
var argumentForms = map[string]string{
	"300a 800103 810104 82021c90":                        "",
	"3080 800103 810104 82021c90 0000":                   "",
	"30810e 80020003 81810104 828200021c90":              "",
	"3010 800103 810104 a280 04011c 040190 0000":         "",
	"300e 800103 810104 82021c90 a3020500":               "a3020500",
	"3080 800103 810104 82021c90 a48005000000 0500 0000": "a48005000000 0500",
}

func TestArgumentInEveryForm(t *testing.T) {
	for form, extension := range argumentForms {
		a := isi.Argument{Extension: []byte("stale")}
		err := a.Decode(berOf(form))
		if err != nil || a.Source != isi.EntityISIIC || a.Destination != isi.EntityISIGC ||
			!bytes.Equal(a.Message, berOf("1c90")) || !bytes.Equal(a.Extension, berOf(extension)) {
			t.Errorf("%s: got %+v, %v", form, a, err)
		}
	}
}

func TestFaultyArgumentIsRejected(t *testing.T) {
	for form, want := range map[string]string{
		"":                                 "argument at octet 0: missing",
		"0500":                             "argument at octet 0: tag 05 where 30 belongs",
		"3007 810104 82021c90":             "source entity at octet 2: tag 81 where 80 belongs",
		"300b 800103 81020100 82021c90":    "destination entity at octet 5: value outside 0..255",
		"3006 800103 810104":               "tetra message at octet 8: missing",
		"300c 800103 810104 82021c90 a305": "extension at octet 12: length runs past the end of the enclosing data",
		"300a 800103 810104 82021c90 0500": "end at octet 12: surplus octets",
	} {
		var a isi.Argument
		e, ok := errors.AsType[*rose.DecodeError](a.DecodeInvoke(&rose.APDU{Kind: rose.Invoke, ID: -7, Value: berOf(form)}))
		if !ok || e.Error() != "isi-argument: "+want {
			t.Fatalf("%s: got %v, want %s", form, e, want)
		}
		if reject, ok := e.Reply(); !ok || !bytes.Equal(reject.Append(nil), berOf("a406 0201f9 810102")) {
			t.Errorf("%s is answered with %+v", form, reject)
		}
	}
}

func TestInvokeAgreesWithASN1AtEveryLength(t *testing.T) {
	for n := range 300 {
		id, entity, message := 211*n-32000, n%256, bytes.Repeat([]byte{byte(n)}, n)
		want, err := asn1.MarshalWithParams(asn1Invoke{id, asn1Operation, asn1Argument{entity, 3, message}}, "tag:1")
		got := isi.AppendInvoke(nil, rose.InvokeID(id), &isi.Argument{Source: isi.Entity(entity), Destination: 3, Message: message})
		if err != nil || !bytes.Equal(got, want) {
			t.Fatalf("got %x, want %x, %v", got, want, err)
		}
	}
}

func TestErrorCodes(t *testing.T) {
	for value, name := range []string{
		"unspecified", "incomplete-tetra-pdu", "itsi-not-registered", "itsi-not-reachable", "request-not-supported", "invalid-info-element",
	} {
		code := rose.Local(int32(value))
		if e, ok := isi.ErrorCodeOf(code); !ok || e.String() != name || e.Code() != code {
			t.Errorf("error %d is %v, %v", value, e, ok)
		}
	}
	for _, code := range []rose.Code{{}, rose.Local(-1), rose.Local(6), rose.Local(257), isi.Operation} {
		if e, ok := isi.ErrorCodeOf(code); ok || e != isi.ErrorUnspecified {
			t.Errorf("%v is taken as %v", code, e)
		}
	}
}

func TestInvokeAllocatesNothing(t *testing.T) {
	out := make([]byte, 0, 64)
	n := testing.AllocsPerRun(100, func() {
		var apdu rose.APDU
		var argument isi.Argument
		if _, err := apdu.Decode(invoke42); err == nil && argument.DecodeInvoke(&apdu) == nil {
			out = isi.AppendInvoke(out[:0], apdu.ID, &argument)
		}
	})
	if n != 0 || !bytes.Equal(out, invoke42) {
		t.Errorf("%v allocations for %x", n, out)
	}
}

func FuzzArgument(f *testing.F) {
	for form := range argumentForms {
		f.Add(berOf(form))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		var a, again isi.Argument
		if a.Decode(b) != nil {
			return
		}
		if err := again.Decode(a.Append(nil)); err != nil || fmt.Sprint(a) != fmt.Sprint(again) {
			t.Fatalf("%+v comes back as %+v, %v", a, again, err)
		}
	})
}

func ExampleAppendInvoke() {
	message, _ := isi.Append(nil, &isi.ICDisconnect{Cause: isi.CausePreempted})
	b := isi.AppendInvoke(nil, 4, &isi.Argument{Source: isi.EntityISIIC, Destination: isi.EntityISIIC, Message: message})
	fmt.Printf("%x\n", b)

	var invoke rose.APDU
	var argument isi.Argument
	if _, err := invoke.Decode(b); err == nil && argument.DecodeInvoke(&invoke) == nil {
		fmt.Printf("%v to %v: %x\n", invoke.Code, argument.Destination, argument.Message)
	}
	// Output:
	// a11602010406050400830800300a80010381010382021c90
	// 0.4.0.392.0 to isiic: 1c90
}
