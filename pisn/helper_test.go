package pisn_test

import (
	"bytes"
	"encoding/hex"
	"reflect"
	"strings"
	"testing"

	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

func unhex(s string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

// must is for calls whose failure is a fault of the test or of the package.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func equal[T any](t testing.TB, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func equalHex(t testing.TB, got []byte, want string) {
	t.Helper()
	if !bytes.Equal(got, unhex(want)) {
		t.Errorf("got  %x\nwant %x", got, unhex(want))
	}
}

func decode(t testing.TB, b []byte) *pisn.Message {
	t.Helper()
	var m pisn.Message
	if err := m.Decode(b); err != nil {
		t.Fatalf("%x: %v", b, err)
	}
	return &m
}

// header starts a FACILITY on call 1.
const header = "08 02 0001 62 "

// holding returns a message of the given elements.
func holding(t testing.TB, elements string) *pisn.Message {
	t.Helper()
	return decode(t, unhex(header+elements))
}

// build returns a message on call 1.
func build(t testing.TB, kind pisn.MessageType, add func(*pisn.Builder)) []byte {
	t.Helper()
	b := pisn.NewBuilder(nil, pisn.CallRef{Value: 1}, kind)
	add(&b)
	message, err := b.Finish()
	if err != nil {
		t.Fatal(err)
	}
	return message
}

// elements returns what add puts into a message.
func elements(t testing.TB, add func(*pisn.Builder)) []byte {
	t.Helper()
	return build(t, pisn.MsgFacility, add)[5:]
}

// apdusOf returns the APDUs of every Facility element.
func apdusOf(m *pisn.Message) (apdus []rose.APDU, err error) {
	for ie := range m.All(pisn.IEFacility) {
		f, err := ie.Facility()
		for rest := f.APDUs; err == nil && len(rest) > 0; {
			apdus = append(apdus, rose.APDU{})
			rest, err = apdus[len(apdus)-1].Decode(rest)
		}
		if err != nil {
			return nil, err
		}
	}
	return apdus, nil
}

func number(plan pisn.Plan, kind pisn.NumberType, digits string) pisn.Number {
	return pisn.Number{Plan: plan, Type: kind, Digits: []byte(digits)}
}

func channels(numbers ...uint8) (set pisn.ChannelSet) {
	for _, n := range numbers {
		set.Add(n)
	}
	return set
}

// value is an argument or a result.
type value interface {
	Decode(*rose.APDU) error
	Append([]byte) []byte
}

// valueOf decodes an APDU's value. It returns nil if pisn has no type for it.
func valueOf(dialect pisn.Dialect, a *rose.APDU) (value, error) {
	var argument, result value
	switch code := pisn.Normalise(a.Code); {
	case code == pisn.OpTRequest:
		argument, result = new(pisn.TRequest), new(pisn.TResult)
	case dialect == pisn.DSS1:
	case code == pisn.OpProtectionRequest:
		argument = new(pisn.ProtectionRequest)
	case code == pisn.OpInterruptionRequest:
		argument = new(pisn.InterruptionRequest)
	case code == pisn.OpCCBSRequest || code == pisn.OpCCNRRequest:
		argument, result = new(pisn.CCRequest), new(pisn.CCResult)
	case strings.HasPrefix(dialect.OperationName(code), "cc"):
		argument = new(pisn.CCArgument)
	}
	v := map[rose.Kind]value{rose.Invoke: argument, rose.ReturnResult: result}[a.Kind]
	if v == nil {
		return nil, nil
	}
	return v, v.Decode(a)
}

// rebuild makes a message anew from its decoded values. Only what pisn has no
// type for is copied.
func rebuild(dialect pisn.Dialect, m *pisn.Message) ([]byte, error) {
	b := pisn.NewBuilder(nil, m.Ref, m.Type)
	for _, ie := range m.IEs {
		if err := readd(&b, dialect, ie); err != nil {
			return nil, err
		}
	}
	return b.Finish()
}

func readd(b *pisn.Builder, dialect pisn.Dialect, ie pisn.IE) error {
	switch ie.ID {
	case pisn.IEBearer:
		return through(ie.Bearer, b.Bearer)
	case pisn.IECause:
		return through(ie.Cause, b.Cause)
	case pisn.IECallState:
		return through(ie.CallState, b.CallState)
	case pisn.IEChannel:
		return through(ie.Channel, b.Channel)
	case pisn.IEProgress:
		return through(ie.Progress, b.Progress)
	case pisn.IENotification:
		return through(ie.Notification, b.Notification)
	case pisn.IEConnectedNumber:
		return through(ie.Number, b.ConnectedNumber)
	case pisn.IECallingNumber:
		return through(ie.Number, b.CallingNumber)
	case pisn.IECalledNumber:
		return through(ie.Number, b.CalledNumber)
	case pisn.IERestartIndicator:
		return through(ie.RestartClass, b.RestartClass)
	case pisn.IETransitCounter:
		return through(ie.TransitCounter, b.TransitCounter)
	case pisn.IEFacility:
		return readdFacility(b, dialect, ie)
	}
	b.IE(ie)
	return nil
}

func through[T any](decode func() (T, error), add func(T)) error {
	v, err := decode()
	if err == nil {
		add(v)
	}
	return err
}

func readdFacility(b *pisn.Builder, dialect pisn.Dialect, ie pisn.IE) error {
	apdus, err := apdusOf(&pisn.Message{IEs: []pisn.IE{ie}})
	if err != nil {
		return err
	}
	buf := b.BeginFacility(must(ie.Facility()).FacilityHeader)
	for _, a := range apdus {
		if v, err := valueOf(dialect, &a); err != nil {
			return err
		} else if v != nil {
			a.Value = v.Append(nil)
		}
		buf = a.Append(buf)
	}
	b.EndFacility(buf)
	return nil
}
