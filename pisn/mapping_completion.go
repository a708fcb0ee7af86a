package pisn

import (
	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/rose"
)

// What is not known to last is a short-term denial. ErrorUnspecified is never
// sent, as it needs a manufacturer's extension for its parameter.
var rejectTables = [...]table[rose.Code, anfisiss.RejectCause]{
	QSIG: {
		otherPISN:  ErrorShortTermRejection,
		otherTETRA: anfisiss.RejectAnyReason,
		rows: []row[rose.Code, anfisiss.RejectCause]{
			{ErrorShortTermRejection, bothWays, anfisiss.RejectShortTermDenial, "P"},
			{ErrorLongTermRejection, bothWays, anfisiss.RejectLongTermDenial, "P"},
			{ErrorLongTermRejection, toPISN, anfisiss.RejectNotSubscribed, "P"},
			{ErrorLongTermRejection, toPISN, anfisiss.RejectIncompatibleBasicService, "P"},
			{ErrorLongTermRejection, toPISN, anfisiss.RejectNotProvidedLocally, "P"},
			{ErrorLongTermRejection, toPISN, anfisiss.RejectNotProvidedRemotely, "P"},
			{ErrorLongTermRejection, toPISN, anfisiss.RejectUnrecognizedOperation, "P"},
			{ErrorLongTermRejection, toPISN, anfisiss.RejectInterworking, "P"},
			{ErrorInteractionNotAllowed, bothWays, anfisiss.RejectInteractionNotAllowed, "P"},
			{ErrorRemoteUserBusyAgain, bothWays, anfisiss.RejectUserBBusy, "P"},
			{ErrorFailureToMatch, bothWays, anfisiss.RejectFailureToMatch, "P"},
			{ErrorFailureToMatch, toPISN, anfisiss.RejectInvalidCCBSI, "P"},
			{ErrorFailureToMatch, toPISN, anfisiss.RejectNoRequests, "P"},
			{ErrorInterworking, toTETRA, anfisiss.RejectInterworking, "P"},
			{ErrorNotSubscribed, toTETRA, anfisiss.RejectNotSubscribed, "P"},
			{ErrorUnspecified, toTETRA, anfisiss.RejectAnyReason, "P"},
		},
	},
	DSS1: {
		otherPISN:  ErrorTShortTermDenial,
		otherTETRA: anfisiss.RejectAnyReason,
		rows: []row[rose.Code, anfisiss.RejectCause]{
			{ErrorTShortTermDenial, bothWays, anfisiss.RejectShortTermDenial, "P"},
			{ErrorTLongTermDenial, bothWays, anfisiss.RejectLongTermDenial, "P"},
			{ErrorTLongTermDenial, toPISN, anfisiss.RejectNotSubscribed, "P"},
			{ErrorTLongTermDenial, toPISN, anfisiss.RejectIncompatibleBasicService, "P"},
			{ErrorTLongTermDenial, toPISN, anfisiss.RejectNotProvidedLocally, "P"},
			{ErrorTLongTermDenial, toPISN, anfisiss.RejectNotProvidedRemotely, "P"},
			{ErrorTLongTermDenial, toPISN, anfisiss.RejectUnrecognizedOperation, "P"},
			{ErrorTLongTermDenial, toPISN, anfisiss.RejectInterworking, "P"},
			{ErrorTLongTermDenial, toPISN, anfisiss.RejectInteractionNotAllowed, "P"},
			{ErrorNotSubscribed, toTETRA, anfisiss.RejectNotSubscribed, "P"},
			{ErrorInteractionNotAllowed, toTETRA, anfisiss.RejectInteractionNotAllowed, "P"},
		},
	},
}

// RejectCause returns the CCBS reject cause for an error of ECMA-186, or of CCBS
// at the T reference point.
func (v Dialect) RejectCause(code rose.Code) anfisiss.RejectCause {
	return always(rejectTables[min(v, DSS1)].toTETRA(Normalise(code)))
}

// CompletionError returns the error for a CCBS reject cause.
func (v Dialect) CompletionError(cause anfisiss.RejectCause) rose.Code {
	return always(rejectTables[min(v, DSS1)].toPISN(cause))
}
