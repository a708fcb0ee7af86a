package anfisiss

import "github.com/isigw/isigw/isi"

//isi:defaults layer=downlink basis=O source="Air interface"

// DFacility takes SS PDUs to a radio, outside any call.
//
//isi:pdu air.d-facility type=16 basis=S source="EN 300 392-9"
type DFacility struct {
	PDUs  []isi.Bits `isi:"count=4,length=11,ss,key=pdus"` // SS PDUs
	Extra isi.Extra
}

// DSetup offers a call to a radio.
//
//isi:pdu air.d-setup type=7
type DSetup struct {
	CallID           isi.CallID
	Timeout          isi.Timeout
	Hook             bool // Hook method selection
	Duplex           bool
	BasicService     isi.BasicService
	Grant            isi.Grant
	Permission       bool // Transmission request permission
	Priority         isi.Priority
	Notification     isi.Opt[isi.Notification] `isi:"type2"`
	TemporaryAddress isi.Opt[isi.SSI]          `isi:"type2"`
	Calling          isi.Opt[isi.Address]      `isi:"noshort,type2"`
	External         isi.Digits                `isi:"type3=2"` // External subscriber number
	Facility         []isi.Bits                `isi:"type3=3,ss"`
	Extra            isi.Extra
}

// DCallProceeding says that the SwMI has taken a USetup.
//
//isi:pdu air.d-call-proceeding type=1
type DCallProceeding struct {
	CallID       isi.CallID
	SetupTimeout isi.SetupTimeout
	Hook         bool // Hook method selection
	Duplex       bool
	BasicService isi.Opt[isi.BasicService] `isi:"type2"`
	Status       isi.Opt[uint8]            `isi:"3,type2"` // Call status
	Notification isi.Opt[isi.Notification] `isi:"type2"`
	Facility     []isi.Bits                `isi:"type3=3,ss"`
	Extra        isi.Extra
}

// DConnect through-connects the calling radio.
//
//isi:pdu air.d-connect type=2
type DConnect struct {
	CallID           isi.CallID
	Timeout          isi.Timeout
	Hook             bool // Hook method selection
	Duplex           bool
	Grant            isi.Grant
	Permission       bool                      // Transmission request permission
	Ownership        bool                      // Call ownership
	Priority         isi.Opt[isi.Priority]     `isi:"type2"`
	BasicService     isi.Opt[isi.BasicService] `isi:"type2"`
	TemporaryAddress isi.Opt[isi.SSI]          `isi:"type2"`
	Notification     isi.Opt[isi.Notification] `isi:"type2"`
	Facility         []isi.Bits                `isi:"type3=3,ss"`
	Extra            isi.Extra
}

// DDisconnect asks a radio to leave a call.
//
//isi:pdu air.d-disconnect type=4
type DDisconnect struct {
	CallID       isi.CallID
	Cause        isi.DisconnectCause       `isi:"5"`
	Notification isi.Opt[isi.Notification] `isi:"type2"`
	Facility     []isi.Bits                `isi:"type3=3,ss"`
	Extra        isi.Extra
}

// DRelease tells a radio that its call has ended.
//
//isi:pdu air.d-release type=6
type DRelease DDisconnect

// DInfo carries the SwMI's news of a call.
//
//isi:pdu air.d-info type=5
type DInfo struct {
	CallID           isi.CallID
	Reset            bool // Reset call time-out
	PollRequest      bool
	NewCallID        isi.Opt[isi.CallID]       `isi:"type2"` // New call identifier
	Timeout          isi.Opt[isi.Timeout]      `isi:"type2"`
	SetupTimeout     isi.Opt[isi.SetupTimeout] `isi:"type2"`
	Ownership        isi.Opt[bool]             `isi:"type2"` // Call ownership
	Modify           isi.Opt[isi.Modify]       `isi:"type2"`
	Status           isi.Opt[uint8]            `isi:"3,type2"` // Call status
	TemporaryAddress isi.Opt[isi.SSI]          `isi:"type2"`
	Notification     isi.Opt[isi.Notification] `isi:"type2"`
	PollPercent      isi.Opt[uint8]            `isi:"6,type2"`
	PollNumber       isi.Opt[uint8]            `isi:"6,type2"`
	Facility         []isi.Bits                `isi:"type3=3,ss"`
	Extra            isi.Extra
}
