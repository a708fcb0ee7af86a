package pisn_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/isigw/isigw/internal/wireshark/tsharktest"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

// tshark returns its reading of each message. It fails the test on any complaint
// but of something that tshark has no dissector for.
func tshark(t *testing.T, dialect pisn.Dialect, messages [][]byte) []reading {
	t.Helper()
	var args []string
	if dialect == pisn.DSS1 {
		args = []string{"-o", "q932.facility_encoding:Dissect facility as ETSI"}
	}
	readings := make([]reading, len(messages))
	for i, fields := range tsharktest.Dissect(t, messages, args...) {
		readings[i] = reading{}
		for _, f := range fields {
			readings[i][f.Name] = append(readings[i][f.Name], f.Value)
			undecoded := strings.HasPrefix(f.Value, "Undecoded") || strings.Contains(f.Value, "NOT IMPLEMENTED")
			if f.Name == "_ws.malformed" || f.Name == "_ws.expert.message" && !undecoded {
				t.Errorf("%x: %s", messages[i], f.Label)
			}
		}
	}
	return readings
}

func TestTsharkReadsRebuiltVectorsAsTheOriginals(t *testing.T) {
	for _, dialect := range []pisn.Dialect{pisn.QSIG, pisn.DSS1} {
		vectors := slices.DeleteFunc(loadVectors(t).Vectors, func(v vector) bool { return !v.wellFormed() || v.dialect() != dialect })
		var messages [][]byte
		for _, v := range vectors {
			messages = append(messages, must(rebuild(dialect, v.message(t))))
		}
		for i, got := range tshark(t, dialect, messages) {
			for name, want := range vectors[i].Tshark {
				if !slices.Equal(got[name], want) && !slices.Contains(encodings, name) && name != "q932.ie.len" {
					t.Errorf("%s: %s is %q, want %q", vectors[i].ID, name, got[name], want)
				}
			}
		}
	}
}

var (
	speech  = pisn.Service(pisn.BearerSpeech.Append(nil))
	parties = pisn.CCParties{
		A: number(pisn.PlanPrivate, 4, "1001"), B: number(pisn.PlanISDN, pisn.TypeNational, "305550100"), Service: speech,
	}
)

func invoke(operation rose.Code, argument value) func(*pisn.Builder) {
	return func(b *pisn.Builder) {
		if argument == nil {
			b.Invoke(5, operation, nil)
		} else {
			b.Invoke(5, operation, argument.Append(nil))
		}
	}
}

func answer(h pisn.FacilityHeader, kind rose.Kind, code rose.Code, encoded []byte) func(*pisn.Builder) {
	return func(b *pisn.Builder) { b.Facility(h, &rose.APDU{Kind: kind, ID: -68, Code: code, Value: encoded}) }
}

func notify(n pisn.Notification) func(*pisn.Builder) {
	return func(b *pisn.Builder) { b.Notification(n) }
}

func setup(b *pisn.Builder) {
	b.CalledNumber(number(pisn.PlanPrivate, 0, "2001"))
	b.TransitCounter(3)
	b.CallingNumber(pisn.Number{Presentation: pisn.PresentationRestricted, Screening: pisn.ScreeningNetwork, Digits: []byte("1001")})
	b.InterruptionRequest(1, pisn.InterruptionHigh)
	b.ProtectionRequest(2, pisn.ProtectionMedium)
	b.Channel(pisn.Circuit(17).Channel(true))
	b.Bearer(pisn.BearerSpeech)
	b.SendingComplete()
}

