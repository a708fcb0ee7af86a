package isi

//isi:defaults layer=isiic basis=V source="ANF-ISIIC"

// ICSetup starts an individual call.
//
//isi:pdu isiic.setup type=16
type ICSetup struct {
	Area           Area     `isi:"8"`
	Originating    MNI      `isi:"default=0"` // Originating SwMI
	Forwarded      Opt[MNI] `isi:"flag"`      // Forwarding SwMI
	Routeing       uint8    `isi:"3"`         // Routeing method
	ForwardCount   uint8    `isi:"5"`         // Number of forwardings
	SetupTimeout   SetupTimeout
	Timeout        Timeout
	Hook           bool // Hook method selection
	Duplex         bool
	BasicService   BasicService
	Speech         Opt[SpeechService] `if:"BasicService < firstDataService"`
	Security       Security
	Priority       Priority
	Called         ITSI
	CalledDigits   Digits `isi:"count=5"` // Called external number
	Presentation   CLIR   // Calling party presentation indicator
	Calling        ITSI
	CallingNumber  PartyNumber
	Fleet          Opt[Fleet]        `isi:"flag"`
	OverrideCAD    bool              // Override call authorized by dispatcher
	SpeechServices Opt[uint8]        `isi:"8,type2"` // Speech services supported
	Notification   Opt[Notification] `isi:"type2"`
	Extra          Extra
}

// Fleet holds the two fleet numbers of a call within a fleet.
type Fleet struct {
	First  SSI
	Second SSI
}

// ICCallProceeding says that the terminating SwMI has taken the set-up.
//
//isi:pdu isiic.call-proceeding type=1
type ICCallProceeding struct {
	SetupTimeout SetupTimeout
	Duplex       bool
	Status       Opt[uint8]         `isi:"4,type2"` // Call status
	BasicService Opt[BasicService]  `isi:"type2"`
	Speech       Opt[SpeechService] `isi:"type2"`
	Notification Opt[Notification]  `isi:"type2"`
	Extra        Extra
}

// ICAlerting says that the called user is being alerted.
//
//isi:pdu isiic.alerting type=0
type ICAlerting struct {
	SetupTimeout SetupTimeout
	Reserved     bool
	Duplex       bool
	Status       Opt[uint8]         `isi:"4,type2"` // Call status
	BasicService Opt[BasicService]  `isi:"type2"`
	Speech       Opt[SpeechService] `isi:"type2"`
	Notification Opt[Notification]  `isi:"type2"`
	Extra        Extra
}

// ICConnect says that the called user has answered.
//
//isi:pdu isiic.connect type=5
type ICConnect struct {
	Terminating     MNI `isi:"default=0"` // Terminating SwMI
	Diverted        bool
	Timeout         Timeout
	Hook            bool // Hook method selection
	Duplex          bool
	Ownership       bool // Call ownership
	Security        Security
	Resource        uint8 `isi:"2"` // Resource indicator
	Allocation      bool  // Resource allocation
	Presentation    CLIR  // Connected party presentation indicator
	Connected       ITSI  `isi:"default=0"`
	ConnectedNumber PartyNumber
	Fleet           Opt[SSI]           `isi:"flag"` // Fleet number
	Priority        Opt[Priority]      `isi:"type2"`
	BasicService    Opt[BasicService]  `isi:"type2"`
	Speech          Opt[SpeechService] `isi:"type2"`
	Notification    Opt[Notification]  `isi:"type2"`
	Extra           Extra
}

// ICConnectAck completes the set-up.
//
//isi:pdu isiic.connect-ack type=6
type ICConnectAck struct {
	Timeout      Timeout
	Grant        Grant
	Permission   bool              // Transmission request permission
	Notification Opt[Notification] `isi:"type2"`
	Extra        Extra
}

// ICDisconnect ends or refuses an individual call.
//
//isi:pdu isiic.disconnect type=7
type ICDisconnect struct {
	Cause        DisconnectCause
	Notification Opt[Notification] `isi:"type2"`
	Extra        Extra
}

// ICInfoDemand notifies the other SwMI or asks it to change the call.
//
//isi:pdu isiic.info-demand type=10
type ICInfoDemand struct {
	Timeout        Opt[Timeout]       `isi:"type2"`
	Modify         Opt[Modify]        `isi:"type2"`
	Speech         Opt[SpeechService] `isi:"type2"`
	SpeechServices Opt[uint8]         `isi:"8,type2"` // Speech services supported
	Notification   Opt[Notification]  `isi:"type2"`
	Status         Opt[uint8]         `isi:"4,type2"` // Call status
	Extra          Extra
}

// ICInfoReply answers an ICInfoDemand.
//
//isi:pdu isiic.info-reply type=11
type ICInfoReply struct {
	Timeout      Opt[Timeout]       `isi:"type2"`
	Modify       Opt[Modify]        `isi:"type2"`
	Speech       Opt[SpeechService] `isi:"type2"`
	Notification Opt[Notification]  `isi:"type2"`
	Extra        Extra
}
