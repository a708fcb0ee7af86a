package anfisiss

// CCBSI tells the requests of one user A apart.
//
//isi:element bits=3 name="CCBS identifier"
type CCBSI uint8

// The values of table 46. A request has one from 1 to MaxCCBSI.
const (
	CCBSIDummy CCBSI = 0
	MaxCCBSI   CCBSI = 5
	CCBSILast  CCBSI = 6
	CCBSIAll   CCBSI = 7
)

// RetainCapability says whether a request stands when user B is busy again.
// Its JSON is true or false, and zero is reserved.
//
//isi:element bits=2 enum=literals name="Retain capability"
type RetainCapability uint8

// The values of table 53.
const (
	Retain   RetainCapability = 1 // true
	NoRetain RetainCapability = 2 // false
)

// RejectCause says why a CCBS PDU is refused.
//
//isi:element bits=5 enum=names name="Reject cause"
type RejectCause uint8

// The rows of table 50, in order.
const (
	RejectAnyReason                RejectCause = iota // any-reason
	RejectNotSubscribed                               // not-subscribed
	RejectNoRequests                                  // no-requests
	RejectIncompatibleBasicService                    // incompatible-basic-service
	RejectNotProvidedLocally                          // not-provided-locally
	RejectInvalidPDU                                  // invalid-pdu
	RejectLocalLimit                                  // local-limit
	RejectRemoteLimit                                 // remote-limit
	RejectInterworking                                // interworking
	RejectCongestion                                  // congestion
	RejectFailureNotBusy                              // failure-not-busy
	RejectUserBBusy                                   // user-b-busy
	RejectUserABusy                                   // user-a-busy
	RejectSignallingFailed                            // signalling-failed
	RejectWrongCallID                                 // wrong-call-id
	RejectInvalidCCBSI                                // invalid-ccbsi
	RejectNotProvidedRemotely                         // not-provided-remotely
	RejectInteractionNotAllowed                       // interaction-not-allowed
	RejectNoTerminatingResources                      // no-terminating-resources
	RejectShortTermDenial                             // short-term-denial
	RejectLongTermDenial                              // long-term-denial
	RejectNotReady                                    // not-ready
	RejectAlreadyAccepted                             // already-accepted
	RejectNoUserAResources                            // no-user-a-resources
	RejectUnrecognizedOperation                       // unrecognized-operation
	RejectFailureToMatch                              // failure-to-match
)

// CancellationCause says why a request has ended.
//
//isi:element bits=3 enum=names name="Cancellation cause"
type CancellationCause uint8

// The values of table 43.
const (
	CancellationAnyReason              CancellationCause = iota // any-reason
	CancellationServiceDurationExpired                          // service-duration-expired
	CancellationOutsideArea                                     // outside-area
	CancellationNormal                                          // normal
	CancellationIncompatibleClass                               // incompatible-class
	CancellationInterworking                                    // interworking
	CancellationBasicCallFailed                                 // basic-call-failed
	CancellationRecallExpired                                   // recall-expired
)

// FailureCause says why a CCBS call failed.
//
//isi:element bits=3 enum=names name="Failure cause"
type FailureCause uint8

// The values of table 47.
const (
	FailureAnyReason         FailureCause = iota // any-reason
	FailureUserBBusy                             // user-b-busy
	FailureCongestion                            // congestion
	FailureSignallingFailed                      // signalling-failed
	FailureIncompatibleClass                     // incompatible-class
	FailureInterworking                          // interworking
)

// ListFormat says how much a CCBSListAck tells.
//
//isi:element bits=2 enum=names name="List request"
type ListFormat uint8

// The values of table 51.
const (
	ListCount   ListFormat = iota // count
	ListIDs                       // ids
	ListDetails                   // details
)
