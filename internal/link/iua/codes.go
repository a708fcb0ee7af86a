package iua

import (
	"errors"
	"fmt"

	"github.com/isigw/isigw/internal/link/transport"
)

const (
	// PPID is IUA's payload protocol identifier.
	PPID = 1
	// Streams is how many SCTP streams are used: one for management, one for the D channel.
	Streams = 2
	// MaxMessage is the longest Q.931 message that a D channel carries (Q.921, N201).
	MaxMessage = 260
)

// Kind is a message's class, in the high octet, and its type.
type Kind uint16

// The messages of RFC 4233 clause 3.1.2.
const (
	Error               Kind = 0x0000
	Notify              Kind = 0x0001
	TEIStatusConfirm    Kind = 0x0003
	TEIStatusIndication Kind = 0x0004

	ASPUp        Kind = 0x0301
	ASPDown      Kind = 0x0302
	Heartbeat    Kind = 0x0303
	ASPUpAck     Kind = 0x0304
	ASPDownAck   Kind = 0x0305
	HeartbeatAck Kind = 0x0306

	ASPActive      Kind = 0x0401
	ASPInactive    Kind = 0x0402
	ASPActiveAck   Kind = 0x0403
	ASPInactiveAck Kind = 0x0404

	DataRequest         Kind = 0x0501
	DataIndication      Kind = 0x0502
	UnitDataIndication  Kind = 0x0504
	EstablishRequest    Kind = 0x0505
	EstablishConfirm    Kind = 0x0506
	EstablishIndication Kind = 0x0507
	ReleaseRequest      Kind = 0x0508
	ReleaseConfirm      Kind = 0x0509
	ReleaseIndication   Kind = 0x050A
)

// lastType is the highest message type of each of IUA's classes.
var lastType = map[Kind]Kind{0: 5, 3: 6, 4: 4, 5: 10}

// IsPrimitive tells whether the kind is of the class that carries Q.921 primitives.
func (k Kind) IsPrimitive() bool { return k>>8 == 5 }

// Stream returns the SCTP stream on which the kind is sent.
func (k Kind) Stream() transport.Stream {
	if k.IsPrimitive() {
		return 1
	}
	return 0
}

// Refusal returns the error for a message that its receiver has no use for.
func (k Kind) Refusal() error {
	code := UnexpectedMessage
	if last, ok := lastType[k>>8]; !ok {
		code = UnsupportedClass
	} else if kind := k & 0xFF; kind > last || kind == 0 && k != Error {
		code = UnsupportedType
	}
	return fmt.Errorf("%w: class %d, type %d", code, k>>8, k&0xFF)
}

// Tag names a parameter.
type Tag uint16

// The parameters that are used here.
const (
	TagInterface     Tag = 0x01
	TagInterfaceText Tag = 0x03
	TagDLCI          Tag = 0x05
	TagHeartbeatData Tag = 0x09
	TagTrafficMode   Tag = 0x0B
	TagErrorCode     Tag = 0x0C
	TagStatus        Tag = 0x0D
	TagProtocolData  Tag = 0x0E
	TagReleaseReason Tag = 0x0F
)

// TrafficOverride is the traffic mode in which one ASP at a time has the interface.
const TrafficOverride = 1

// Status is the type and information of a Notify (clause 3.3.3.2).
type Status uint32

// The statuses that are acted on.
const (
	ASInactive         Status = 0x0001_0002
	ASActive           Status = 0x0001_0003
	ASPending          Status = 0x0001_0004
	AlternateASPActive Status = 0x0002_0002
)

// ReleaseReason is why a data link was released (clause 3.3.1.2).
type ReleaseReason uint32

// The release reasons.
const (
	ReleaseManagement ReleaseReason = iota
	ReleasePhysical
	ReleaseDM
	ReleaseOther
)

func (r ReleaseReason) String() string {
	if names := [...]string{"management", "physical layer alarm", "disconnected mode", "other"}; r < ReleaseReason(len(names)) {
		return names[r]
	}
	return fmt.Sprintf("reason %d", uint32(r))
}

// ErrorCode is the code in an Error message (clause 3.3.3.1).
type ErrorCode uint32

// The error codes.
const (
	InvalidVersion ErrorCode = iota + 1
	InvalidInterface
	UnsupportedClass
	UnsupportedType
	UnsupportedTrafficMode
	UnexpectedMessage
	ProtocolError
	UnsupportedInterfaceType
	InvalidStream
	UnassignedTEI
	UnrecognizedSAPI
	InvalidTEIAndSAPI
	ManagementBlocking
	ASPIdentifierRequired
	InvalidASPIdentifier
)

var errorNames = [...]string{
	"invalid version", "invalid interface identifier", "unsupported message class", "unsupported message type",
	"unsupported traffic handling mode", "unexpected message", "protocol error",
	"unsupported interface identifier type", "invalid stream identifier", "unassigned TEI", "unrecognized SAPI",
	"invalid TEI and SAPI combination", "refused by management blocking", "ASP identifier required",
	"invalid ASP identifier",
}

func (c ErrorCode) Error() string {
	if c-1 < ErrorCode(len(errorNames)) {
		return errorNames[c-1]
	}
	return fmt.Sprintf("error code %d", uint32(c))
}

// ErrorFor returns the Error message that reports err.
func ErrorFor(err error) Message {
	code := ProtocolError
	errors.As(err, &code)
	return Message{Kind: Error}.WithNumber(TagErrorCode, uint32(code))
}
