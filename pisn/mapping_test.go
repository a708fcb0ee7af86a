package pisn_test

import (
	"strings"
	"testing"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

// By default a priority interrupts in a PISN what it pre-empts in TETRA.
func TestDefaultLevelsKeepThePreemptionRule(t *testing.T) {
	beaten := map[isi.Priority]anfisiss.CRV{12: 1, 13: 2, 14: 3, 15: 3} // the CRVs below this
	for priority := range isi.Priority(16) {
		for crv := range anfisiss.CRV(4) {
			got := pisn.DefaultInterruptionMap.Level(priority).Beats(pisn.DefaultProtectionMap.Level(crv))
			if got != (crv < beaten[priority]) {
				t.Errorf("priority %d beats CRV %v: %v", priority, crv, got)
			}
		}
	}
	for level, priority := range []isi.Priority{0, 12, 13, 14} {
		equal(t, pisn.DefaultInterruptionMap.Priority(pisn.InterruptionLevel(level)), priority)
		equal(t, pisn.DefaultProtectionMap.CRV(pisn.ProtectionLevel(level)), anfisiss.CRV(level))
	}
}

func TestNoTableGrantsMoreThanWasAsked(t *testing.T) {
	for n := range 5 * 5 * 5 * 5 {
		var protection pisn.ProtectionMap
		var interruption pisn.InterruptionMap
		valid := true
		for i, rest := 0, n; i < 4; i, rest = i+1, rest/5 {
			protection[i], interruption[i] = pisn.ProtectionLevel(rest%5), pisn.InterruptionLevel(rest%5)
			valid = valid && rest%5 < 4 && (i == 0 || protection[i] >= protection[i-1])
		}
		if (protection.Validate() == nil) != valid || (interruption.Validate() == nil) != valid {
			t.Fatalf("%d: %v and %v", protection, protection.Validate(), interruption.Validate())
		}
		for level := uint8(0); valid && level < 4; level++ {
			crv, priority := protection.CRV(pisn.ProtectionLevel(level)), interruption.Priority(pisn.InterruptionLevel(level))
			if crv > 0 && uint8(protection.Level(crv)) > level || uint8(interruption.Level(priority)) > level {
				t.Errorf("%d: level %d gets CRV %v and priority %v", protection, level, crv, priority)
			}
		}
	}
	equal(t, pisn.ProtectionMap{0, 2, 1, 3}.Validate().Error(), "CRV medium maps to level 1: want at least the 2 of CRV low")
}

func TestCauses(t *testing.T) {
	for q850, tetra := range map[pisn.CauseValue]isi.DisconnectCause{1: 16, 3: 35, 16: 1, 17: 2, 20: 3, 21: 11, 31: 0, 34: 5, 88: 7, 102: 13} {
		equal(t, q850.TETRA(), tetra)
		equal(t, pisn.CauseOf(tetra), q850)
	}
	equal(t, pisn.CausePreemption.TETRA(), isi.CausePreempted)
	equal(t, pisn.CauseOf(isi.CausePreempted), pisn.CauseNormalUnspecified)
	equal(t, pisn.CauseProtocolError.TETRA(), isi.CauseUnknown)
	equal(t, pisn.CauseOf(63), pisn.CauseNormalUnspecified)
	for q850 := range pisn.CauseValue(128) {
		if q850.TETRA() == isi.CauseCalledBusy && q850 != pisn.CauseUserBusy {
			t.Errorf("%v would offer CCBS", q850)
		}
	}
}

func TestRejectCauses(t *testing.T) {
	for dialect, denials := range map[pisn.Dialect][2]rose.Code{
		pisn.QSIG: {rose.Local(1010), rose.Local(1011)},
		pisn.DSS1: {rose.Global(0, 4, 0, 359, 2, 21), rose.Global(0, 4, 0, 359, 2, 20)},
	} {
		equal(t, dialect.RejectCause(denials[0]), anfisiss.RejectShortTermDenial)
		equal(t, dialect.RejectCause(denials[1]), anfisiss.RejectLongTermDenial)
		equal(t, dialect.RejectCause(rose.Local(999)), anfisiss.RejectAnyReason)
		equal(t, dialect.CompletionError(anfisiss.RejectRemoteLimit), denials[0])
		equal(t, dialect.CompletionError(anfisiss.RejectNotProvidedRemotely), denials[1])
		for cause := range anfisiss.RejectCause(32) {
			code := dialect.CompletionError(cause)
			if _, local := code.Local(); local != (dialect == pisn.QSIG) || code == pisn.ErrorUnspecified {
				t.Errorf("%v: %v is sent as %v", dialect, cause, code)
			}
		}
	}
	equal(t, pisn.QSIG.RejectCause(rose.Global(1, 3, 12, 9, 1012)), anfisiss.RejectUserBBusy)
}

func TestBearers(t *testing.T) {
	const refused = 0xFF
	for element, want := range map[string]isi.BasicService{
		"04038090a3": 0, "04038090a2": 0, "04039090a3": 0, "04028890": 0x20,
		"04029890": refused, "040288c0": refused, "0403889886": refused, "0402a880": refused,
	} {
		got, ok := must(holding(t, element).Bearer()).TETRA()
		if ok != (want != refused) || ok && got != want {
			t.Errorf("%s: got %v, %v", element, got, ok)
		}
	}
	equal(t, pisn.BearerOf(0x14), pisn.BearerSpeech)
	equal(t, pisn.BearerOf(0xE3), pisn.BearerISI)
	equal(t, pisn.BearerCallIndependent.CallIndependent(), true)
	equal(t, pisn.BearerISI.CallIndependent(), false)
}

func TestExternalNumbers(t *testing.T) {
	n := pisn.Number{Plan: pisn.PlanPrivate, Type: pisn.TypeSubscriber, Screening: pisn.ScreeningNetwork, Digits: []byte("*21#")}
	external, ok := n.TETRA()
	if equal(t, external, isi.Number{Digits: "*21#", Plan: 9, Type: 4, Screening: 3}); !ok {
		t.Error("refused")
	}
	equal(t, pisn.NumberOf(external, pisn.PresentationRestricted), presented(n, pisn.PresentationRestricted))
	equal(t, pisn.NumberOf(isi.Number{Digits: "+49"}, 0), number(pisn.PlanISDN, pisn.TypeInternational, "49"))
	equal(t, pisn.NumberOf(isi.Number{Digits: "1", Plan: 15, Type: 7}, 0), number(0, 0, "1"))
	for digits, want := range map[string]bool{"": true, "12A": false, strings.Repeat("1", 31): true, strings.Repeat("1", 32): false} {
		_, ok := number(0, 0, digits).TETRA()
		equal(t, ok, want)
	}
	equal(t, pisn.Presentation(3).TETRA(), 1)
	equal(t, pisn.PresentationOf(3), pisn.PresentationRestricted)
}
