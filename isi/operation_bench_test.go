package isi_test

import (
	"bytes"
	"encoding/asn1"
	"testing"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/rose"
)

// invoke42 is an Invoke of 42 octets, of which 20 are the TETRA message.
var invoke42 = []byte("\xa1\x28\x02\x01\x01\x06\x05\x04\x00\x83\x08\x00\x30\x1c\x80\x01\x03\x81\x01\x03\x82\x14" +
	"\x01\x02\x03\x04\x05\x06\x07\x08\x09\x0a\x0b\x0c\x0d\x0e\x0f\x10\x11\x12\x13\x14")

// asn1Invoke is the same Invoke for encoding/asn1, under the parameter "tag:1".
type asn1Invoke struct {
	ID        int
	Operation asn1.ObjectIdentifier
	Argument  asn1Argument
}

type asn1Argument struct {
	Source      int    `asn1:"tag:0"`
	Destination int    `asn1:"tag:1"`
	Message     []byte `asn1:"tag:2"`
}

var asn1Operation = asn1.ObjectIdentifier{0, 4, 0, 392, 0}

func BenchmarkInvokeDecode(b *testing.B) {
	b.Run("isigw", func(b *testing.B) {
		b.ReportAllocs()
		var apdu rose.APDU
		var argument isi.Argument
		for b.Loop() {
			if _, err := apdu.Decode(invoke42); err != nil || apdu.Code != isi.Operation {
				b.Fatal(apdu.Code, err)
			}
			if err := argument.DecodeInvoke(&apdu); err != nil || len(argument.Message) != 20 {
				b.Fatal(argument, err)
			}
		}
	})
	b.Run("asn1", func(b *testing.B) {
		b.ReportAllocs()
		var invoke asn1Invoke
		for b.Loop() {
			_, err := asn1.UnmarshalWithParams(invoke42, &invoke, "tag:1")
			if err != nil || !invoke.Operation.Equal(asn1Operation) || len(invoke.Argument.Message) != 20 {
				b.Fatal(invoke, err)
			}
		}
	})
}

func BenchmarkInvokeEncode(b *testing.B) {
	message := invoke42[22:]
	b.Run("isigw", func(b *testing.B) {
		b.ReportAllocs()
		argument := isi.Argument{Source: 3, Destination: 3, Message: message}
		out := make([]byte, 0, 64)
		for b.Loop() {
			out = isi.AppendInvoke(out[:0], 1, &argument)
		}
		if !bytes.Equal(out, invoke42) {
			b.Fatalf("got %x", out)
		}
	})
	b.Run("asn1", func(b *testing.B) {
		b.ReportAllocs()
		var invoke any = asn1Invoke{1, asn1Operation, asn1Argument{3, 3, message}} // boxed once, outside the loop
		var out []byte
		for b.Loop() {
			out, _ = asn1.MarshalWithParams(invoke, "tag:1")
		}
		if !bytes.Equal(out, invoke42) {
			b.Fatalf("got %x", out)
		}
	})
}
