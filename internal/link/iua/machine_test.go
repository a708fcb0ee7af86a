package iua

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"testing"
)

// The messages of a signalling gateway with interface 7, written out from RFC 4233 clause 3.
const (
	address = "0001 0008 00000007 0005 0008 00010000"

	upAck             = "0100 0304 00000008"
	downAck           = "0100 0305 00000008"
	activeAck         = "0100 0403 00000010 000b 0008 00000001"
	inactiveAck       = "0100 0404 00000008"
	beatAck           = "0100 0306 00000008"
	confirm           = "0100 0506 00000018 " + address
	indication        = "0100 0507 00000018 " + address
	releaseConfirm    = "0100 0509 00000018 " + address
	releaseIndication = "0100 050a 00000020 " + address + " 000f 0008 00000001"
	data              = "0100 0502 00000024 " + address + " 000e 0009 0802800107 000000"
	alternateActive   = "0100 0001 00000010 000d 0008 00020002"
	asPending         = "0100 0001 00000010 000d 0008 00010004"
	errorMessage      = "0100 0000 00000010 000c 0008 000000"

	tick, leave = "tick", "leave"
)

func octets(text string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

var kindNames = map[Kind]string{
	ASPUp: "Up", ASPDown: "Down", ASPActive: "Active", Heartbeat: "Beat", HeartbeatAck: "BeatAck",
	EstablishRequest: "Establish", ReleaseRequest: "Release", Error: "Error",
}

// bench is a machine that writes down its effects.
type bench struct {
	machine
	done []string
	sent []Message
}

func newBench() *bench {
	b := new(bench)
	b.machine = machine{Config: Config{InterfaceID: 7, Misses: 3, Trouble: func(error) { b.note("trouble") }}, effects: b}
	b.ask()
	return b
}

func (b *bench) note(format string, args ...any) {
	b.done = append(b.done, fmt.Sprintf(format, args...))
}
func (b *bench) linkUp()                { b.note("up") }
func (b *bench) linkDown(error)         { b.note("down") }
func (b *bench) deliver(message []byte) { b.note("%x", message) }
func (b *bench) finish(reason error)    { b.note("finish(%v)", reason) }

func (b *bench) send(m Message) {
	b.sent = append(b.sent, m)
	if code, ok := m.Number(TagErrorCode); ok {
		b.note("Error(%d)", code)
	} else {
		b.note("%s", kindNames[m.Kind])
	}
}

// play takes pairs of an event and the effects that it must have.
func (b *bench) play(t *testing.T, steps ...string) {
	t.Helper()
	for step := range slices.Chunk(steps, 2) {
		b.done = nil
		switch step[0] {
		case tick:
			b.tick()
		case leave:
			b.leave()
		default:
			b.receive(octets(step[0]))
		}
		if got := strings.Join(b.done, " "); got != step[1] {
			t.Fatalf("after %s: %q, want %q", step[0], got, step[1])
		}
	}
}

func established(t *testing.T) *bench {
	b := newBench()
	b.play(t, upAck, "Active", activeAck, "Establish", confirm, "up")
	return b
}

func TestWhatTheASPSends(t *testing.T) {
	b := established(t)
	b.play(t,
		data, "0802800107",
		"0100 0303 00000010 0009 0007 616263 00", "BeatAck",
		leave, "Release",
		data, "0802800107",
		releaseConfirm, "Down",
		downAck, "finish(<nil>)",
		tick, "")
	for i, want := range []string{
		"0100 0301 00000008",
		"0100 0401 00000018 000b 0008 00000001 0001 0008 00000007",
		"0100 0505 00000018 " + address,
		"0100 0306 00000010 0009 0007 616263 00",
		"0100 0508 00000020 " + address + " 000f 0008 00000000",
		"0100 0302 00000008",
	} {
		if got := b.sent[i].Encode(); !bytes.Equal(got, octets(want)) {
			t.Errorf("message %d is %x, want %s", i, got, want)
		}
	}
}

func TestARequestIsRepeatedAfterAWholeInterval(t *testing.T) {
	newBench().play(t,
		tick, "Beat", tick, "Beat Up", upAck, "Active", upAck, "",
		tick, "Beat", tick, "Beat Active", activeAck, "Establish",
		tick, "Beat", tick, "Beat Establish", confirm, "up", confirm, "",
		tick, "Beat", tick, "Beat")
}

func TestProcedures(t *testing.T) {
	for name, steps := range map[string][]string{
		"silence": {
			tick, "Beat", tick, "Beat", beatAck, "",
			tick, "Beat", tick, "Beat", tick, "Beat", tick, "finish(the peer stopped answering)", tick, "",
		},
		"release": {
			releaseIndication, "down", data, "trouble Error(6)",
			tick, "Beat Establish", releaseIndication, "", tick, "Beat Establish", confirm, "up",
		},
		"established by the far end": {releaseIndication, "down", indication, "up"},
		"reset":                      {indication, "down up"},
		"made inactive":              {inactiveAck, "down", confirm, "", tick, "Beat Active", activeAck, "Establish"},
		"taken down":                 {downAck, "down", tick, "Beat Up", upAck, "Active"},
		"another ASP takes over":     {alternateActive, "down", tick, "Beat", tick, "Beat", asPending, "Active"},
		"management blocking":        {errorMessage + "0d", "down", tick, "Beat Up", errorMessage + "0d", ""},
		"an error that is harmless":  {errorMessage + "04", "trouble", data, "0802800107"},
		"leaving without a line":     {releaseIndication, "down", leave, "Down", downAck, "finish(<nil>)"},
	} {
		t.Run(name, func(t *testing.T) { established(t).play(t, steps...) })
	}
}

var faultyMessages = map[string]ErrorCode{
	"0100":                                  ProtocolError,
	"0200 0304 00000008":                    InvalidVersion,
	"0100 0304 00000009":                    ProtocolError,
	"0100 0304 00000008 00000000":           ProtocolError,
	"0100 0304 0000000c 0004 0003":          ProtocolError,
	"0100 0304 0000000c 0004 0005":          ProtocolError,
	"0100 0101 00000008":                    UnsupportedClass,
	"0100 0307 00000008":                    UnsupportedType,
	"0100 0301 00000008":                    UnexpectedMessage,
	"0100 0001 00000008":                    ProtocolError,
	"0100 0502 00000008":                    ProtocolError,
	"0100 0502 00000018 " + address:         ProtocolError,
	"0100 0502 00000010 0003 0006 45310000": UnsupportedInterfaceType,

	"0100 050a 00000018 0001 0008 00000008 0005 0008 00010000": InvalidInterface,
	"0100 050a 00000018 0001 0008 00000007 0005 0008 fc010000": UnrecognizedSAPI,
	"0100 050a 00000018 0001 0008 00000007 0005 0008 00030000": UnassignedTEI,
}

func TestAFaultyMessageIsAnsweredAndChangesNothing(t *testing.T) {
	for message, code := range faultyMessages {
		established(t).play(t, message, fmt.Sprintf("trouble Error(%d)", code), data, "0802800107")
	}
}

func TestErrorsCannotBounce(t *testing.T) {
	b := established(t)
	b.play(t, "0200 0000 00000008", "trouble", "0100 0000 00000008", "trouble", tick, "Beat")
	for range maxErrorReplies {
		b.play(t, "00", "trouble Error(7)")
	}
	b.play(t, "00", "", tick, "Beat", "00", "trouble Error(7)")
}

func TestTheLastPaddingIsOptional(t *testing.T) {
	unpadded := "0100 0502 00000021 " + address + " 000e 0009 0802800107"
	established(t).play(t, unpadded, "0802800107", unpadded+"000000", "0802800107")
}
