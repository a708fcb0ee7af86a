package pisn_test

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/isigw/isigw/pisn"
)

func TestCallReferences(t *testing.T) {
	for _, c := range []struct {
		octets, reply, text string
		ref                 pisn.CallRef
	}{
		{"00", "00", "dummy", pisn.CallRef{}},
		{"020000", "028000", "global", pisn.GlobalRef},
		{"01a1", "0121", "33'", pisn.CallRef{Value: 33, Flag: true, Length: 1}},
		{"027fff", "02ffff", "32767", pisn.CallRef{Value: pisn.MaxCallRef, Length: 2}},
	} {
		ref := decode(t, unhex("08"+c.octets+"75")).Ref
		equal(t, ref, c.ref)
		equal(t, ref.String(), c.text)
		b := pisn.NewBuilder(nil, ref.Reply(), pisn.MsgStatus)
		equalHex(t, must(b.Finish()), "08"+c.reply+"7d")
	}
	for _, ref := range []pisn.CallRef{{Value: 128, Length: 1}, {Value: pisn.MaxCallRef + 1}, {Value: 1, Length: 3}} {
		b := pisn.NewBuilder(nil, ref, pisn.MsgSetup)
		if message, err := b.Finish(); err == nil {
			t.Errorf("%+v is sent as %x", ref, message)
		}
	}
}

func TestFaultyMessages(t *testing.T) {
	for _, c := range []struct {
		message, text string
		cause         pisn.CauseValue
		usable        int
	}{
		{"", "pss1: header at octet 0: cut short", 0, 0},
		{"08020001", "pss1: header at octet 4: cut short", 0, 0},
		{"09020001 05", "pss1: protocol discriminator at octet 0: not 08", 0, 0},
		{"0803000001 05", "pss1: call reference at octet 1: longer than two octets", 0, 0},
		{"08020001 05 a1 04", "setup: bearer at octet 6: length runs past the end of the message", pisn.CauseInvalidIEContents, 1},
		{"08020001 45 08028190 5502aa", "disconnect: element 85 at octet 9: length runs past the end of the message", pisn.CauseInvalidIEContents, 1},
		{header + strings.Repeat("a0", pisn.MaxIEs+1), "facility: more-data at octet 261: more than 256 information elements", pisn.CauseInvalidMessage, pisn.MaxIEs},
	} {
		m := holding(t, "a1a1a1") // whose elements must not linger
		err := m.Decode(unhex(c.message))
		if err == nil || err.Error() != c.text || pisn.CauseFor(err) != c.cause || len(m.IEs) != c.usable {
			t.Errorf("%.40s: got %v, cause %d, %d elements", c.message, err, pisn.CauseFor(err), len(m.IEs))
		}
	}
}

func TestFaultyElements(t *testing.T) {
	for element, want := range map[string]string{
		"0401 80":                              "bearer: transfer rate at octet 8: missing",
		"040d 8890" + strings.Repeat("c2", 11): "bearer: layers at octet 9: too long",
		"0801 81":                              "cause: value at octet 8: missing",
		"1400":                                 "call-state: state at octet 7: missing",
		"1801 aa":                              "channel: selection at octet 7: reserved value",
		"1802 a983":                            "channel: channel number at octet 9: missing",
		"1803 a98681":                          "channel: element type at octet 8: not B-channels",
		"1803 a99301":                          "channel: slot map at octet 9: neither three nor four octets",
		"1806 e9 0101010181":                   "channel: interface at octet 12: longer than four octets",
		"1c00":                                 "facility: protocol profile at octet 7: missing",
		"1c01 92":                              "facility: protocol profile at octet 7: neither 91 nor 9F",
		"1c06 9f aa03800100":                   "facility: destination entity at octet 13: missing",
		"1c04 9f 8b0103":                       "facility: interpretation at octet 8: value outside 0..2",
		"1e01 81":                              "progress: description at octet 8: missing",
		"2703 c0 3000":                         "notification: value at octet 10: missing",
		"6c00":                                 "calling-number: type of number at octet 7: missing",
		"7003 81 311b":                         "called-number: digits at octet 9: not a printable IA5 character",
		"7901 81":                              "restart-indicator: class at octet 7: reserved value",
		"9c 3100":                              "transit-counter: count at octet 8: missing",
	} {
		_, err := rebuild(pisn.QSIG, holding(t, element))
		if err == nil || err.Error() != want || pisn.CauseFor(err) != pisn.CauseInvalidIEContents {
			t.Errorf("%s: got %v, want %s", element, err, want)
		}
	}
	_, err := holding(t, "").Bearer()
	equal(t, pisn.CauseFor(err), pisn.CauseMandatoryIEMissing)
}

