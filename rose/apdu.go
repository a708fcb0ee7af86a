package rose

import "strconv"

// Kind tells the four APDUs apart. Its values are their tag numbers.
type Kind uint8

// The kinds of APDU.
const (
	Invoke Kind = 1 + iota
	ReturnResult
	ReturnError
	Reject
)

var kindNames = [...]string{Invoke: "invoke", ReturnResult: "return-result", ReturnError: "return-error", Reject: "reject"}

// String returns a name such as "return-error".
func (k Kind) String() string {
	if k < Invoke || k > Reject {
		return strconv.Itoa(int(k))
	}
	return kindNames[k]
}

func (k Kind) tag() Tag { return Context | Constructed | Tag(k) }

// InvokeID ties an answer to its Invoke. Exchanges do send negative ones.
type InvokeID int16

const linkedIDTag Tag = 0x80

// APDU is any of the four ROSE APDUs.
type APDU struct {
	Kind Kind
	ID   InvokeID
	// NoID marks a Reject of an APDU whose id could not be read.
	NoID bool
	// Linked marks an Invoke that has a LinkedID.
	Linked   bool
	LinkedID InvokeID
	// Problem is the reason of a Reject.
	Problem Problem
	// Code is the operation, or in a ReturnError the error. It is zero in a
	// Reject and in a ReturnResult without a result.
	Code Code
	// Value is the argument, result or parameter as one whole BER element, or
	// empty. Only its outermost level has been checked.
	Value []byte
}

// Reject returns the Reject of this APDU for a problem.
func (a *APDU) Reject(problem Problem) APDU {
	return APDU{Kind: Reject, ID: a.ID, NoID: a.NoID, Problem: problem}
}

// ReturnError returns the answer that reports an error, without a parameter, to this Invoke.
func (a *APDU) ReturnError(code Code) APDU {
	return APDU{Kind: ReturnError, ID: a.ID, Code: code}
}

// Reader returns a Reader of the Value. Its errors name pdu, and their
// [DecodeError.Reply] rejects this APDU as having a mistyped value.
func (a *APDU) Reader(pdu string) Reader {
	return Reader{buf: a.Value, pdu: pdu, kind: a.Kind, id: a.ID}
}

// Append appends the encoded APDU.
func (a *APDU) Append(dst []byte) []byte {
	dst, whole := Begin(dst, a.Kind.tag())
	if a.NoID {
		dst = AppendHeader(dst, Null, 0)
	} else {
		dst = AppendInt(dst, Integer, int32(a.ID))
	}
	switch {
	case a.Kind == Reject:
		dst = AppendInt(dst, Context|Tag(a.Problem.Concerns()), int32(a.Problem.Value()))
	case a.Kind != ReturnResult:
		if a.Kind == Invoke && a.Linked {
			dst = AppendInt(dst, linkedIDTag, int32(a.LinkedID))
		}
		dst = append(a.Code.Append(dst), a.Value...)
	case !a.Code.IsZero():
		var result Mark
		dst, result = Begin(dst, Sequence)
		dst = End(append(a.Code.Append(dst), a.Value...), result)
	}
	return End(dst, whole)
}

// BeginInvoke appends an Invoke up to its argument, so that the caller can
// encode that in place. [End] closes it.
func BeginInvoke(dst []byte, id InvokeID, operation *Code) ([]byte, Mark) {
	dst = append(dst, byte(Invoke.tag()), 0)
	whole := Mark(len(dst))
	return operation.Append(AppendInt(dst, Integer, int32(id))), whole
}
