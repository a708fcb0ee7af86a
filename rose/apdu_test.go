package rose_test

import (
	"bytes"
	"math"
	"reflect"
	"testing"

	"github.com/isigw/isigw/rose"
)

func checkAPDU(t testing.TB, got, want rose.APDU) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("got  %+v\nwant %+v", got, want)
	}
}

var protection = rose.Local(88)

// apdus has each APDU as we write it, and then as others may.
var apdus = []struct {
	apdu  rose.APDU
	forms []string
}{
	{rose.APDU{Kind: rose.Invoke, ID: 1, Code: protection, Value: unhex("30030a0102")}, []string{
		"a10b 020101 020158 30030a0102",
		"a180 020101 020158 30030a0102 0000",
		"a182000e 02810101 0282000158 30030a0102",
		"a10e 0203000001 02020058 30030a0102",
	}},
	{rose.APDU{Kind: rose.Invoke, ID: -68, Code: protection, Value: unhex("30800a01020000")}, []string{
		"a10d 0201bc 020158 30800a01020000",
		"a180 0202ffbc 020158 30800a01020000 0000",
	}},
	{rose.APDU{Kind: rose.Invoke, ID: math.MinInt16, Linked: true, LinkedID: -1, Code: rose.Global(0, 4, 0, 392, 0)}, []string{
		"a10e 02028000 8001ff 06050400830800",
		"a180 02028000 808101ff 0681050400830800 0000",
	}},
	{rose.APDU{Kind: rose.ReturnResult, ID: 128}, []string{"a204 02020080", "a280 02020080 0000"}},
	{rose.APDU{Kind: rose.ReturnResult, ID: 0, Code: rose.Local(40), Value: unhex("3000")}, []string{
		"a20a 020100 3005 020128 3000",
		"a20c 020100 3080 020128 3000 0000",
		"a280 020100 3080 020128 3000 0000 0000",
	}},
	{rose.APDU{Kind: rose.ReturnError, ID: math.MaxInt16, Code: rose.Local(1010)}, []string{"a308 02027fff 020203f2"}},
	{rose.APDU{Kind: rose.ReturnError, ID: -129, Code: rose.Global(0, 4, 0, 359, 2, 20), Value: unhex("0500")}, []string{
		"a30e 0202ff7f 0606040082670214 0500",
	}},
	{rose.APDU{Kind: rose.Reject, ID: -1, Problem: rose.MistypedParameter}, []string{"a406 0201ff 830104", "a480 0201ff 83810104 0000"}},
	{rose.APDU{Kind: rose.Reject, NoID: true, Problem: rose.BadlyStructuredAPDU}, []string{"a405 0500 800102", "a406 058100 800102"}},
}

func TestAPDUsInEveryForm(t *testing.T) {
	for _, c := range apdus {
		if got := c.apdu.Append(nil); !bytes.Equal(got, unhex(c.forms[0])) {
			t.Errorf("got %x, want %s", got, c.forms[0])
		}
		for _, form := range c.forms {
			checkAPDU(t, decode(t, unhex(form)), c.apdu)
		}
	}
}

func TestEveryTruncationFails(t *testing.T) {
	for _, c := range apdus {
		for _, form := range c.forms {
			for b := unhex(form); len(b) > 0; {
				b = b[:len(b)-1]
				var a rose.APDU
				if rest, err := a.Decode(b); err == nil || len(rest) > 0 {
					t.Errorf("%x: %v, with %x left", b, err, rest)
				}
			}
		}
	}
}

func TestEveryInvokeID(t *testing.T) {
	var b []byte
	for id := math.MinInt16; id <= math.MaxInt16; id++ {
		b = rose.End(rose.BeginInvoke(b[:0], rose.InvokeID(id), &protection))
		if got := decode(t, b).ID; int(got) != id {
			t.Fatalf("id %d comes back as %d", id, got)
		}
	}
}

