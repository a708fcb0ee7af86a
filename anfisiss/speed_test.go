package anfisiss_test

import (
	"testing"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/testenv"
	"github.com/isigw/isigw/isi"
)

type operation struct {
	name        string
	allocations float64
	run         func() error
}

// operations returns the steps of the message path, for a SETUP with its CRV.
func operations(tb testing.TB) []operation {
	text := []byte(`{"pdu":"isiic.setup","calling":"262-1001-1007","called":"244-9-4711","priority":5}`)
	setup, err := isi.ParseJSON(text)
	if err != nil {
		tb.Fatal(err)
	}
	wire, err := isi.Encode(setup)
	if err != nil {
		tb.Fatal(err)
	}
	var c anfisiss.Container
	buf, container := make([]byte, 0, 1024), []byte{0x08, 0x16, 0x61, 0x08, 0x00}
	forward := &anfisiss.CRTISIForward{CRV: anfisiss.CRVLow}
	return []operation{
		{"SetupDecode", 1, func() error { _, err := isi.Decode(isi.EntityISIIC, wire.Bytes); return err }},
		{"SetupDecodeInto", 0, func() error { var p isi.ICSetup; return p.DecodeBits(wire) }},
		{"SetupAppend", 0, func() error { _, err := isi.Append(buf, setup); return err }},
		{"SetupAppendJSON", 0, func() error { setup.AppendJSON(buf); return nil }},
		{"SetupParseJSON", 8, func() error { _, err := isi.ParseJSON(text); return err }},
		{"ContainerDecodeInto", 0, func() error {
			if err := c.Decode(anfisiss.CallRelated, container); err != nil {
				return err
			}
			var p anfisiss.CRTISIForward
			return p.DecodeBits(c.PDUs[0])
		}},
		{"ContainerAppend", 0, func() error { _, err := anfisiss.AppendContainer(buf, anfisiss.CallRelated, forward); return err }},
	}
}

func TestAllocations(t *testing.T) {
	if testenv.Race {
		t.Skip("the race detector allocates")
	}
	for _, op := range operations(t) {
		got := testing.AllocsPerRun(100, func() {
			if err := op.run(); err != nil {
				t.Fatal(err)
			}
		})
		if got > op.allocations {
			t.Errorf("%s allocates %v times, want at most %v", op.name, got, op.allocations)
		}
	}
}

func Benchmark(b *testing.B) {
	for _, op := range operations(b) {
		b.Run(op.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if err := op.run(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
