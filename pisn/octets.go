package pisn

import (
	"errors"

	"github.com/isigw/isigw/rose"
)

// last is the extension bit, set in the last octet of a group.
const last = 0x80

func flag(set bool, bit byte) byte {
	if set {
		return bit
	}
	return 0
}

func codingOf(octet byte) Coding { return Coding(octet >> 5 & 3) }

// octet returns the last octet of a group that holds the coding standard and low bits.
func (v Coding) octet(low byte) byte { return last | byte(v&3)<<5 | low }

// octets reads the contents of an element. The first error sticks.
type octets struct {
	ie  IE
	at  int
	err error
}

func (o *octets) rest() []byte { return o.ie.Contents[o.at:] }

func (o *octets) next(field string) byte {
	if o.at == len(o.ie.Contents) {
		o.fail(field, "missing")
		return last
	}
	o.at++
	return o.ie.Contents[o.at-1]
}

// group returns an octet and skips those that extend it. Exchanges forget the
// extension bit in an element's final octet, so that ends a group too.
func (o *octets) group(field string) byte {
	head := o.next(field)
	for octet := head; octet&last == 0 && len(o.rest()) > 0; {
		octet = o.next(field)
	}
	return head
}

// fail blames the octet that is next to be read.
func (o *octets) fail(field, reason string) { o.failAt(field, 0, reason) }

func (o *octets) failAt(field string, ahead int, reason string) {
	if o.err == nil {
		offset := o.ie.Offset + 2 + o.at + ahead
		o.err = &DecodeError{PDU: o.ie.ID.String(), Field: field, Offset: offset, Reason: reason, Cause: CauseInvalidIEContents}
	}
}

// adopt takes over the error, if any, of a BER reader of the rest.
func (o *octets) adopt(err error) {
	if e, ok := errors.AsType[*rose.DecodeError](err); ok {
		o.failAt(e.Field, e.Offset, e.Reason)
	}
}
