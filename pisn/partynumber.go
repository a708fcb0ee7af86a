package pisn

import "github.com/isigw/isigw/rose"

// In an operation a party number is a CHOICE whose tag gives the plan. It holds
// no screening, and a type of number only in the ISDN and private plans.
var planOfTag = [...]struct {
	tag  rose.Tag
	plan Plan
}{{0x80, PlanUnknown}, {0xA1, PlanISDN}, {0x83, PlanData}, {0x84, PlanTelex}, {0xA5, PlanPrivate}, {0x88, PlanNational}}

// The alternatives of a presented number.
const (
	allowedTag          rose.Tag = 0xA0
	restrictedTag       rose.Tag = 0x81
	unavailableTag      rose.Tag = 0x82
	restrictedNumberTag rose.Tag = 0xA3
)

// MaxPartyDigits is the most digits of a party number in an operation.
const MaxPartyDigits = 20

// FitsOperation reports whether the number can be a party number in an operation,
// which takes 1 to [MaxPartyDigits] printable characters. Check it before
// encoding an argument: a peer rejects any other number.
func (n Number) FitsOperation() bool {
	return len(n.Digits) > 0 && len(n.Digits) <= MaxPartyDigits && unprintable(n.Digits) < 0
}

func readPartyNumber(r *rose.Reader, field string) (n Number) {
	for _, choice := range planOfTag {
		switch {
		case r.Peek()|rose.Constructed != choice.tag|rose.Constructed:
			continue
		case choice.tag&rose.Constructed == 0:
			n.Digits = readDigits(r, field, choice.tag)
		default:
			typed := r.Enter(field, choice.tag)
			n.Type = NumberType(r.Int(field, rose.Enumerated, 0, 7))
			n.Digits = readDigits(r, field, rose.NumericString)
			r.Leave(typed)
		}
		n.Plan = choice.plan
		return n
	}
	r.Next(field)
	r.Fail(field, "not a party number in a known plan")
	return n
}

func readDigits(r *rose.Reader, field string, tag rose.Tag) []byte {
	digits := r.Octets(field, tag)
	if !(Number{Digits: digits}).FitsOperation() {
		r.Fail(field, "not 1 to 20 printable characters")
		return nil
	}
	return digits
}

func appendPartyNumber(dst []byte, n *Number) []byte {
	tag := planOfTag[0].tag
	for _, choice := range planOfTag {
		if choice.plan == n.Plan {
			tag = choice.tag
		}
	}
	if tag&rose.Constructed == 0 {
		return rose.AppendOctets(dst, tag, n.Digits)
	}
	dst, typed := rose.Begin(dst, tag)
	dst = rose.AppendInt(dst, rose.Enumerated, int32(n.Type))
	return rose.End(rose.AppendOctets(dst, rose.NumericString, n.Digits), typed)
}

func readPresentedNumber(r *rose.Reader, field string) (n Number) {
	switch tag := r.Peek(); tag {
	case restrictedTag:
		r.Null(field, tag)
		n.Presentation = PresentationRestricted
	case unavailableTag:
		r.Null(field, tag)
		n.Presentation = PresentationUnavailable
	case restrictedNumberTag:
		presented := r.Enter(field, tag)
		n = readPartyNumber(r, field)
		n.Presentation = PresentationRestricted
		r.Leave(presented)
	default:
		presented := r.Enter(field, allowedTag)
		n = readPartyNumber(r, field)
		r.Leave(presented)
	}
	return n
}

func appendPresentedNumber(dst []byte, n *Number) []byte {
	tag := restrictedNumberTag
	switch {
	case len(n.Digits) == 0 && n.Presentation == PresentationRestricted:
		return rose.AppendHeader(dst, restrictedTag, 0)
	case len(n.Digits) == 0 || n.Presentation == PresentationUnavailable:
		return rose.AppendHeader(dst, unavailableTag, 0)
	case n.Presentation == PresentationAllowed:
		tag = allowedTag
	}
	dst, presented := rose.Begin(dst, tag)
	return rose.End(appendPartyNumber(dst, n), presented)
}

// Service is the basic service in a call completion operation: a whole Bearer
// capability element, and perhaps compatibility elements after it.
// [Bearer.Append] makes one.
type Service []byte

const serviceTag rose.Tag = 0x40

// Bearer decodes the Bearer capability.
func (s Service) Bearer() (Bearer, error) {
	for at := 0; at < len(s); {
		var ie IE
		if ie, at = elementAt(s, at); ie.ID == IEBearer {
			return ie.Bearer()
		}
	}
	return Bearer{}, ErrAbsent
}