// built has what a gateway sends, and values that tshark must find in it.
var built = map[pisn.Dialect][]struct {
	kind pisn.MessageType
	add  func(*pisn.Builder)
	want string
}{
	pisn.QSIG: {
		{pisn.MsgSetup, setup, "qsig.cpi.cpiCapabilityLevel=3 qsig.cpi.cpiProtectionLevel=2 q932.destinationEntity=1,1 " +
			"q932.InterpretationComponent=0,0 q931.channel.number=17 q931.uil1=0x03 q931.presentation_ind=0x01 " +
			"q931.called_party_number.digits=2001 qsig.tc=3"},
		{pisn.MsgConnect, func(b *pisn.Builder) {
			b.ProtectionRequest(1, pisn.ProtectionTotal)
			b.ConnectedNumber(number(pisn.PlanISDN, pisn.TypeInternational, "4930555"))
		}, "qsig.cpi.cpiProtectionLevel=3 q931.connected_number.digits=4930555 q931.number_type=0x01"},
		{pisn.MsgProgress, func(b *pisn.Builder) {
			b.Progress(pisn.Progress{Description: pisn.ProgressInBand, Location: pisn.LocationPrivateLocal})
		}, "q931.progress_indicator.description=0x08 q931.progress_indicator.location=0x01"},
		{pisn.MsgStatus, func(b *pisn.Builder) {
			b.CallState(pisn.StateOverlapReceiving)
			b.Cause(pisn.Cause{Value: pisn.CauseStatusEnquiryResponse})
		}, "q931.cause_value=30 q931.call_state=0x19"},
		{pisn.MsgRestart, func(b *pisn.Builder) {
			b.RestartClass(pisn.RestartChannels)
			b.Channel(pisn.Channel{Selection: pisn.SelectIndicated, Exclusive: true, Numbers: channels(1, 2, 30)})
		}, "q931.channel.number=1,2,30 q931.restart_indicator=0x00"},
		{pisn.MsgSetup, func(b *pisn.Builder) {
			b.Bearer(pisn.BearerCallIndependent)
			b.Channel(pisn.ChannelCallIndependent)
			invoke(pisn.OpCCBSRequest, &pisn.CCRequest{CCParties: parties, CanRetainService: true, Connection: pisn.ReleaseConnection})(b)
		}, "q931.bearer_capability.data=a8:80 q931.channel.dchan=1 qsig.operation=40 qsig.privateNumberDigits=1001 " +
			"qsig.publicNumberDigits=305550100 qsig.cc.can_retain_service=1 qsig.cc.retain_sig_connection=0"},
		{pisn.MsgConnect, answer(pisn.HeaderCompletion, rose.ReturnResult, pisn.OpCCBSRequest,
			(&pisn.CCResult{NoPathReservation: true, RetainService: true}).Append(nil)),
			"q932.ros.present=-68 qsig.cc.no_path_reservation=1 qsig.cc.retain_service=1"},
		{pisn.MsgSetup, invoke(pisn.OpCCExecPossible, &pisn.CCArgument{Full: true, CCParties: parties}), "qsig.operation=29 qsig.cc.numberA=5"},
		{pisn.MsgRelease, invoke(pisn.OpCCCancel, &pisn.CCArgument{}), "qsig.operation=28 qsig.cc.extArg=0"},
		{pisn.MsgSetup, invoke(pisn.OpCCPathReserve, &pisn.CCArgument{}), "qsig.operation=30"},
		{pisn.MsgSetup, invoke(pisn.OpCCRingout, &pisn.CCArgument{}), "qsig.operation=31"},
		{pisn.MsgFacility, invoke(pisn.OpCCSuspend, &pisn.CCArgument{}), "qsig.operation=32"},
		{pisn.MsgFacility, invoke(pisn.OpCCResume, &pisn.CCArgument{}), "qsig.operation=33"},
		{pisn.MsgRelease, answer(pisn.HeaderCompletion, rose.ReturnError, pisn.ErrorInteractionNotAllowed, nil), "qsig.error=10"},
		{pisn.MsgRelease, answer(pisn.HeaderCompletion, rose.ReturnError, pisn.ErrorShortTermRejection, nil), "qsig.error=1010"},
		{pisn.MsgRelease, answer(pisn.HeaderCompletion, rose.ReturnError, pisn.ErrorLongTermRejection, nil), "qsig.error=1011"},
		{pisn.MsgDisconnect, answer(pisn.HeaderCompletion, rose.ReturnError, pisn.ErrorRemoteUserBusyAgain, nil), "qsig.error=1012"},
		{pisn.MsgDisconnect, answer(pisn.HeaderCompletion, rose.ReturnError, pisn.ErrorFailureToMatch, nil), "qsig.error=1013"},
		{pisn.MsgDisconnect, answer(pisn.HeaderCompletion, rose.ReturnError, pisn.ErrorInterworking, nil), "qsig.error=1014"},
		{pisn.MsgFacility, answer(pisn.HeaderISI, rose.Reject, rose.Code{}, nil), "q932.ros.general=0"},
		{pisn.MsgNotify, notify(pisn.NotifyConferenceEstablished), "q932.nd=0x42"},
		{pisn.MsgNotify, notify(pisn.NotifyOtherPartyAdded), "q932.nd=0x44"},
		{pisn.MsgNotify, notify(pisn.NotifyInterruptionImpending), "q932.nd=0x40"},
	},
	pisn.DSS1: {
		{pisn.MsgRegister, invoke(pisn.OpTRequest, &pisn.TRequest{CCParties: parties}), "q932.pp=0x11 q932.ros.global=0.4.0.359.2.1"},
		{pisn.MsgFacility, answer(pisn.HeaderDSS1, rose.ReturnResult, pisn.OpTRequest, (&pisn.TResult{}).Append(nil)), "q932.ros.result=01:01:00"},
		{pisn.MsgSetup, invoke(pisn.OpTCall, nil), "q932.ros.global=0.4.0.359.2.2"},
		{pisn.MsgFacility, invoke(pisn.OpTSuspend, nil), "q932.ros.global=0.4.0.359.2.3"},
		{pisn.MsgFacility, invoke(pisn.OpTResume, nil), "q932.ros.global=0.4.0.359.2.4"},
		{pisn.MsgFacility, invoke(pisn.OpTRemoteUserFree, nil), "q932.ros.global=0.4.0.359.2.5"},
		{pisn.MsgDisconnect, invoke(pisn.OpTAvailable, nil), "q932.ros.global=0.4.0.359.2.6"},
		{pisn.MsgReleaseComplete, answer(pisn.HeaderDSS1, rose.ReturnError, pisn.ErrorTLongTermDenial, nil), "q932.ros.global=0.4.0.359.2.20"},
		{pisn.MsgReleaseComplete, answer(pisn.HeaderDSS1, rose.ReturnError, pisn.ErrorTShortTermDenial, nil), "q932.ros.global=0.4.0.359.2.21"},
	},
}

