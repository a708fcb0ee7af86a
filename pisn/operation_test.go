package pisn_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

func presented(n pisn.Number, p pisn.Presentation) pisn.Number {
	n.Presentation = p
	return n
}

func withA(a pisn.Number) pisn.CCParties {
	return pisn.CCParties{A: a, B: number(0, 0, "2"), Service: speech}
}

const afterA = "800132 400504038090a3"

// arguments has values in the encoding that ECMA-186 and EN 300 359 give them.
var arguments = []struct {
	operation rose.Code
	ber       string
	value     value
}{
	{pisn.OpCCBSRequest, "300f a003800131" + afterA, &pisn.CCRequest{CCParties: withA(number(0, 0, "1"))}},
	{pisn.OpCCBSRequest, "300f a303880131" + afterA, &pisn.CCRequest{CCParties: withA(presented(number(pisn.PlanNational, 0, "1"), 1))}},
	{pisn.OpCCBSRequest, "300c 8100" + afterA, &pisn.CCRequest{CCParties: withA(pisn.Number{Presentation: 1})}},
	{pisn.OpCCBSRequest, "3020 8200" + afterA + "aa030401aa ab030401bb 8c01ff 8d0100 ae020500", &pisn.CCRequest{
		CCParties: pisn.CCParties{
			A: pisn.Number{Presentation: 2}, B: number(0, 0, "2"), Service: speech, SubaddressA: unhex("0401aa"), SubaddressB: unhex("0401bb"),
		},
		CanRetainService: true, Connection: pisn.ReleaseConnection, Extension: unhex("ae020500"),
	}},
	{pisn.OpCCCancel, "a00d 830131" + afterA, &pisn.CCArgument{Full: true, CCParties: withA(number(pisn.PlanData, 0, "1"))}},
	{pisn.OpCCSuspend, "0500", &pisn.CCArgument{}},
	{pisn.OpCCRingout, "ae020500", &pisn.CCArgument{Extension: unhex("ae020500")}},
	{pisn.OpProtectionRequest, "3007 0a0100 a2023000", &pisn.ProtectionRequest{Extension: unhex("a2023000")}},
	{pisn.OpInterruptionRequest, "3003 0a0103", &pisn.InterruptionRequest{Level: pisn.InterruptionHigh}},
	{pisn.OpTRequest, "300c 3003800132 400504038090a3", &pisn.TRequest{CCParties: withA(pisn.Number{Presentation: 2})}},
	{pisn.OpTRequest, "300f 3003800132 400504038090a3 820100", &pisn.TRequest{CCParties: withA(pisn.Number{Presentation: 1})}},
	{pisn.OpTRequest, "3014 3003800132 400504038090a3 820100 3003800131", &pisn.TRequest{CCParties: withA(presented(number(0, 0, "1"), 1))}},
	{pisn.OpTRequest, "301a 3006800132 0401bb 400504038090a3 8101ff 8201ff 3003800131", &pisn.TRequest{
		CCParties:          pisn.CCParties{A: number(0, 0, "1"), B: number(0, 0, "2"), Service: speech, SubaddressB: unhex("0401bb")},
		RetentionSupported: true,
	}},
}

func TestArguments(t *testing.T) {
	for _, c := range arguments {
		equalHex(t, c.value.Append(nil), c.ber)
		equal(t, must(valueOf(pisn.QSIG, &rose.APDU{Kind: rose.Invoke, Code: c.operation, Value: unhex(c.ber)})), c.value)
	}
}

func TestDecodeOverwritesAnEarlierValue(t *testing.T) {
	for _, earlier := range arguments {
		for _, c := range arguments {
			if c.operation != earlier.operation {
				continue
			}
			v := must(valueOf(pisn.QSIG, &rose.APDU{Kind: rose.Invoke, Code: c.operation, Value: unhex(earlier.ber)}))
			equal(t, v.Decode(&rose.APDU{Kind: rose.Invoke, Value: unhex(c.ber)}), nil)
			equal(t, v, c.value)
		}
	}
}

