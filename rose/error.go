package rose

import "fmt"

// DecodeError says what could not be decoded, where, and what to answer.
type DecodeError struct {
	PDU    string
	Field  string
	Offset int // in octets from the start of the bytes given to the decoder
	Reason string
	// Problem classifies the fault as a Reject would.
	Problem Problem

	id       InvokeID
	hasID    bool
	answered bool
}

// Error names the PDU, the field, the offset and the fault.
func (e *DecodeError) Error() string {
	return fmt.Sprintf("%s: %s at octet %d: %s", e.PDU, e.Field, e.Offset, e.Reason)
}

// Reply returns the Reject that the fault calls for. There is none for a
// damaged Reject, nor for bytes that were decoded apart from their APDU.
func (e *DecodeError) Reply() (APDU, bool) {
	if !e.answered {
		return APDU{}, false
	}
	return APDU{Kind: Reject, ID: e.id, NoID: !e.hasID, Problem: e.Problem}, true
}

func (e *DecodeError) answer(problem Problem, id InvokeID, hasID bool) {
	e.Problem, e.id, e.hasID, e.answered = problem, id, hasID, true
}