func TestTsharkReadsWhatWeBuild(t *testing.T) {
	for dialect, cases := range built {
		var messages [][]byte
		for _, c := range cases {
			messages = append(messages, build(t, c.kind, c.add))
		}
		for i, got := range tshark(t, dialect, messages) {
			for pair := range strings.FieldsSeq(cases[i].want) {
				if name, want, _ := strings.Cut(pair, "="); strings.Join(got[name], ",") != want {
					t.Errorf("%x: %s is %q, want %s", messages[i], name, got[name], want)
				}
			}
		}
	}
}

func TestTsharkJoinsOurSegments(t *testing.T) {
	message := build(t, pisn.MsgSetup, func(b *pisn.Builder) {
		setup(b)
		for range 20 {
			b.ProtectionRequest(3, pisn.ProtectionLow)
		}
	})
	var frames [][]byte
	if err := pisn.Split(nil, message, func(f []byte) { frames = append(frames, bytes.Clone(f)) }); err != nil || len(frames) != 3 {
		t.Fatalf("%d frames, %v", len(frames), err)
	}
	joined := tshark(t, pisn.QSIG, frames)[2]
	equal(t, joined["q931.called_party_number.digits"], []string{"2001"})
	equal(t, strings.Join(joined["qsig.cpi.cpiProtectionLevel"], ""), "2"+strings.Repeat("1", 20))
}