func TestAReservedPresentationNeverRevealsANumber(t *testing.T) {
	p := withA(presented(number(0, 0, "1"), 3))
	equalHex(t, (&pisn.CCRequest{CCParties: p}).Append(nil), "300f a303800131"+afterA)
	equalHex(t, (&pisn.TRequest{CCParties: p}).Append(nil), "3014 3003800132 400504038090a3 820100 3003800131")
}

func TestFaultyValuesAreRejected(t *testing.T) {
	for _, c := range []struct {
		kind      rose.Kind
		operation rose.Code
		ber, text string
	}{
		{rose.Invoke, pisn.OpProtectionRequest, "", "callProtectionRequest: argument at octet 0: missing"},
		{rose.Invoke, pisn.OpProtectionRequest, "30030a0104", "callProtectionRequest: level at octet 2: value outside 0..3"},
		{rose.Invoke, pisn.OpInterruptionRequest, "30030a0100", "callInterruptionRequest: level at octet 2: value outside 1..3"},
		{rose.Invoke, pisn.OpCCBSRequest, "3005 8200 870132", "CcRequestArg: numberB at octet 4: not a party number in a known plan"},
		{rose.Invoke, pisn.OpCCBSRequest, "3004 8200 8000", "CcRequestArg: numberB at octet 4: not 1 to 20 printable characters"},
		{rose.Invoke, pisn.OpCCBSRequest, "3005 8200 800132", "CcRequestArg: service at octet 7: missing"},
		{rose.Invoke, pisn.OpCCCancel, "a017 8015" + strings.Repeat("31", 21), "CcOptionalArg: numberA at octet 2: not 1 to 20 printable characters"},
		{rose.Invoke, pisn.OpTRequest, "3003 800132", "cCBS-T-Request: destinationAddress at octet 2: tag 80 where 30 belongs"},
		{rose.ReturnResult, pisn.OpCCBSRequest, "3002 8000", "CcRequestRes: no-path-reservation at octet 2: a boolean takes one octet"},
		{rose.ReturnResult, pisn.OpTRequest, "0500", "cCBS-T-Request result: retentionSupported at octet 0: tag 05 where 01 belongs"},
	} {
		_, err := valueOf(pisn.QSIG, &rose.APDU{Kind: c.kind, ID: 9, Code: c.operation, Value: unhex(c.ber)})
		e, ok := errors.AsType[*rose.DecodeError](err)
		if !ok || e.Error() != c.text {
			t.Fatalf("got %v, want %s", err, c.text)
		}
		reject, _ := e.Reply()
		equal(t, reject, rose.APDU{Kind: rose.Reject, ID: 9, Problem: rose.Problem(c.kind)<<8 | 2})
	}
}

func TestFitsOperation(t *testing.T) {
	for digits, want := range map[string]bool{"": false, "1": true, "1\x00": false, strings.Repeat("1", 20): true, strings.Repeat("1", 21): false} {
		equal(t, number(0, 0, digits).FitsOperation(), want)
	}
}

func TestOlderCodes(t *testing.T) {
	equal(t, pisn.Normalise(rose.Global(1, 3, 12, 9, 88)), pisn.OpProtectionRequest)
	equal(t, pisn.HeaderFor(rose.Global(1, 3, 12, 9, 88)),
		pisn.FacilityHeader{Profile: pisn.ProfileNetworking, NFE: true, Destination: pisn.AnyPINX, Interpretation: pisn.DiscardUnknown})
	for _, code := range []rose.Code{
		{}, rose.Local(88), pisn.OpTCall, rose.Global(1, 3, 12, 9), rose.Global(1, 3, 12, 9, 88, 0), rose.Global(1, 3, 12, 9, 1<<32+88),
	} {
		equal(t, pisn.Normalise(code), code)
	}
}

func TestNamesFollowTheDialect(t *testing.T) {
	equal(t, pisn.QSIG.OperationName(rose.Local(31)), "ccRingout")
	equal(t, pisn.DSS1.OperationName(rose.Local(31)), "aOCSCurrency")
	equal(t, pisn.DSS1.OperationName(pisn.OpTCall), "cCBS-T-Call")
	equal(t, pisn.QSIG.OperationName(rose.Global(2, 999, 1)), "2.999.1")
	equal(t, pisn.QSIG.ErrorName(pisn.ErrorFailureToMatch), "failureToMatch")
}