func TestElementsOnTheWire(t *testing.T) {
	for want, add := range map[string]func(*pisn.Builder){
		"04028890":                     func(b *pisn.Builder) { b.Bearer(pisn.BearerISI) },
		"0402a880":                     func(b *pisn.Builder) { b.Bearer(pisn.BearerCallIndependent) },
		"1801ac":                       func(b *pisn.Builder) { b.Channel(pisn.ChannelCallIndependent) },
		"1801a3":                       func(b *pisn.Builder) { b.Channel(pisn.Channel{Selection: pisn.SelectAny}) },
		"1804e1818381":                 func(b *pisn.Builder) { b.Channel(pisn.Circuit(128).Channel(false)) },
		"9c31019f":                     func(b *pisn.Builder) { b.TransitCounter(200) },
		"2701c2":                       notify(pisn.NotifyConferenceEstablished),
		"2709c03006020207d80500":       notify(pisn.NotifyInterruptionImpending),
		"2709c03006020207d90500":       notify(pisn.NotifyInterruptionTerminated),
		"2709c03006020207da0500":       notify(pisn.NotifyInterruptionForcedRelease),
		"28024869 2c022a31":            func(b *pisn.Builder) { b.Keypad([]byte("*1")); b.Display([]byte("Hi")) },
		"":                             func(b *pisn.Builder) { b.InterruptionRequest(1, pisn.InterruptionNone) },
		"1c099faa06800100820100":       func(b *pisn.Builder) { b.EndFacility(b.BeginFacility(pisn.HeaderISI)) },
		"1c0c9faa068001008201008b0101": func(b *pisn.Builder) { b.EndFacility(b.BeginFacility(pisn.HeaderISIGroupSetup)) },
	} {
		equalHex(t, elements(t, add), want)
	}
}

func TestRareElementsPassUnchanged(t *testing.T) {
	for _, element := range []string{
		"0403 889886", "0407 8890 214840bb c2", "1801 8a", "1802 e982", "1805 e9 0180 8385", "1806 a993 80000001", "1805 a993 800001",
	} {
		equalHex(t, must(rebuild(pisn.QSIG, holding(t, element))), header+element)
	}
}

func TestNotifications(t *testing.T) {
	m := holding(t, "2700 2701c4 270cc0 3080 06052b0c098f5a 0000")
	equal(t, m.Notifies(pisn.NotifyOtherPartyAdded), true)
	equal(t, m.Notifies(pisn.NotifyInterruptionForcedRelease), true) // as 1.3.12.9.2010
	equal(t, m.Notifies(0), false)
	equal(t, must(holding(t, "2706c0 3003 020142").IEs[0].Notification()), pisn.NotifyEncoded)
}

func TestBuilderOrdersElements(t *testing.T) {
	ies := holding(t, "a1 04028890 1801ac 1c0191 2800 70028137 9c310181 9d320180").IEs
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		random.Shuffle(len(ies), func(i, j int) { ies[i], ies[j] = ies[j], ies[i] })
		b := pisn.NewBuilder([]byte{0xEE}, pisn.CallRef{Value: 1}, pisn.MsgFacility)
		for _, ie := range ies {
			b.IE(ie)
		}
		b.IE(pisn.IE{ID: pisn.IEFacility, Contents: []byte{0x90}})
		equalHex(t, must(b.Finish()), "ee"+header+"a1 04028890 1801ac 1c0191 1c0190 2800 70028137 9c310181 9d320180")
	}
}

func TestBuilderLeavesOutWhatItCannotCode(t *testing.T) {
	for want, add := range map[string]func(*pisn.Builder){
		"display element: too long: 256 octets, and 255 fit":        func(b *pisn.Builder) { b.Display(make([]byte, 256)) },
		"facility element: ECMA-264 has no level 4":                 func(b *pisn.Builder) { b.ProtectionRequest(1, 4) },
		"notification element: description 64 needs an ASN.1 value": notify(pisn.NotifyEncoded),
		"called-number element: octet 1 of the digits is not a printable IA5 character": func(b *pisn.Builder) {
			b.CalledNumber(number(0, 0, "1\n"))
		},
		"channel element: this form cannot name the interface or its 1 channels": func(b *pisn.Builder) {
			b.Channel(pisn.Channel{Selection: pisn.SelectIndicated, Basic: true, Numbers: channels(3)})
		},
	} {
		b := pisn.NewBuilder(nil, pisn.CallRef{Value: 1}, pisn.MsgFacility)
		add(&b)
		b.Bearer(pisn.BearerISI)
		message, err := b.Finish()
		if equalHex(t, message, header+"04028890"); err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// Passing on elements that share a locking shift doubles their number.
func TestBuilderStopsWhereDecodeWould(t *testing.T) {
	for _, id := range []pisn.IEID{0x55, 0x655} {
		b := pisn.NewBuilder(nil, pisn.CallRef{Value: 1}, pisn.MsgFacility)
		for range pisn.MaxIEs + 1 {
			b.IE(pisn.IE{ID: id})
		}
		message, err := b.Finish()
		if n := len(decode(t, message).IEs); n != pisn.MaxIEs || !errors.Is(err, pisn.ErrTooLong) {
			t.Errorf("%d elements, %v", n, err)
		}
	}
}

func TestEveryCircuitHasItsChannel(t *testing.T) {
	for _, from := range []pisn.Circuit{1, 127 * 127, pisn.MaxCircuit - 300} {
		for c := from; c <= from+300; c++ {
			m := decode(t, build(t, pisn.MsgSetup, func(b *pisn.Builder) { b.Channel(c.Channel(true)) }))
			if got, ok := must(m.Channel()).Circuit(); !ok || got != c {
				t.Fatalf("circuit %d comes back as %d, %v", c, got, ok)
			}
		}
	}
	for _, c := range []pisn.Channel{
		{Selection: pisn.SelectAny}, pisn.Circuit(0).Channel(true), (pisn.MaxCircuit + 1).Channel(true), {Numbers: channels(0)}, {Numbers: channels(1, 2)},
	} {
		if got, ok := c.Circuit(); ok {
			t.Errorf("%+v is taken as circuit %d", c, got)
		}
	}
}
