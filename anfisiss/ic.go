package anfisiss

import "github.com/isigw/isigw/isi"

//isi:defaults layer=isiss service=17 basis=V source="EN 300 392-11-17"

// ICInvoke asks to include a party in the call.
//
//isi:pdu ic.invoke type=5
type ICInvoke struct {
	Area     isi.Area
	Priority isi.Priority
	CLIR     isi.CLIR
	Party    isi.Address // Party to include
	External isi.Digits  `isi:"type3=2"` // External subscriber number
	Extra    isi.Extra
}

// ICInvocationFailure says why a party was not included.
//
//isi:pdu ic.invocation-failure type=6
type ICInvocationFailure struct {
	Cause           ICFailureCause
	DisconnectCause isi.DisconnectCause `isi:"5"`
	Party           isi.Address         // Party to include
	External        isi.Digits          `isi:"type3=2"` // External subscriber number
	Extra           isi.Extra
}

// ICIncluded says that the party has joined.
//
//isi:pdu ic.included type=7
type ICIncluded struct {
	Party    isi.Address // Party to include
	External isi.Digits  `isi:"type3=2"` // External subscriber number
	Extra    isi.Extra
}

// ICCancel withdraws an ICInvoke before the party answers.
//
//isi:pdu ic.cancel type=8 basis=P
type ICCancel ICIncluded

// ICFailureCause says why an inclusion failed.
//
//isi:element bits=3 enum=names name="Invocation failure cause"
type ICFailureCause uint8

// The invocation failure causes.
const (
	ICFailureAnyReason       ICFailureCause = iota // any-reason
	ICFailureNotSubscribed                         // not-subscribed
	ICFailureBasicCallFailed                       // basic-call-failed
	ICFailureInclusionLimit                        // inclusion-limit
)
