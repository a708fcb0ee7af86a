package anfisiss

import "github.com/isigw/isigw/isi"

//isi:defaults layer=isiss service=13 basis=S source="ETS 300 392-12-13"

// CCBSCallInformationRetention tells user A that the failed call is remembered.
//
//isi:pdu ccbs.call-information-retention type=5 clause="table 15"
type CCBSCallInformationRetention struct {
	CallID       isi.CallID
	Area         isi.Area
	Priority     isi.Priority
	CLIR         isi.CLIR
	BasicService isi.BasicService `isi:"basis=V"`
	Called       isi.ITSI         // User B
	Extra        isi.Extra
}

// CCBSCallInformationRelease tells user A that the failed call is forgotten.
//
//isi:pdu ccbs.call-information-release type=24 basis=S,V clause="table 14"
type CCBSCallInformationRelease struct {
	CallID isi.CallID
	Extra  isi.Extra
}

// CCBSRequest is user A's request to complete a call.
//
//isi:pdu ccbs.request type=11 clause="table 29"
type CCBSRequest struct {
	CallID isi.CallID
	Extra  isi.Extra
}

// CCBSRequestAck answers a CCBSRequest. A rejection has the dummy CCBSI.
//
//isi:pdu ccbs.request-ack type=16 clause="table 30"
type CCBSRequestAck struct {
	CCBSI        CCBSI `isi:"basis=P"`
	CallID       isi.CallID
	Priority     isi.Priority
	BasicService isi.BasicService     `isi:"basis=V"`
	Reject       isi.Opt[RejectCause] `isi:"flag"`
	_            uint8                `isi:"2,const=2,key=called_type"` // Called party type identifier
	Called       isi.ITSI             // User B
	Extra        isi.Extra
}

// CCBSCancel is user A's withdrawal of one request, the last or all.
//
//isi:pdu ccbs.cancel type=6 clause="table 16"
type CCBSCancel struct {
	CCBSI CCBSI
	Extra isi.Extra
}

// CCBSCancelAck answers a CCBSCancel.
//
//isi:pdu ccbs.cancel-ack type=13 clause="table 17"
type CCBSCancelAck struct {
	CCBSI  CCBSI
	Reject isi.Opt[RejectCause] `isi:"flag"`
	Extra  isi.Extra
}

// CCBSCancelled tells user A that the network has ended a request.
//
//isi:pdu ccbs.cancelled type=17 clause="table 19"
type CCBSCancelled struct {
	CCBSI CCBSI
	Cause CancellationCause
	Extra isi.Extra
}

// CCBSRecall invites user A to make the call, now that user B is free.
//
//isi:pdu ccbs.recall type=9 clause="table 27"
type CCBSRecall struct {
	CCBSI CCBSI
	Extra isi.Extra
}

// CCBSUserBFree tells a busy user A that user B is free.
//
//isi:pdu ccbs.user-b-free type=21 clause="table 33"
type CCBSUserBFree struct {
	CCBSI CCBSI
	Extra isi.Extra
}

// CCBSIdentifier is the CCBSI PDU. It marks a set-up as a CCBS call, and in that
// call's clearing says why it failed.
//
//isi:pdu ccbs.ccbsi type=23 clause="table 20"
type CCBSIdentifier struct {
	CCBSI  CCBSI
	Reject isi.Opt[RejectCause] `isi:"type2,basis=P"`
	Extra  isi.Extra
}

// CCBSFailed tells user A that the CCBS call failed.
//
//isi:pdu ccbs.failed type=18 clause="table 21"
type CCBSFailed struct {
	CCBSI      CCBSI
	Cause      FailureCause
	Maintained bool // Request maintained
	Extra      isi.Extra
}

// CCBSList asks for user A's outstanding requests.
//
//isi:pdu ccbs.list type=7 basis=S,V clause="table 23"
type CCBSList struct {
	Format ListFormat
	Extra  isi.Extra
}

// CCBSListAck answers a CCBSList. An absent Length is that of Requests.
//
//isi:pdu ccbs.list-ack type=14 clause="table 24"
type CCBSListAck struct {
	Reject   isi.Opt[RejectCause] `isi:"flag"`
	Length   isi.Opt[uint8]       `isi:"3,tally=Requests" if:"!Reject"` // Length of CCBS list
	Format   isi.Opt[ListFormat]  `if:"!Reject"`
	Count    isi.Opt[uint8]       `isi:"3" if:"Format == ListCount"` // Number of CCBS requests
	Requests []ListEntry          `isi:"count=Length" if:"Format == ListIDs || Format == ListDetails"`
	Extra    isi.Extra
}

// ListEntry is one request in a CCBSListAck.
type ListEntry struct {
	CCBSI  CCBSI
	Called isi.Opt[isi.ITSI] `if:"Format == ListDetails"` // User B
}
