package pisn_test

import (
	"bytes"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

// FuzzMessage checks that nothing received is lost, that every element's parser
// survives any contents, and that what we build from a message is stable.
func FuzzMessage(f *testing.F) {
	for _, cases := range built {
		for _, c := range cases {
			f.Add(build(f, c.kind, c.add))
		}
	}
	f.Add(unhex(header + "9e0802aabb 0804028390aa 1806a99300020006 1805e901808385 04078890214840bbc2 94310185"))
	f.Fuzz(func(t *testing.T, b []byte) {
		var m pisn.Message
		if err := m.Decode(b); err != nil && pisn.CauseFor(err) == 0 {
			return
		}
		if got := m.Append(nil); !bytes.Equal(got, b) {
			t.Fatalf("passed on as %x", got)
		}
		for _, ie := range m.IEs {
			once, err := rebuild(pisn.QSIG, &pisn.Message{Type: pisn.MsgFacility, IEs: []pisn.IE{ie}})
			if e, ok := errors.AsType[*pisn.DecodeError](err); ok && (e.Offset < ie.Offset || e.Offset > len(b)) {
				t.Fatalf("%v, for an element at %d", e, ie.Offset)
			}
			if err == nil {
				equal(t, must(rebuild(pisn.QSIG, decode(t, once))), once)
			}
		}
	})
}

// FuzzElement checks that each element means the same after it is encoded again.
func FuzzElement(f *testing.F) {
	for _, contents := range []string{"8090a3", "028390aa", "a99300020006", "e901808385", "21a33432", "c03006020207d80500", "04038090a3"} {
		f.Add(unhex(contents))
	}
	f.Fuzz(func(t *testing.T, contents []byte) {
		ie := pisn.IE{Contents: contents[:min(len(contents), 250)]}
		keepsMeaning(t, ie, pisn.IE.Bearer, (*pisn.Builder).Bearer)
		keepsMeaning(t, ie, pisn.IE.Cause, (*pisn.Builder).Cause)
		keepsMeaning(t, ie, pisn.IE.Channel, (*pisn.Builder).Channel)
		keepsMeaning(t, ie, pisn.IE.Number, (*pisn.Builder).CallingNumber)
		keepsMeaning(t, ie, pisn.IE.Progress, (*pisn.Builder).Progress)
		if n, _ := ie.Notification(); n != pisn.NotifyEncoded {
			keepsMeaning(t, ie, pisn.IE.Notification, (*pisn.Builder).Notification)
		}
		if bearer, err := pisn.Service(contents).Bearer(); err == nil {
			equal(t, must(pisn.Service(bearer.Append(nil)).Bearer()), bearer)
		}
	})
}

func keepsMeaning[T any](t *testing.T, ie pisn.IE, read func(pisn.IE) (T, error), add func(*pisn.Builder, T)) {
	if v, err := read(ie); err == nil {
		m := decode(t, build(t, pisn.MsgFacility, func(b *pisn.Builder) { add(b, v) }))
		equal(t, must(read(m.IEs[0])), v)
	}
}

func FuzzArgument(f *testing.F) {
	for _, c := range arguments {
		f.Add(unhex(c.ber))
	}
	for _, repeated := range []string{"0500 0500 0500", "0500 a000", "3006 800100 800100", "3006 810100 800100"} {
		f.Add(unhex(repeated))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		for _, kind := range []rose.Kind{rose.Invoke, rose.ReturnResult} {
			for _, code := range []rose.Code{pisn.OpProtectionRequest, pisn.OpInterruptionRequest, pisn.OpCCBSRequest, pisn.OpCCCancel, pisn.OpTRequest} {
				a := rose.APDU{Kind: kind, Code: code, Value: b}
				if v, err := valueOf(pisn.QSIG, &a); v != nil && err == nil {
					a.Value = v.Append(nil)
					equal(t, must(valueOf(pisn.QSIG, &a)).Append(nil), a.Value)
				}
			}
		}
	})
}

// FuzzReassembler takes frames parted by FF.
func FuzzReassembler(f *testing.F) {
	f.Add(unhex("0802000160 00028162 a0 ff 0802000160 00020062 a1 ff 0802000175"))
	f.Fuzz(func(t *testing.T, frames []byte) {
		var r pisn.Reassembler
		for i, frame := range bytes.Split(frames, []byte{0xFF}) {
			message, _ := r.Add(start.Add(time.Duration(i)*time.Second), frame)
			_, kind, _, err := pisn.DecodeHeader(message)
			joined := message != nil && !bytes.Equal(message, frame)
			if kind == pisn.MsgSegment || joined && (err != nil || len(message) > pisn.MaxSegments*pisn.MaxFrame) {
				t.Fatalf("got %x, %v", message, err)
			}
		}
	})
}

func FuzzNumbering(f *testing.F) {
	f.Add("0995", uint16(20), "1003")
	f.Fuzz(func(t *testing.T, first string, more uint16, dialled string) {
		plan, err := pisn.NewNumbering([]pisn.NumberRange{span(1, 1+int(more), first)})
		identity, match := plan.Identity([]byte(dialled))
		digits, _ := plan.AppendNumber(nil, identity)
		if match == pisn.MatchComplete && string(digits) != dialled ||
			err == nil && match == pisn.MatchOutside && strings.HasPrefix(first, dialled) {
			t.Fatalf("%q is %v: %v, whose number is %s", dialled, match, identity, digits)
		}
	})
}
