package pisn

import "github.com/isigw/isigw/rose"

const (
	retentionSupportedTag  rose.Tag = 0x81
	presentationAllowedTag rose.Tag = 0x82
)

// TRequest is the argument of [OpTRequest]. The other operations at the T
// reference point have none.
type TRequest struct {
	// CCParties has the destination as B and the originating address, which is
	// optional, as A. A number that comes without a presentation indicator is
	// taken as restricted.
	CCParties
	// RetentionSupported offers to keep the request if user B is busy again.
	RetentionSupported bool
}

// Decode reads the argument of an Invoke. The error is a [*rose.DecodeError].
func (t *TRequest) Decode(invoke *rose.APDU) error {
	*t = TRequest{}
	r := invoke.Reader("cCBS-T-Request")
	sequence := r.Enter("argument", rose.Sequence)
	t.B, t.SubaddressB = readAddress(&r, "destinationAddress")
	t.Service = r.Octets("q931InfoElement", serviceTag)
	t.RetentionSupported = optionalBool(&r, "retentionSupported", retentionSupportedTag)
	indicated := r.Peek() == presentationAllowedTag
	allowed := optionalBool(&r, "presentationAllowedIndicator", presentationAllowedTag)
	if r.Peek() == rose.Sequence {
		t.A, t.SubaddressA = readAddress(&r, "originatingAddress")
	}
	switch {
	case len(t.A.Digits) == 0 && (allowed || !indicated):
		t.A.Presentation = PresentationUnavailable
	case !allowed:
		t.A.Presentation = PresentationRestricted
	}
	return finish(&r, sequence)
}

// Append appends the encoded argument.
func (t *TRequest) Append(dst []byte) []byte {
	dst, sequence := rose.Begin(dst, rose.Sequence)
	dst = rose.AppendOctets(appendAddress(dst, &t.B, t.SubaddressB), serviceTag, t.Service)
	dst = appendIfTrue(dst, retentionSupportedTag, t.RetentionSupported)
	known := len(t.A.Digits) > 0 && t.A.Presentation != PresentationUnavailable
	if known || t.A.Presentation == PresentationRestricted {
		dst = rose.AppendBool(dst, presentationAllowedTag, t.A.Presentation == PresentationAllowed)
	}
	if known {
		dst = appendAddress(dst, &t.A, t.SubaddressA)
	}
	return rose.End(dst, sequence)
}

func readAddress(r *rose.Reader, field string) (n Number, subaddress []byte) {
	address := r.Enter(field, rose.Sequence)
	n = readPartyNumber(r, field)
	if r.More() {
		subaddress = r.Next(field).Raw
	}
	r.Leave(address)
	return n, subaddress
}

func appendAddress(dst []byte, n *Number, subaddress []byte) []byte {
	dst, address := rose.Begin(dst, rose.Sequence)
	return rose.End(append(appendPartyNumber(dst, n), subaddress...), address)
}

// TResult is the result of [OpTRequest].
type TResult struct {
	// RetentionSupported agrees to keep the request if user B is busy again.
	RetentionSupported bool
}

// Decode reads the result in a ReturnResult. The error is a [*rose.DecodeError].
func (t *TResult) Decode(result *rose.APDU) error {
	r := result.Reader("cCBS-T-Request result")
	t.RetentionSupported = r.Bool("retentionSupported", rose.Boolean)
	r.End()
	return r.Err()
}

// Append appends the encoded result.
func (t *TResult) Append(dst []byte) []byte {
	return rose.AppendBool(dst, rose.Boolean, t.RetentionSupported)
}
