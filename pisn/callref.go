package pisn

import "strconv"

// MaxCallRef is the highest value of a two-octet call reference.
const MaxCallRef = 1<<15 - 1

// CallRef is a call reference (Q.931 4.3). The zero value is the dummy one.
type CallRef struct {
	Value uint16
	// Flag is set in messages from the side that did not choose the value.
	Flag bool
	// Length is in octets: 0 for the dummy reference, 1 on a basic access and
	// otherwise 2. A reference with a Value and no Length is sent in two.
	Length uint8
}

// GlobalRef is the reference of a RESTART.
var GlobalRef = CallRef{Length: 2}

// Dummy reports whether the message belongs to no call.
func (r CallRef) Dummy() bool { return r.Length == 0 && r.Value == 0 }

// Global reports whether the message concerns all calls.
func (r CallRef) Global() bool { return r.Length > 0 && r.Value == 0 }

// Reply returns the reference as the other side writes it.
func (r CallRef) Reply() CallRef {
	r.Flag = !r.Flag && !r.Dummy()
	return r
}

// String returns "dummy", "global" or the value, with a prime if Flag is set.
func (r CallRef) String() string {
	s := strconv.Itoa(int(r.Value))
	switch {
	case r.Dummy():
		return "dummy"
	case r.Global():
		s = "global"
	}
	if r.Flag {
		s += "'"
	}
	return s
}

func (r CallRef) fits() bool {
	return r.Length <= 2 && r.Value <= MaxCallRef && (r.Length != 1 || r.Value < 1<<7)
}

func appendHeader(dst []byte, r CallRef, t MessageType) []byte {
	switch {
	case r.Dummy():
		return append(dst, discriminator, 0, byte(t))
	case r.Length == 1:
		return append(dst, discriminator, 1, flag(r.Flag, 0x80)|byte(r.Value), byte(t))
	}
	return append(dst, discriminator, 2, flag(r.Flag, 0x80)|byte(r.Value>>8), byte(r.Value), byte(t))
}

// DecodeHeader reads no more of a message than its call reference and type. It
// also returns the octets after them. The error is a [*DecodeError].
func DecodeHeader(b []byte) (ref CallRef, t MessageType, body []byte, err error) {
	fail := func(field string, at int, reason string) (CallRef, MessageType, []byte, error) {
		return CallRef{}, 0, b, &DecodeError{PDU: "pss1", Field: field, Offset: at, Reason: reason}
	}
	switch {
	case len(b) > 0 && b[0] != discriminator:
		return fail("protocol discriminator", 0, "not 08")
	case len(b) > 1 && b[1] > 2:
		return fail("call reference", 1, "longer than two octets")
	case len(b) < 3 || len(b) < 3+int(b[1]):
		return fail("header", len(b), "cut short")
	}
	if ref.Length = b[1]; ref.Length > 0 {
		ref.Flag, ref.Value = b[2]&0x80 != 0, uint16(b[2]&0x7F)
	}
	if ref.Length == 2 {
		ref.Value = ref.Value<<8 | uint16(b[3])
	}
	return ref, MessageType(b[2+ref.Length]), b[3+ref.Length:], nil
}
