package pisn

import "github.com/isigw/isigw/rose"

// Dialect says whose operation and error codes apply: the local ones overlap.
type Dialect uint8

// The dialects.
const (
	QSIG Dialect = iota
	DSS1
)

// String returns "qsig" or "dss1".
func (v Dialect) String() string { return nameOf(map[Dialect]string{QSIG: "qsig", DSS1: "dss1"}, v) }

// The operations of ECMA-264.
var (
	OpInterruptionRequest = rose.Local(87)
	OpProtectionRequest   = rose.Local(88)
)

// The operations and errors of ECMA-186.
var (
	OpCCNRRequest    = rose.Local(27)
	OpCCCancel       = rose.Local(28)
	OpCCExecPossible = rose.Local(29)
	OpCCPathReserve  = rose.Local(30)
	OpCCRingout      = rose.Local(31)
	OpCCSuspend      = rose.Local(32)
	OpCCResume       = rose.Local(33)
	OpCCBSRequest    = rose.Local(40)

	ErrorInteractionNotAllowed = rose.Local(10)
	ErrorUnspecified           = rose.Local(1008)
	ErrorShortTermRejection    = rose.Local(1010)
	ErrorLongTermRejection     = rose.Local(1011)
	ErrorRemoteUserBusyAgain   = rose.Local(1012)
	ErrorFailureToMatch        = rose.Local(1013)
	ErrorInterworking          = rose.Local(1014)
)

// The operations and errors of CCBS at the T reference point of a public ISDN.
var (
	OpTRequest        = ccbsT(1)
	OpTCall           = ccbsT(2)
	OpTSuspend        = ccbsT(3)
	OpTResume         = ccbsT(4)
	OpTRemoteUserFree = ccbsT(5)
	OpTAvailable      = ccbsT(6)

	ErrorNotSubscribed    = rose.Local(0)
	ErrorTLongTermDenial  = ccbsT(20)
	ErrorTShortTermDenial = ccbsT(21)
)

func ccbsT(n uint64) rose.Code { return rose.Global(0, 4, 0, 359, 2, n) }

// Normalise turns the 1.3.12.9.n of older QSIG into the local code n, and
// returns any other code as it is. Compare received codes only after it; answer
// with the code as received.
func Normalise(code rose.Code) rose.Code {
	var room [rose.MaxCodeLength + 1]uint64
	arcs := code.AppendArcs(room[:0])
	if len(arcs) == 5 && [4]uint64(arcs) == [4]uint64{1, 3, 12, 9} && arcs[4] < 1<<31 {
		return rose.Local(int32(arcs[4]))
	}
	return code
}

// HeaderFor returns the header that an Invoke of the operation is sent with.
func HeaderFor(operation rose.Code) FacilityHeader {
	switch Normalise(operation) {
	case OpInterruptionRequest, OpProtectionRequest:
		return headerProtection
	case OpCCRingout, OpCCSuspend, OpCCResume:
		return HeaderCompletion
	case OpCCBSRequest, OpCCNRRequest, OpCCCancel, OpCCExecPossible, OpCCPathReserve:
		return headerCompletionVital
	case OpTRequest, OpTCall, OpTSuspend, OpTResume, OpTRemoteUserFree, OpTAvailable:
		return HeaderDSS1
	}
	return HeaderISI
}
