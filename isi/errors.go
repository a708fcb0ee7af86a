package isi

import "fmt"

const cutShort = "the PDU ends too soon"

// DecodeError says where and why a PDU does not decode.
type DecodeError struct {
	PDU    string // its name, or its layer's if the type is missing
	Field  string // the path of the field; empty if the fault follows the last
	Offset int    // in bits from the start of the PDU
	Reason string

	// Incomplete is set if the PDU is cut short, which calls for the ISI error
	// incompleteTetraPdu. Any other fault calls for invalidInfoElement.
	Incomplete bool
}

// Error implements error.
func (e *DecodeError) Error() string {
	if e.Field == "" {
		return fmt.Sprintf("%s: at bit %d: %s", e.PDU, e.Offset, e.Reason)
	}
	return fmt.Sprintf("%s: %s at bit %d: %s", e.PDU, e.Field, e.Offset, e.Reason)
}

// EncodeError names a field whose value cannot be sent, whether it was given
// in a struct or in JSON.
type EncodeError struct {
	PDU    string // empty if the JSON does not name a known one
	Field  string // the path of the field; empty if the fault is in no one field
	Reason string
}

// Error implements error.
func (e *EncodeError) Error() string {
	text := e.Reason
	if e.Field != "" {
		text = e.Field + ": " + text
	}
	if e.PDU != "" {
		text = e.PDU + ": " + text
	}
	return text
}
