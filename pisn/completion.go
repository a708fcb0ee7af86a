package pisn

import "github.com/isigw/isigw/rose"

const (
	fullArgumentTag      rose.Tag = 0xA0
	subaddressATag       rose.Tag = 0xAA
	subaddressBTag       rose.Tag = 0xAB
	canRetainServiceTag  rose.Tag = 0x8C
	retainConnectionTag  rose.Tag = 0x8D
	noPathReservationTag rose.Tag = 0x80
	retainServiceTag     rose.Tag = 0x81
)

// NoExtension returns the whole argument of ccPathReserve, ccRingout, ccSuspend and
// ccResume, and that of ccCancel and ccExecPossible on a retained connection.
func NoExtension() []byte { return []byte{byte(rose.Null), 0} }

// CCParties identifies a call completion request (ECMA-186).
type CCParties struct {
	// A is the served user's number and B the busy one's; see [Number.FitsOperation].
	// Only in a CCRequest has A a presentation, or may it lack digits.
	A, B    Number
	Service Service
	// The subaddresses are encoded PartySubaddress values, or empty.
	SubaddressA, SubaddressB []byte
}

// readAfterA reads what requests and full arguments have in common.
func (p *CCParties) readAfterA(r *rose.Reader) {
	p.B = readPartyNumber(r, "numberB")
	p.Service = r.Octets("service", serviceTag)
	p.SubaddressA = optional(r, "subaddrA", subaddressATag).Contents
	p.SubaddressB = optional(r, "subaddrB", subaddressBTag).Contents
}

func (p *CCParties) appendAfterA(dst []byte) []byte {
	dst = rose.AppendOctets(appendPartyNumber(dst, &p.B), serviceTag, p.Service)
	return appendIfAny(appendIfAny(dst, subaddressATag, p.SubaddressA), subaddressBTag, p.SubaddressB)
}

// Retention is the requester's wish for the signalling connection.
type Retention uint8

// The wishes.
const (
	EitherConnection Retention = iota
	RetainConnection
	ReleaseConnection
)

var retentionNames = map[Retention]string{EitherConnection: "either", RetainConnection: "retain", ReleaseConnection: "release"}

// String returns a name such as "retain", or else the number.
func (v Retention) String() string { return nameOf(retentionNames, v) }

// CCRequest is the argument of [OpCCBSRequest] and [OpCCNRRequest].
type CCRequest struct {
	CCParties
	// CanRetainService offers to keep the request if user B is busy again.
	CanRetainService bool
	Connection       Retention
	Extension        []byte // whole BER elements, or empty
}

// Decode reads the argument of an Invoke. The error is a [*rose.DecodeError].
func (c *CCRequest) Decode(invoke *rose.APDU) error {
	r := invoke.Reader("CcRequestArg")
	sequence := r.Enter("argument", rose.Sequence)
	c.A = readPresentedNumber(&r, "numberA")
	c.readAfterA(&r)
	c.CanRetainService = optionalBool(&r, "can-retain-service", canRetainServiceTag)
	switch {
	case r.Peek() != retainConnectionTag:
		c.Connection = EitherConnection
	case r.Bool("retain-sig-connection", retainConnectionTag):
		c.Connection = RetainConnection
	default:
		c.Connection = ReleaseConnection
	}
	c.Extension = remainder(&r, "extension", invoke.Value, subaddressATag, subaddressBTag, canRetainServiceTag, retainConnectionTag)
	return finish(&r, sequence)
}

// Append appends the encoded argument.
func (c *CCRequest) Append(dst []byte) []byte {
	dst, sequence := rose.Begin(dst, rose.Sequence)
	dst = c.appendAfterA(appendPresentedNumber(dst, &c.A))
	dst = appendIfTrue(dst, canRetainServiceTag, c.CanRetainService)
	if c.Connection != EitherConnection {
		dst = rose.AppendBool(dst, retainConnectionTag, c.Connection == RetainConnection)
	}
	return rose.End(append(dst, c.Extension...), sequence)
}

// CCResult is the result of [OpCCBSRequest] and [OpCCNRRequest].
type CCResult struct {
	NoPathReservation bool
	RetainService     bool
	Extension         []byte // whole BER elements, or empty
}

// Decode reads the result in a ReturnResult. The error is a [*rose.DecodeError].
func (c *CCResult) Decode(result *rose.APDU) error {
	r := result.Reader("CcRequestRes")
	sequence := r.Enter("result", rose.Sequence)
	c.NoPathReservation = optionalBool(&r, "no-path-reservation", noPathReservationTag)
	c.RetainService = optionalBool(&r, "retain-service", retainServiceTag)
	c.Extension = remainder(&r, "extension", result.Value, noPathReservationTag, retainServiceTag)
	return finish(&r, sequence)
}

// Append appends the encoded result.
func (c *CCResult) Append(dst []byte) []byte {
	dst, sequence := rose.Begin(dst, rose.Sequence)
	dst = appendIfTrue(dst, noPathReservationTag, c.NoPathReservation)
	dst = appendIfTrue(dst, retainServiceTag, c.RetainService)
	return rose.End(append(dst, c.Extension...), sequence)
}

// CCArgument is the argument of each operation of ECMA-186 but the two that take
// a [CCRequest]. The zero value encodes as [NoExtension].
type CCArgument struct {
	// Full says that the parties are given, as ccCancel and ccExecPossible need
	// on a new connection.
	Full bool
	CCParties
	Extension []byte // whole BER elements, or empty
}

// Decode reads the argument of an Invoke, and takes a missing one as empty. The
// error is a [*rose.DecodeError].
func (c *CCArgument) Decode(invoke *rose.APDU) error {
	r := invoke.Reader("CcOptionalArg")
	if *c = (CCArgument{Full: r.Peek() == fullArgumentTag}); !c.Full {
		if r.Peek() == rose.Null {
			r.Null("extension", rose.Null)
		}
		c.Extension = remainder(&r, "extension", invoke.Value, rose.Null, fullArgumentTag)
		return r.Err()
	}
	full := r.Enter("fullArg", fullArgumentTag)
	c.A = readPartyNumber(&r, "numberA")
	c.readAfterA(&r)
	c.Extension = remainder(&r, "extension", invoke.Value, subaddressATag, subaddressBTag)
	return finish(&r, full)
}

// Append appends the encoded argument.
func (c *CCArgument) Append(dst []byte) []byte {
	switch {
	case c.Full:
		dst, full := rose.Begin(dst, fullArgumentTag)
		dst = c.appendAfterA(appendPartyNumber(dst, &c.A))
		return rose.End(append(dst, c.Extension...), full)
	case len(c.Extension) > 0:
		return append(dst, c.Extension...)
	}
	return rose.AppendHeader(dst, rose.Null, 0)
}
