package pisn

import (
	"errors"
	"fmt"
)

// ErrAbsent is what an accessor returns when the message lacks its element.
var ErrAbsent = errors.New("information element absent")

// ErrTooLong reports an element of over 255 octets, or a message past its limit.
var ErrTooLong = errors.New("too long")

// DecodeError says what could not be decoded, where, and what to answer.
type DecodeError struct {
	PDU    string // the message type, or the element
	Field  string
	Offset int // in octets from the start of the message
	Reason string
	// Cause is what Q.931 5.8 answers with. It is zero for a fault in the
	// header: such a message is ignored.
	Cause CauseValue
}

// Error names the PDU, the field, the offset and the fault.
func (e *DecodeError) Error() string {
	return fmt.Sprintf("%s: %s at octet %d: %s", e.PDU, e.Field, e.Offset, e.Reason)
}

// CauseFor returns the cause that answers an error of [Message.Decode], or of
// the accessor of a mandatory element. Zero means that nothing is answered.
func CauseFor(err error) CauseValue {
	if errors.Is(err, ErrAbsent) {
		return CauseMandatoryIEMissing
	}
	if e, ok := errors.AsType[*DecodeError](err); ok {
		return e.Cause
	}
	return 0
}
