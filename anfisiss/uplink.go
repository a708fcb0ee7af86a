package anfisiss

import "github.com/isigw/isigw/isi"

//isi:defaults layer=uplink basis=O source="Air interface"

// UFacility takes SS PDUs from a radio, outside any call. Routeing is 0 for
// the SwMI that serves it, 1 for its home SwMI and 3 for the SwMI named.
//
//isi:pdu air.u-facility type=16 basis=S source="EN 300 392-9"
type UFacility struct {
	Routeing uint8            `isi:"2"`
	MNI      isi.Opt[isi.MNI] `if:"Routeing == 3"`                  // Destination SwMI
	PDUs     []isi.Bits       `isi:"count=4,length=11,ss,key=pdus"` // SS PDUs
	Extra    isi.Extra
}

// UplinkFacility is the Facility element of a call's PDU, routed as a UFacility is.
type UplinkFacility struct {
	Routeing uint8            `isi:"2"`
	MNI      isi.Opt[isi.MNI] `if:"Routeing == 3"` // Destination SwMI
	PDU      isi.Bits         `isi:"ss"`           // SS PDU
}

// USetup is a radio's request for a call.
//
//isi:pdu air.u-setup type=7
type USetup struct {
	Area              isi.Area
	Hook              bool // Hook method selection
	Duplex            bool
	BasicService      isi.BasicService
	RequestToTransmit bool
	Priority          isi.Priority
	CLIR              isi.CLIR
	Called            isi.Address
	External          isi.Digits       `isi:"type3=2"` // External subscriber number
	Facility          []UplinkFacility `isi:"type3=3"`
	Extra             isi.Extra
}

// UConnect is a radio's answer to a call.
//
//isi:pdu air.u-connect type=2
type UConnect struct {
	CallID       isi.CallID
	Hook         bool // Hook method selection
	Duplex       bool
	BasicService isi.Opt[isi.BasicService] `isi:"type2"`
	Facility     []UplinkFacility          `isi:"type3=3"`
	Extra        isi.Extra
}

// UDisconnect is a radio's request to end a call.
//
//isi:pdu air.u-disconnect type=4
type UDisconnect struct {
	CallID   isi.CallID
	Cause    isi.DisconnectCause `isi:"5"`
	Facility []UplinkFacility    `isi:"type3=3"`
	Extra    isi.Extra
}

// URelease answers a DDisconnect.
//
//isi:pdu air.u-release type=6
type URelease UDisconnect

// UInfo carries a radio's news of a call.
//
//isi:pdu air.u-info type=5
type UInfo struct {
	CallID       isi.CallID
	PollResponse bool
	Modify       isi.Opt[isi.Modify] `isi:"type2"`
	Facility     []UplinkFacility    `isi:"type3=3"`
	Extra        isi.Extra
}
