package isi

import (
	"math"
	"strconv"

	"github.com/isigw/isigw/rose"
)

// Operation is the one ROSE operation of the ISI, 0.4.0.392.0. It carries every
// TETRA PDU. It stands for a constant: never assign to it.
var Operation = rose.Global(0, 4, 0, 392, 0)

const (
	argumentName = "isi-argument"

	sourceEntityTag      rose.Tag = 0x80
	destinationEntityTag rose.Tag = 0x81
	tetraMessageTag      rose.Tag = 0x82
)

// Argument is the IsiArgument of [Operation].
type Argument struct {
	Source, Destination Entity
	// Message is the TETRA PDU, padded with zero bits to whole octets.
	Message []byte
	// Extension is whatever follows the message, as whole BER elements, or empty.
	Extension []byte
}

// Decode reads an encoded argument and aliases it. An entity that has no name
// is no error. The error is a [*rose.DecodeError].
func (a *Argument) Decode(b []byte) error {
	r := rose.NewReader(argumentName, b)
	return a.read(&r, b)
}

// DecodeInvoke is [Argument.Decode] on the value of an Invoke of [Operation].
// Its error also knows the Reject that answers that Invoke.
func (a *Argument) DecodeInvoke(invoke *rose.APDU) error {
	r := invoke.Reader(argumentName)
	return a.read(&r, invoke.Value)
}

func (a *Argument) read(r *rose.Reader, b []byte) error {
	sequence := r.Enter("argument", rose.Sequence)
	a.Source = Entity(r.Int("source entity", sourceEntityTag, 0, math.MaxUint8))
	a.Destination = Entity(r.Int("destination entity", destinationEntityTag, 0, math.MaxUint8))
	a.Message = r.Octets("tetra message", tetraMessageTag)
	a.Extension = nil
	for from := r.Offset(); r.More(); {
		if e := r.Next("extension"); e.Tag != 0 {
			a.Extension = b[from:r.Offset():r.Offset()]
		}
	}
	r.Leave(sequence)
	r.End()
	return r.Err()
}

// Append appends the encoded argument.
func (a *Argument) Append(dst []byte) []byte {
	dst, sequence := rose.Begin(dst, rose.Sequence)
	dst = rose.AppendInt(dst, sourceEntityTag, int32(a.Source))
	dst = rose.AppendInt(dst, destinationEntityTag, int32(a.Destination))
	dst = rose.AppendOctets(dst, tetraMessageTag, a.Message)
	return rose.End(append(dst, a.Extension...), sequence)
}

// AppendInvoke appends a whole Invoke of [Operation].
func AppendInvoke(dst []byte, id rose.InvokeID, argument *Argument) []byte {
	dst, invoke := rose.BeginInvoke(dst, id, &Operation)
	return rose.End(argument.Append(dst), invoke)
}

// ErrorCode is an error of [Operation]. It is sent without a parameter.
type ErrorCode uint8

// The errors of [Operation].
const (
	ErrorUnspecified ErrorCode = iota
	ErrorIncompleteTetraPDU
	ErrorITSINotRegistered
	ErrorITSINotReachable
	ErrorRequestNotSupported
	ErrorInvalidInfoElement
)

var errorCodeNames = [...]string{
	"unspecified", "incomplete-tetra-pdu", "itsi-not-registered",
	"itsi-not-reachable", "request-not-supported", "invalid-info-element",
}

// ErrorCodeOf returns the error that a ReturnError's code names. For any other
// code it returns [ErrorUnspecified] and false.
func ErrorCodeOf(code rose.Code) (ErrorCode, bool) {
	if value, ok := code.Local(); ok && value >= 0 && int(value) < len(errorCodeNames) {
		return ErrorCode(value), true
	}
	return ErrorUnspecified, false
}

// Code returns the error as a ReturnError carries it.
func (e ErrorCode) Code() rose.Code { return rose.Local(int32(e)) }

// String returns a name such as "request-not-supported".
func (e ErrorCode) String() string {
	if int(e) < len(errorCodeNames) {
		return errorCodeNames[e]
	}
	return strconv.Itoa(int(e))
}
