package pisn

import "github.com/isigw/isigw/rose"

// OperationName returns the ASN.1 name of a common operation, or else its code.
func (v Dialect) OperationName(code rose.Code) string {
	if v == DSS1 {
		return codeName(code, dss1Operations, globalOperations)
	}
	return codeName(code, qsigOperations, globalOperations)
}

// ErrorName returns the ASN.1 name of a common error, or else its code. The ISI
// operation has errors of its own, which package isi names.
func (v Dialect) ErrorName(code rose.Code) string { return codeName(code, localErrors, globalErrors) }

func codeName(code rose.Code, local map[int32]string, global map[rose.Code]string) string {
	name := global[code]
	if value, ok := Normalise(code).Local(); ok {
		name = local[value]
	}
	if name == "" {
		return code.String()
	}
	return name
}

var qsigOperations = map[int32]string{
	0: "callingName", 1: "calledName", 2: "connectedName", 3: "busyName",
	4: "pathReplacePropose", 5: "pathReplaceSetup", 6: "pathReplaceRetain",
	7: "callTransferIdentify", 8: "callTransferAbandon", 9: "callTransferInitiate", 10: "callTransferSetup",
	11: "callTransferActive", 12: "callTransferComplete", 13: "callTransferUpdate", 14: "subaddressTransfer",
	15: "activateDiversionQ", 16: "deactivateDiversionQ", 17: "interrogateDiversionQ", 18: "checkRestriction",
	19: "callRerouteing", 20: "divertingLegInformation1", 21: "divertingLegInformation2",
	22: "divertingLegInformation3", 23: "cfnrDivertedLegFailed",
	27: "ccnrRequest", 28: "ccCancel", 29: "ccExecPossible", 30: "ccPathReserve", 31: "ccRingout",
	32: "ccSuspend", 33: "ccResume", 34: "callOfferRequest", 40: "ccbsRequest", 41: "pathRetain", 42: "serviceAvailable",
	59: "chargeRequest", 60: "getFinalCharge", 61: "aocFinal", 62: "aocInterim", 63: "aocRate",
	64: "aocComplete", 65: "aocDivChargeReq",
	80: "mwiActivate", 81: "mwiDeactivate", 82: "mwiInterrogate", 84: "cmnRequest", 85: "cmnInform",
	87: "callInterruptionRequest", 88: "callProtectionRequest",
}

var dss1Operations = map[int32]string{
	3: "mCIDRequest", 4: "begin3PTY", 5: "end3PTY", 6: "ectExecute",
	7: "activationDiversion", 8: "deactivationDiversion", 9: "activationStatusNotificationDiv",
	10: "deactivationStatusNotificationDiv", 11: "interrogationDiversion", 12: "diversionInformation",
	13: "callDeflection", 14: "callRerouteing", 15: "divertingLegInformation2",
	18: "divertingLegInformation1", 19: "divertingLegInformation3",
	30: "chargingRequest", 31: "aOCSCurrency", 32: "aOCSSpecialArr", 33: "aOCDCurrency",
	34: "aOCDChargingUnit", 35: "aOCECurrency", 36: "aOCEChargingUnit",
}

var globalOperations = map[rose.Code]string{
	rose.Global(0, 4, 0, 392, 0): "tetraIsiMessage",

	OpTRequest:        "cCBS-T-Request",
	OpTCall:           "cCBS-T-Call",
	OpTSuspend:        "cCBS-T-Suspend",
	OpTResume:         "cCBS-T-Resume",
	OpTRemoteUserFree: "cCBS-T-RemoteUserFree",
	OpTAvailable:      "cCBS-T-Available",

	rose.Global(0, 4, 0, 1065, 2, 1): "cCNR-T-Request",
	rose.Global(0, 4, 0, 359, 1, 1):  "callInfoRetain",
	rose.Global(0, 4, 0, 359, 1, 10): "eraseCallLinkageID",
}

var localErrors = map[int32]string{
	0: "notSubscribed", 1: "rejectedByNetwork", 2: "rejectedByUser", 3: "notAvailable", 4: "notImplemented",
	5: "insufficientInformation", 6: "invalidServedUserNr", 7: "invalidCallState", 8: "basicServiceNotProvided",
	9: "notIncomingCall", 10: "supplementaryServiceInteractionNotAllowed", 11: "resourceUnavailable",
	12: "invalidDivertedToNr", 14: "specialServiceNr", 15: "diversionToServedUserNr",
	25: "callFailure", 43: "proceduralError",
	1008: "unspecified", 1010: "shortTermRejection", 1011: "longTermRejection",
	1012: "remoteUserBusyAgain", 1013: "failureToMatch", 1014: "failedDueToInterworking",
}

var globalErrors = map[rose.Code]string{
	ErrorTLongTermDenial:  "longTermDenial",
	ErrorTShortTermDenial: "shortTermDenial",
}
