package pisn_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

// Each test here is of a form that has broken other stacks in the field.

const (
	protectionHeader = "9faa068001008201018b0100"
	interruptMedium  = "a10b 020101 020157 30030a0102"
	protectTotal     = "a10b 020102 020158 30030a0103"
)

func checkBothRequests(t *testing.T, m *pisn.Message) {
	t.Helper()
	var got []value
	for _, a := range must(apdusOf(m)) {
		got = append(got, must(valueOf(pisn.QSIG, &a)))
	}
	equal(t, got, []value{&pisn.InterruptionRequest{Level: pisn.InterruptionMedium}, &pisn.ProtectionRequest{Level: pisn.ProtectionTotal}})
}

func TestSeveralComponents(t *testing.T) {
	checkBothRequests(t, holding(t, "1c26"+protectionHeader+interruptMedium+protectTotal))
	checkBothRequests(t, holding(t, "1c19"+protectionHeader+interruptMedium+"1c19"+protectionHeader+protectTotal))
}

func TestCauseWithOctet3a(t *testing.T) {
	for element, want := range map[string]pisn.Cause{
		"0803 02 80 91":    {Value: pisn.CauseUserBusy, Location: pisn.LocationPublicLocal},
		"0804 02 83 e0 18": {Value: pisn.CauseMandatoryIEMissing, Location: pisn.LocationPublicLocal, Recommendation: 3, Diagnostics: []byte{0x18}},
		"0803 82 e0 18":    {Value: pisn.CauseMandatoryIEMissing, Location: pisn.LocationPublicLocal, Diagnostics: []byte{0x18}},
		"0802 02 91":       {Value: pisn.CauseUserBusy, Location: pisn.LocationPublicLocal}, // announces 3a, and has none
	} {
		equal(t, must(holding(t, element).Cause()), want)
		equal(t, must(decode(t, build(t, pisn.MsgRelease, func(b *pisn.Builder) { b.Cause(want) })).Cause()), want)
	}
}

func TestNumberWhoseOctet3SaysLastAndHas3a(t *testing.T) {
	want := number(pisn.PlanISDN, pisn.TypeNational, "42")
	want.Indicators, want.Presentation, want.Screening = true, pisn.PresentationRestricted, pisn.ScreeningNetwork
	equal(t, must(holding(t, "6c04 a1 a3 3432").CallingNumber()), want)
	equal(t, must(holding(t, "4c04 a1 a3 3432").ConnectedNumber()), want)
	equal(t, must(holding(t, "6c04 21 23 3432").CallingNumber()), want)
}

func TestCalledNumberKeepsItsFirstDigit(t *testing.T) {
	for _, element := range []string{"7004 81 313132", "7004 01 313132", "7005 01 80 313132", "7005 81 80 313132"} {
		equal(t, string(must(holding(t, element).CalledNumber()).Digits), "112")
	}
}

func TestBearerWithoutOctet5(t *testing.T) {
	bearer := must(holding(t, "0402 8090").Bearer())
	equal(t, bearer, pisn.Bearer{Capability: pisn.CapabilitySpeech, Rate: pisn.Rate64})
	if service, ok := bearer.TETRA(); !ok || !service.Speech() {
		t.Errorf("maps to %v, %v", service, ok)
	}
	equal(t, must(holding(t, "0404 8890 c2e6").Bearer()).Layer1, pisn.Layer1Absent) // layers 2 and 3 alone
}

func TestProgressInTheActiveState(t *testing.T) {
	m := decode(t, unhex("08028041 03 1e028482"))
	equal(t, must(m.Progress()), pisn.Progress{Description: pisn.ProgressDestinationNotISDN, Location: pisn.LocationPublicRemote})
	if state, ok := pisn.StateActive.Receive(m.Type); !ok || state != pisn.StateActive {
		t.Errorf("got %v, %v", state, ok)
	}
}

func TestRestartNamingSeveralChannels(t *testing.T) {
	for name, elements := range map[string]string{
		"a list":              "1805 a983 01 02 91",
		"each marked as last": "1805 a983 81 82 91",
		"a map of 32 slots":   "1806 a993 00020006",
		"a map of 24 slots":   "1805 a993 010003",
		"repeated elements":   "1803 a98381 1803 a98382 1803 a98391",
	} {
		m := decode(t, unhex("08020000 46"+elements+"790180"))
		var circuits []pisn.Circuit
		for ie := range m.All(pisn.IEChannel) {
			circuits = slices.AppendSeq(circuits, must(ie.Channel()).Circuits())
		}
		if !m.Ref.Global() || must(m.RestartClass()) != pisn.RestartChannels || !slices.Equal(circuits, []pisn.Circuit{1, 2, 17}) {
			t.Errorf("%s: got %v on %v", name, circuits, m.Ref)
		}
	}
}

func TestShiftsAndUnknownElements(t *testing.T) {
	const received = "9e 0802aabb  08028190  5501cc  b3  94 310185  98 7002 8137  7001dd"
	m := holding(t, received)
	var ids []pisn.IEID
	for _, ie := range m.IEs {
		ids = append(ids, ie.ID)
	}
	equal(t, ids, []pisn.IEID{
		pisn.IEShift, 0x608, pisn.IECause, 0x55, 0xB0, pisn.IEShift, pisn.IETransitCounter, pisn.IEShift, pisn.IECalledNumber, 0x470,
	})
	equal(t, must(m.Cause()).Value, pisn.CauseNormalClearing)
	equal(t, must(m.TransitCounter()), 5)
	equalHex(t, m.Append(nil), header+received)
	equalHex(t, must(rebuild(pisn.QSIG, m)), header+"b3 08028190 5501cc 70028137 9c310185 9c7001dd 9e0802aabb")
	if ie, ok := m.Uncomprehended(); ok {
		t.Errorf("%v demands comprehension", ie.ID)
	}
	ie, _ := holding(t, "04028890 9e0a00 0b00").Uncomprehended()
	equal(t, ie.ID, 0x0B)
}

func TestLengthsOver127(t *testing.T) {
	// The element's length is one plain octet, while BER's take the long form.
	extension := "a181c8" + strings.Repeat("0500", 100)
	element := "1ce6" + protectionHeader + "a181d7 020101 020158 3081ce 0a0103" + extension
	m := holding(t, element+"70028137")
	var request pisn.ProtectionRequest
	if err := request.Decode(&must(apdusOf(m))[0]); err != nil || !bytes.Equal(request.Extension, unhex(extension)) {
		t.Errorf("got %+v, %v", request, err)
	}
	equalHex(t, must(rebuild(pisn.QSIG, m)), header+element+"70028137")
}

func TestMixedDefiniteAndIndefiniteLengths(t *testing.T) {
	checkBothRequests(t, holding(t, "1c2e 9f aa80 800100 82810101 0000 8b0100"+
		"a180 020101 020157 30030a0102 0000"+"a1810d 020102 020158 30800a01030000"))

	var request pisn.CCRequest
	argument := "3080 a080 a50c 0a0104 3280 0403313030 0000 0000 a006 040132 040130 6080 0402 0403 0403 8090a3 0000 8d810101 0000"
	if err := request.Decode(&rose.APDU{Kind: rose.Invoke, Value: unhex(argument)}); err != nil {
		t.Fatal(err)
	}
	equal(t, request, pisn.CCRequest{
		CCParties:  pisn.CCParties{A: number(pisn.PlanPrivate, 4, "100"), B: number(pisn.PlanUnknown, 0, "20"), Service: speech},
		Connection: pisn.RetainConnection,
	})
}
