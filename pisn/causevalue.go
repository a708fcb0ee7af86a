package pisn

// CauseValue is a cause of Q.850.
type CauseValue uint8

// The causes that a gateway sends or maps.
const (
	CauseUnallocatedNumber          CauseValue = 1
	CauseNoRouteToNetwork           CauseValue = 2
	CauseNoRoute                    CauseValue = 3
	CauseChannelUnacceptable        CauseValue = 6
	CausePreemption                 CauseValue = 8
	CausePreemptionCircuitReserved  CauseValue = 9
	CauseNormalClearing             CauseValue = 16
	CauseUserBusy                   CauseValue = 17
	CauseNoUserResponding           CauseValue = 18
	CauseNoAnswer                   CauseValue = 19
	CauseSubscriberAbsent           CauseValue = 20
	CauseCallRejected               CauseValue = 21
	CauseNumberChanged              CauseValue = 22
	CauseRoutingError               CauseValue = 25
	CauseDestinationOutOfOrder      CauseValue = 27
	CauseInvalidNumberFormat        CauseValue = 28
	CauseFacilityRejected           CauseValue = 29
	CauseStatusEnquiryResponse      CauseValue = 30
	CauseNormalUnspecified          CauseValue = 31
	CauseNoCircuit                  CauseValue = 34
	CauseNetworkOutOfOrder          CauseValue = 38
	CauseTemporaryFailure           CauseValue = 41
	CauseCongestion                 CauseValue = 42
	CauseChannelUnavailable         CauseValue = 44
	CausePrecedenceCallBlocked      CauseValue = 46
	CauseResourceUnavailable        CauseValue = 47
	CauseFacilityNotSubscribed      CauseValue = 50
	CauseBearerNotAuthorised        CauseValue = 57
	CauseBearerUnavailable          CauseValue = 58
	CauseServiceUnavailable         CauseValue = 63
	CauseBearerNotImplemented       CauseValue = 65
	CauseFacilityNotImplemented     CauseValue = 69
	CauseServiceNotImplemented      CauseValue = 79
	CauseInvalidCallReference       CauseValue = 81
	CauseChannelNonexistent         CauseValue = 82
	CauseIncompatibleDestination    CauseValue = 88
	CauseInvalidMessage             CauseValue = 95
	CauseMandatoryIEMissing         CauseValue = 96
	CauseMessageTypeUnknown         CauseValue = 97
	CauseMessageUnexpectedOrUnknown CauseValue = 98
	CauseIEUnknown                  CauseValue = 99
	CauseInvalidIEContents          CauseValue = 100
	CauseWrongState                 CauseValue = 101
	CauseTimerExpiry                CauseValue = 102
	CauseProtocolError              CauseValue = 111
	CauseInterworking               CauseValue = 127
)

var causeNames = map[CauseValue]string{
	CauseUnallocatedNumber:          "unallocated-number",
	CauseNoRouteToNetwork:           "no-route-to-network",
	CauseNoRoute:                    "no-route",
	CauseChannelUnacceptable:        "channel-unacceptable",
	7:                               "call-awarded",
	CausePreemption:                 "preemption",
	CausePreemptionCircuitReserved:  "preemption-circuit-reserved",
	CauseNormalClearing:             "normal-clearing",
	CauseUserBusy:                   "user-busy",
	CauseNoUserResponding:           "no-user-responding",
	CauseNoAnswer:                   "no-answer",
	CauseSubscriberAbsent:           "subscriber-absent",
	CauseCallRejected:               "call-rejected",
	CauseNumberChanged:              "number-changed",
	CauseRoutingError:               "routing-error",
	26:                              "non-selected-user-clearing",
	CauseDestinationOutOfOrder:      "destination-out-of-order",
	CauseInvalidNumberFormat:        "invalid-number-format",
	CauseFacilityRejected:           "facility-rejected",
	CauseStatusEnquiryResponse:      "status-enquiry-response",
	CauseNormalUnspecified:          "normal-unspecified",
	CauseNoCircuit:                  "no-circuit",
	CauseNetworkOutOfOrder:          "network-out-of-order",
	CauseTemporaryFailure:           "temporary-failure",
	CauseCongestion:                 "congestion",
	43:                              "access-information-discarded",
	CauseChannelUnavailable:         "channel-unavailable",
	CausePrecedenceCallBlocked:      "precedence-call-blocked",
	CauseResourceUnavailable:        "resource-unavailable",
	49:                              "quality-of-service-unavailable",
	CauseFacilityNotSubscribed:      "facility-not-subscribed",
	53:                              "outgoing-calls-barred-in-group",
	55:                              "incoming-calls-barred-in-group",
	CauseBearerNotAuthorised:        "bearer-not-authorised",
	CauseBearerUnavailable:          "bearer-unavailable",
	CauseServiceUnavailable:         "service-unavailable",
	CauseBearerNotImplemented:       "bearer-not-implemented",
	66:                              "channel-type-not-implemented",
	CauseFacilityNotImplemented:     "facility-not-implemented",
	70:                              "only-restricted-digital",
	CauseServiceNotImplemented:      "service-not-implemented",
	CauseInvalidCallReference:       "invalid-call-reference",
	CauseChannelNonexistent:         "channel-nonexistent",
	87:                              "not-member-of-group",
	CauseIncompatibleDestination:    "incompatible-destination",
	91:                              "invalid-transit-network",
	CauseInvalidMessage:             "invalid-message",
	CauseMandatoryIEMissing:         "mandatory-ie-missing",
	CauseMessageTypeUnknown:         "message-type-unknown",
	CauseMessageUnexpectedOrUnknown: "message-unexpected-or-unknown",
	CauseIEUnknown:                  "ie-unknown",
	CauseInvalidIEContents:          "invalid-ie-contents",
	CauseWrongState:                 "wrong-state",
	CauseTimerExpiry:                "timer-expiry",
	CauseProtocolError:              "protocol-error",
	CauseInterworking:               "interworking",
}

// String returns a name such as "no-route-to-network", or else the number.
func (v CauseValue) String() string { return nameOf(causeNames, v) }
