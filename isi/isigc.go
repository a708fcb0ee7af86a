package isi

//isi:defaults layer=isigc basis=S source="EN 300 392-3-13 tables 6.1-6.24"

// GCOriginatingSetup asks a group's controlling SwMI for a call.
//
//isi:pdu isigc.originating-setup type=33
type GCOriginatingSetup struct {
	Area              Area               `isi:"8"`
	Originating       MNI                `isi:"default=0"` // Originating SwMI
	CallingGroup      Opt[CallingGroup]  `isi:"flag"`
	BasicService      BasicService       `isi:"default=4"`
	Speech            Opt[SpeechService] `if:"BasicService < firstDataService"`
	Security          Security
	RequestToTransmit bool
	Priority          Priority
	Called            ITSI // Called group
	CLIR              bool
	NotAttached       bool // Caller is not attached to the group
	Calling           ITSI
	CallingNumber     Number
	SpeechServices    Opt[uint8]        `isi:"5,type2"` // Speech services supported
	Notification      Opt[Notification] `isi:"type2"`
	Extra             Extra
}

// CallingGroup is the group on whose behalf a user calls.
type CallingGroup struct {
	MNI MNI
	SSI SSI
}

// GCSetupInitiate brings a SwMI into a group call.
//
//isi:pdu isigc.setup-initiate type=34
type GCSetupInitiate struct {
	Area            Area      `isi:"8"`
	Controlling     MNI       `isi:"default=0"` // Controlling SwMI
	Linking         Opt[ITSI] `isi:"flag"`      // Linking group
	Originating     MNI       `isi:"default=0"` // Originating SwMI
	Timeout         Timeout
	BasicService    BasicService       `isi:"default=4"`
	Speech          Opt[SpeechService] `if:"BasicService < firstDataService"`
	Security        Security
	Priority        Priority
	Ownership       bool // Call ownership
	COLR            bool
	Called          ITSI     // Connected group
	ExternalMembers []Number `isi:"count=4"` // External group members
	CLIR            bool
	Calling         ITSI
	CallingNumber   Number
	_               uint8             `isi:"1,const=0,key=profiles"` // Profiles follow, in a layout that is not known
	Dispatcher      bool              // Dispatcher acceptance
	Amalgamated     bool              // Call amalgamation
	CriticalUsers   []ITSI            `isi:"count=4"`
	ResponseTimeout uint8             `isi:"4"` // Set-up response time-out
	Notification    Opt[Notification] `isi:"type2"`
	Extra           Extra
}

// GCSetupAcknowledge answers a GCSetupInitiate. The originating SwMI, for
// which Participating is false, repeats the caller's request in it.
//
//isi:pdu isigc.setup-acknowledge type=35
type GCSetupAcknowledge struct {
	BasicService      BasicService `isi:"default=4"`
	Allocation        bool         // Resource allocation
	ResourceTime      uint8        `isi:"3"` // Call resource time-out
	Security          Security
	Participating     bool               // Sent by a participating SwMI
	Speech            Opt[SpeechService] `if:"!Participating && BasicService < firstDataService"`
	RequestToTransmit Opt[bool]          `if:"!Participating"`
	Priority          Opt[Priority]      `if:"!Participating"`
	CLIR              Opt[bool]          `if:"!Participating"`
	NotAttached       Opt[bool]          `if:"!Participating"` // Caller is not attached to the group
	Calling           Opt[ITSI]          `isi:"default=0" if:"!Participating"`
	CallingNumber     Number             `if:"!Participating"`
	SpeechServices    Opt[uint8]         `isi:"5,type2"` // Speech services supported
	Notification      Opt[Notification]  `isi:"type2"`
	Extra             Extra
}

// GCConnect through-connects a group call.
//
//isi:pdu isigc.connect type=36
type GCConnect struct {
	SetupType     uint8 `isi:"1"` // Set-up type
	Grant         Grant
	Permission    bool // Transmission request permission
	Diverted      bool
	Security      Security
	BasicService  BasicService `isi:"default=4"`
	Priority      Priority
	Ownership     bool              // Call ownership
	Calling       Opt[ITSI]         `isi:"flag"`
	CallingNumber Number            `if:"Calling"`
	CLIR          Opt[bool]         `if:"Calling"`
	Notification  Opt[Notification] `isi:"type2"`
	Extra         Extra
}

// InfoKind selects the elements of a GCInfo.
//
//isi:element bits=3 enum=numbers name="Kind of information"
type InfoKind uint8

// The kinds of GCInfo.
const (
	InfoSetup        InfoKind = iota // setup
	InfoUpdate                       // update
	InfoNotification                 // notification
)

// GCInfo carries news of a group call.
//
//isi:pdu isigc.info type=37
type GCInfo struct {
	Kind             InfoKind
	Reset            Opt[bool]         `if:"Kind == InfoUpdate"` // Reset call time-out
	SetupTimeout     Opt[SetupTimeout] `isi:"type2" if:"Kind == InfoSetup"`
	Timeout          Opt[Timeout]      `isi:"type2" if:"Kind == InfoUpdate"`
	BasicService     Opt[BasicService] `isi:"type2" if:"Kind == InfoUpdate"`
	Status           Opt[uint8]        `isi:"3,type2" if:"Kind == InfoSetup || Kind == InfoUpdate"` // Call status
	Ownership        Opt[bool]         `isi:"type2" if:"Kind == InfoUpdate"`                        // Call ownership
	Poll             Opt[PollResult]   `isi:"type2" if:"Kind == InfoUpdate"`
	GroupInformation Opt[uint8]        `isi:"2,type2" if:"Kind == InfoUpdate"`
	MissedUser       Opt[ITSI]         `if:"GroupInformation == 1"` // Critical user who was missed
	Notification     Opt[Notification] `isi:"type2"`
	Extra            Extra
}

// PollResult is the outcome of polling the members of a group.
type PollResult struct {
	Kind  uint8 `isi:"1"` // Kind of poll
	Value uint8 `isi:"6"` // Poll result
}

// GCReroute sends the originating SwMI to another group.
//
//isi:pdu isigc.reroute type=38
type GCReroute struct {
	Called       ITSI              // Group to call
	Notification Opt[Notification] `isi:"type2"`
	Extra        Extra
}

// GCDelay says that a SwMI cannot join yet.
//
//isi:pdu isigc.delay type=39
type GCDelay struct {
	Notification Opt[Notification] `isi:"type2"`
	Extra        Extra
}

// GCReject refuses a group call.
//
//isi:pdu isigc.reject type=42
type GCReject struct {
	Cause        DisconnectCause
	Notification Opt[Notification] `isi:"type2"`
	Extra        Extra
}

// GCDisconnect asks the controlling SwMI to end the call, or this SwMI's part in it.
//
//isi:pdu isigc.disconnect type=43
type GCDisconnect struct {
	Owner        bool // Requested by the call owner
	Cause        DisconnectCause
	Notification Opt[Notification] `isi:"type2"`
	Extra        Extra
}

// ReleaseKind says how much of a group call a GCRelease ends.
//
//isi:element bits=2 enum=numbers name="Kind of release"
type ReleaseKind uint8

// The kinds of GCRelease.
const (
	ReleaseFull    ReleaseKind = iota // full
	ReleasePartial                    // partial
	ReleaseDelay                      // delay
)

// GCRelease is the controlling SwMI's order to leave the call.
//
//isi:pdu isigc.release type=44
type GCRelease struct {
	Kind         ReleaseKind
	Cause        Opt[DisconnectCause] `if:"Kind != ReleaseDelay"`
	Notification Opt[Notification]    `isi:"type2"`
	Extra        Extra
}