func TestFaultyAPDUsAndTheirRejects(t *testing.T) {
	for _, c := range []struct{ ber, text, reply, rest string }{
		{"a503020101 0500", "apdu: tag at octet 0: A5 is not the tag of an APDU", "a405 0500 800100", "0500"},
		{"a505020101", "apdu: tag at octet 0: length runs past the end of the enclosing data", "a405 0500 800102", ""},
		{"a100 020105", "invoke: invoke id at octet 2: missing", "a405 0500 800101", "020105"},
		{"a105 0500 020158", "invoke: invoke id at octet 2: tag 05 where 02 belongs", "a405 0500 800101", ""},
		{"a108 0203008000 020158", "invoke: invoke id at octet 2: value outside -32768..32767", "a405 0500 800101", ""},
		{"a103 0201bc 0500", "invoke: operation at octet 5: missing", "a406 0201bc 800101", "0500"},
		{"a108 020107 8000 020158", "invoke: linked id at octet 5: integer without contents", "a406 020107 800101", ""},
		{"a10a 020107 020158 0500 0500", "invoke: end at octet 10: surplus octets", "a406 020107 800101", ""},
		{"a108 020107 020158 3005 0500", "invoke: argument at octet 8: length runs past the end of the enclosing data", "a406 020107 800102", "0500"},
		{"a17f 020107 020158", "invoke: length at octet 0: length runs past the end of the enclosing data", "a406 020107 800102", ""},
		{"a180 020107 020158", "invoke: length at octet 0: cut short", "a406 020107 800102", ""},
		{"a206 020107 020128", "return-result: result at octet 5: tag 02 where 30 belongs", "a406 020107 800101", ""},
		{"a20c 020107 3007 020128 0500 0500", "return-result: end at octet 12: surplus octets", "a406 020107 800101", ""},
		{"a303 020107", "return-error: error at octet 5: missing", "a406 020107 800101", ""},
		// A Reject is never answered.
		{"a403 020107", "reject: problem at octet 5: missing", "", ""},
		{"a406 020107 840100", "reject: problem at octet 5: tag 84 where 80 belongs", "", ""},
		{"a406 020107 8101ff", "reject: problem at octet 5: value outside 0..255", "", ""},
		{"a47f 020107", "reject: length at octet 0: length runs past the end of the enclosing data", "", ""},
	} {
		var a rose.APDU
		rest, err := a.Decode(unhex(c.ber))
		var reply []byte
		if reject, ok := decodeError(t, err).Reply(); ok {
			reply = reject.Append(nil)
		}
		if err.Error() != c.text || !bytes.Equal(reply, unhex(c.reply)) || !bytes.Equal(rest, unhex(c.rest)) {
			t.Errorf("%s: got %q, reply %x, rest %x", c.ber, err, reply, rest)
		}
	}
}

func TestMistypedValueIsRejectedByKind(t *testing.T) {
	for kind, problem := range map[rose.Kind]rose.Problem{
		rose.Invoke: rose.MistypedArgument, rose.ReturnResult: rose.MistypedResult, rose.ReturnError: rose.MistypedParameter,
	} {
		a := rose.APDU{Kind: kind, ID: -3, Value: unhex("3002 0a05")}
		r := a.Reader("value")
		r.Leave(r.Enter("sequence", rose.Sequence))
		reject, _ := decodeError(t, r.Err()).Reply()
		checkAPDU(t, reject, rose.APDU{Kind: rose.Reject, ID: -3, Problem: problem})
	}
}

func TestProblemCodesAndNames(t *testing.T) {
	for _, c := range []struct {
		problem   rose.Problem
		ber, name string
	}{
		{rose.UnrecognisedAPDU, "800100", "general:unrecognised-apdu"},
		{rose.MistypedAPDU, "800101", "general:mistyped-apdu"},
		{rose.BadlyStructuredAPDU, "800102", "general:badly-structured-apdu"},
		{rose.DuplicateInvocation, "810100", "invoke:duplicate-invocation"},
		{rose.UnrecognisedOperation, "810101", "invoke:unrecognised-operation"},
		{rose.MistypedArgument, "810102", "invoke:mistyped-argument"},
		{rose.ResourceLimitation, "810103", "invoke:resource-limitation"},
		{rose.ReleaseInProgress, "810104", "invoke:release-in-progress"},
		{rose.UnrecognisedLinkedID, "810105", "invoke:unrecognised-linked-id"},
		{rose.LinkedResponseUnexpected, "810106", "invoke:linked-response-unexpected"},
		{rose.UnexpectedLinkedOperation, "810107", "invoke:unexpected-linked-operation"},
		{rose.ResultUnrecognisedInvocation, "820100", "result:unrecognised-invocation"},
		{rose.ResultResponseUnexpected, "820101", "result:response-unexpected"},
		{rose.MistypedResult, "820102", "result:mistyped-result"},
		{rose.ErrorUnrecognisedInvocation, "830100", "error:unrecognised-invocation"},
		{rose.ErrorResponseUnexpected, "830101", "error:response-unexpected"},
		{rose.UnrecognisedError, "830102", "error:unrecognised-error"},
		{rose.UnexpectedError, "830103", "error:unexpected-error"},
		{rose.MistypedParameter, "830104", "error:mistyped-parameter"},
		{rose.MistypedParameter + 1, "830105", "error:5"},
	} {
		if got := decode(t, unhex("a406020101"+c.ber)).Problem; got != c.problem || got.String() != c.name {
			t.Errorf("%s is %v, want %s", c.ber, got, c.name)
		}
	}
}
