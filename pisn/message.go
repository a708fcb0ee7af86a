package pisn

import "iter"

// MaxIEs is the most information elements that a message may hold. With at most
// 255 octets in each, it bounds the size of a message too.
const MaxIEs = 256

const (
	discriminator = 0x08
	nonLocking    = 0x08 // in a shift
)

// Message is a PSS1 or DSS1 message.
type Message struct {
	Ref  CallRef
	Type MessageType
	// IEs holds every element in the order received, shifts and unknown ones too.
	IEs []IE
	// Rest holds the octets that were not split into elements: those from a fault
	// onwards, or the fragment in a SEGMENT.
	Rest []byte
}

// IE is an information element.
type IE struct {
	ID IEID
	// Offset is the position of the identifier in the decoded input.
	Offset int
	// Contents is what follows the length octet, or a single-octet element itself.
	Contents []byte
}

// Decode reads a message, reusing the storage of m.IEs and aliasing b.
//
// The error is a [*DecodeError]. If its Cause is not zero, the header and the
// elements before the fault are in m and can be used.
func (m *Message) Decode(b []byte) (err error) {
	m.IEs = m.IEs[:0]
	if m.Ref, m.Type, m.Rest, err = DecodeHeader(b); err != nil {
		return err
	}
	return m.split(b, len(b)-len(m.Rest))
}

// DecodeIEs is [Message.Decode] for elements that stand outside a message, such
// as a lone Facility element. Ref and Type are left zero.
func (m *Message) DecodeIEs(b []byte) error {
	*m = Message{IEs: m.IEs[:0]}
	return m.split(b, 0)
}

func (m *Message) split(b []byte, at int) error {
	var locked, codeset IEID
	for at < len(b) && (m.Type != MsgSegment || len(m.IEs) == 0) {
		ie, next := elementAt(b, at)
		if ie.ID != IEShift {
			ie.ID |= codeset
		}
		switch {
		case next > len(b):
			return m.refuse(b, ie, CauseInvalidIEContents, "length runs past the end of the message")
		case len(m.IEs) == MaxIEs:
			return m.refuse(b, ie, CauseInvalidMessage, "more than 256 information elements")
		}
		codeset = locked
		if ie.ID == IEShift {
			if codeset = IEID(b[at]&7) << 8; b[at]&nonLocking == 0 {
				locked = codeset
			}
		}
		m.IEs, at = append(m.IEs, ie), next
	}
	m.Rest = b[at:]
	return nil
}

// elementAt returns the element at b[at] as if in codeset 0, and where the next
// one starts, which is past the end of b if this one is cut short.
func elementAt(b []byte, at int) (ie IE, next int) {
	ie = IE{ID: IEID(b[at]), Offset: at}
	from := at
	switch {
	case ie.ID.SingleOctet():
		if next = at + 1; ie.ID&0xF0 != 0xA0 {
			ie.ID &= 0xF0
		}
	case at+1 == len(b):
		next = at + 2
	default:
		from, next = at+2, at+2+int(b[at+1])
	}
	if next <= len(b) {
		ie.Contents = b[from:next:next]
	}
	return ie, next
}

func (m *Message) refuse(b []byte, ie IE, cause CauseValue, reason string) error {
	m.Rest = b[ie.Offset:]
	e := &DecodeError{PDU: m.Type.String(), Field: ie.ID.String(), Offset: ie.Offset, Reason: reason, Cause: cause}
	if m.Type == 0 {
		e.PDU = "pss1"
	}
	if !ie.ID.Known() {
		e.Field = "element " + e.Field
	}
	return e
}

// Append appends a decoded message exactly as it was received. New messages are
// made with a [Builder].
func (m *Message) Append(dst []byte) []byte {
	dst = appendHeader(dst, m.Ref, m.Type)
	for _, ie := range m.IEs {
		if !ie.ID.SingleOctet() {
			dst = append(dst, byte(ie.ID), byte(len(ie.Contents)))
		}
		dst = append(dst, ie.Contents...)
	}
	return append(dst, m.Rest...)
}

// Find returns the first element with the identifier.
func (m *Message) Find(id IEID) (IE, bool) {
	for i := range m.IEs {
		if m.IEs[i].ID == id {
			return m.IEs[i], true
		}
	}
	return IE{}, false
}

// All yields the elements with the identifier.
func (m *Message) All(id IEID) iter.Seq[IE] {
	return func(yield func(IE) bool) {
		for i := range m.IEs {
			if m.IEs[i].ID == id && !yield(m.IEs[i]) {
				return
			}
		}
	}
}

// Uncomprehended returns the first unknown element of codeset 0 whose identifier
// demands comprehension. Q.931 5.8.7.1 treats it as a missing mandatory element.
func (m *Message) Uncomprehended() (IE, bool) {
	for i := range m.IEs {
		if id := m.IEs[i].ID; id < 0x10 && id != IEBearer && id != IECause && !id.Known() {
			return m.IEs[i], true
		}
	}
	return IE{}, false
}

// first decodes the first element with the identifier.
func first[T any](m *Message, id IEID, decode func(IE) (T, error)) (T, error) {
	ie, ok := m.Find(id)
	if !ok {
		var none T
		return none, ErrAbsent
	}
	return decode(ie)
}
