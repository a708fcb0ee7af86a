package rose

import "fmt"

// Problem is the reason in a Reject: its family in the high octet (0 general,
// 1 invoke, 2 result, 3 error) and its value in the low one.
type Problem uint16

// General problems.
const (
	UnrecognisedAPDU Problem = iota
	MistypedAPDU
	BadlyStructuredAPDU
)

// Problems with an Invoke.
const (
	DuplicateInvocation Problem = 1<<8 + iota
	UnrecognisedOperation
	MistypedArgument
	ResourceLimitation
	ReleaseInProgress
	UnrecognisedLinkedID
	LinkedResponseUnexpected
	UnexpectedLinkedOperation
)

// Problems with a ReturnResult.
const (
	ResultUnrecognisedInvocation Problem = 2<<8 + iota
	ResultResponseUnexpected
	MistypedResult
)

// Problems with a ReturnError.
const (
	ErrorUnrecognisedInvocation Problem = 3<<8 + iota
	ErrorResponseUnexpected
	UnrecognisedError
	UnexpectedError
	MistypedParameter
)

var problemNames = [...]struct {
	family string
	values []string
}{
	{"general", []string{"unrecognised-apdu", "mistyped-apdu", "badly-structured-apdu"}},
	{"invoke", []string{
		"duplicate-invocation", "unrecognised-operation", "mistyped-argument", "resource-limitation",
		"release-in-progress", "unrecognised-linked-id", "linked-response-unexpected", "unexpected-linked-operation",
	}},
	{"result", []string{"unrecognised-invocation", "response-unexpected", "mistyped-result"}},
	{"error", []string{
		"unrecognised-invocation", "response-unexpected", "unrecognised-error", "unexpected-error", "mistyped-parameter",
	}},
}

// mistypedValue is the problem with an APDU whose value cannot be decoded.
var mistypedValue = map[Kind]Problem{
	Invoke:       MistypedArgument,
	ReturnResult: MistypedResult,
	ReturnError:  MistypedParameter,
}

// Concerns returns the kind of APDU that has the problem, or 0 for a general one.
func (p Problem) Concerns() Kind { return Kind(p >> 8) }

// Value returns the problem's number within its family.
func (p Problem) Value() uint8 { return uint8(p) }

// String returns family and name, such as "invoke:mistyped-argument", with a
// number in place of a name that is not defined.
func (p Problem) String() string {
	if int(p.Concerns()) >= len(problemNames) {
		return fmt.Sprintf("%d:%d", p>>8, p.Value())
	}
	names := problemNames[p.Concerns()]
	if int(p.Value()) >= len(names.values) {
		return fmt.Sprintf("%s:%d", names.family, p.Value())
	}
	return names.family + ":" + names.values[p.Value()]
}
