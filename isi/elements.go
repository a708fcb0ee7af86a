package isi

// Priority is a call priority: 0 undefined, 1-11 normal, 12-15 pre-emptive.
//
//isi:element bits=4 name="Call priority"
type Priority uint8

// The priorities that have a meaning of their own (ETS 300 392-12-13 table 36).
const (
	PriorityUndefined  Priority = 0
	PriorityPreemptive Priority = 12
	PriorityEmergency  Priority = 15
)

// Preemptive reports whether a call of this priority may take another's resources.
func (p Priority) Preemptive() bool { return p >= PriorityPreemptive }

// BasicService is the basic service information of ETS 300 392-12-13 table 35:
// circuit mode, encryption flag, communication type and slots per frame.
//
//isi:element bits=8 name="Basic service information"
type BasicService uint8

// firstDataService is the lowest basic service whose circuit mode is not speech.
const firstDataService BasicService = 1 << 5

// CircuitMode is the kind of traffic channel: speech, or one of seven for data.
type CircuitMode uint8

// CircuitSpeech is the circuit mode of a speech call.
const CircuitSpeech CircuitMode = 0

// CommunicationType says how many parties a call has.
//
//isi:element bits=2 enum=names
type CommunicationType uint8

// The communication types.
const (
	PointToPoint           CommunicationType = iota // point-to-point
	PointToMultipoint                               // point-to-multipoint
	AcknowledgedMultipoint                          // acknowledged
	Broadcast                                       // broadcast
)

// CircuitMode returns the kind of traffic channel.
func (b BasicService) CircuitMode() CircuitMode { return CircuitMode(b >> 5) }

// Speech reports whether the circuit mode is speech.
func (b BasicService) Speech() bool { return b < firstDataService }

// Encrypted reports whether the traffic is encrypted end to end.
func (b BasicService) Encrypted() bool { return b&0x10 != 0 }

// CommunicationType returns how many parties the call has.
func (b BasicService) CommunicationType() CommunicationType { return CommunicationType(b >> 2 & 3) }

// WithCommunicationType returns the same service with another communication type.
func (b BasicService) WithCommunicationType(t CommunicationType) BasicService {
	return b&^0x0c | BasicService(t&3)<<2
}

// CallID is the air interface's call identifier. Zero is the dummy.
//
//isi:element bits=14 name="Call identifier"
type CallID uint16

// Area is an area selection: 4 bits on the air interface, 8 in an ISI set-up.
//
//isi:element bits=4 name="Area selection"
type Area uint8

// CLIR controls the presentation of a party's identity.
//
//isi:element bits=2 name="CLIR control"
type CLIR uint8

// Timeout is the code of a call's longest duration. Zero is no limit.
//
//isi:element bits=4 name="Call time-out"
type Timeout uint8

// SetupTimeout is the code of the set-up phase's longest duration.
//
//isi:element bits=3 name="Call time-out, set-up phase"
type SetupTimeout uint8

// SpeechService is the codec of a speech call. Zero is TETRA's own.
//
//isi:element bits=3 name="Speech service"
type SpeechService uint8

// Security is the security level at the air interface.
//
//isi:element bits=2 name="Security level"
type Security uint8

// Grant is a transmission grant.
//
//isi:element bits=2 name="Transmission grant"
type Grant uint8

// Notification is a notification indicator.
//
//isi:element bits=6 enum=numbers name="Notification indicator"
type Notification uint8

// The notifications that the three services use.
const (
	NotificationIncludeCall           Notification = 13 // include-call
	NotificationMultiparty            Notification = 14 // multiparty
	NotificationImminentDisconnection Notification = 26 // imminent-disconnection
)

// Modify changes the nature of an established call.
type Modify struct {
	Duplex       bool
	BasicService BasicService
}

// Number is a party's external number. Without digits there is none.
type Number struct {
	Digits    Digits `isi:"count=5"`
	Plan      uint8  `isi:"4" if:"Digits"` // Numbering plan
	Type      uint8  `isi:"3" if:"Digits"` // Type of number
	Screening uint8  `isi:"2" if:"Digits"` // Screening indicator
}

// PartyNumber is a Number as an individual call carries it.
type PartyNumber struct {
	Digits    Digits `isi:"count=5"`
	MSISDN    bool   `if:"Digits"`         // The number is an MSISDN
	Plan      uint8  `isi:"4" if:"Digits"` // Numbering plan
	Type      uint8  `isi:"3" if:"Digits"` // Type of number
	Screening uint8  `isi:"2" if:"Digits"` // Screening indicator
}
