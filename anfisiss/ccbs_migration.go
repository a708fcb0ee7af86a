package anfisiss

import "github.com/isigw/isigw/isi"

//isi:defaults layer=isiss service=13 basis=S,P source="ETS 300 392-12-13"

// CCBSUserAMigration hands a user's own requests to the SwMI that he has moved to.
//
//isi:pdu ccbs.user-a-migration type=25 clause="table 66"
type CCBSUserAMigration struct {
	Requests    []UserARequest    `isi:"count=3"`
	Proprietary isi.Opt[isi.Bits] `isi:"type3=15"`
	Extra       isi.Extra
}

// UserARequest is one request in a CCBSUserAMigration. All have the same
// Calling. CallID identifies one that has no CCBSI yet.
type UserARequest struct {
	CCBSI         CCBSI
	CallID        isi.Opt[isi.CallID] `isi:"basis=P" if:"CCBSI == CCBSIDummy"`
	Priority      isi.Priority
	BasicService  isi.BasicService
	Retention     bool     // Service retention
	T1            bool     // Timer T1 running
	T2            bool     // Timer T2 running
	T3            bool     // Timer T3 running
	T4            bool     // Timer T4 running
	T5            bool     // Timer T5 running
	Calling       isi.ITSI `isi:"once"` // User A
	Called        isi.ITSI // User B
	UserBFree     bool     // User B free
	OtherServices []SSType `isi:"5,count=3"` // Other services invoked
	State         UserAState
}

// CCBSUserBMigration hands a user's queue to the SwMI that he has moved to.
//
//isi:pdu ccbs.user-b-migration type=26 clause="table 70"
type CCBSUserBMigration struct {
	Requests    []UserBRequest    `isi:"count=3"`
	Proprietary isi.Opt[isi.Bits] `isi:"type3=15"`
	Extra       isi.Extra
}

// CCBSUserBMigrationAck lists the requests that the new SwMI has taken.
//
//isi:pdu ccbs.user-b-migration-ack type=27 clause="table 70"
type CCBSUserBMigrationAck CCBSUserBMigration

// UserBRequest is one request in a CCBSUserBMigration. All have the same Called.
type UserBRequest struct {
	CCBSI        CCBSI
	BasicService isi.BasicService
	State        UserBState
	Called       isi.ITSI `isi:"once"` // User B
	Calling      isi.ITSI // User A
	T6           bool     // Timer T6 running
}

// CCBSNewSwMI tells the originating SwMI where user B has moved to.
//
//isi:pdu ccbs.new-swmi type=28 basis=P clause="clause 5.6.12.4, step 4"
type CCBSNewSwMI struct {
	CCBSI   CCBSI
	Calling isi.ITSI // User A
	Called  isi.ITSI // User B
	MNI     isi.MNI  // New SwMI of user B
	Extra   isi.Extra
}

// UserAState is the state of a request in its originating SwMI.
//
//isi:element bits=4 enum=names name="User A state"
type UserAState uint8

// The values of table 67.
const (
	UserAIdle            UserAState = iota // idle
	UserAInvoked                           // invoked
	UserAPathSetup                         // path-setup
	UserARingout                           // ringout
	UserAWaitAck                           // wait-ack
	UserAWaitAnswer                        // wait-answer
	UserAWaitFree                          // wait-free
	UserARetentionIdle                     // retention-idle
	UserARetentionActive                   // retention-active
)

// UserBState is the state of a request in its terminating SwMI.
//
//isi:element bits=3 enum=names name="User B state"
type UserBState uint8

// The values of table 71.
const (
	UserBIdle                UserBState = iota // idle
	UserBAwaitCallCompletion                   // await-call-completion
	UserBInvoked                               // invoked
	UserBSuspended                             // suspended
	UserBWaitAlert                             // wait-alert
)
