package pisn

import (
	"math"

	"github.com/isigw/isigw/rose"
)

// Profile is the protocol profile of a Facility element, as its whole first octet.
type Profile uint8

// The protocol profiles that carry ROSE.
const (
	ProfileROSE       Profile = 0x91 // DSS1 and older QSIG
	ProfileNetworking Profile = 0x9F // QSIG and the ISI
)

// PINX says which node an entity in the network facility extension is.
type PINX uint8

// The kinds of entity.
const (
	EndPINX PINX = 0
	AnyPINX PINX = 1
)

// Interpretation says what to do with an Invoke of an unknown operation.
type Interpretation uint8

// The interpretations. On the wire they are one less, so that here the zero
// value can stand for none.
const (
	NoInterpretation Interpretation = iota // acts as RejectUnknown
	DiscardUnknown
	ClearCallIfUnknown
	RejectUnknown
)

var (
	profileNames        = map[Profile]string{ProfileROSE: "rose", ProfileNetworking: "networking-extensions"}
	pinxNames           = map[PINX]string{EndPINX: "end-pinx", AnyPINX: "any-pinx"}
	interpretationNames = map[Interpretation]string{
		NoInterpretation: "absent", DiscardUnknown: "discard", ClearCallIfUnknown: "clear-call", RejectUnknown: "reject",
	}
)

// String returns a name such as "rose", or else the number.
func (v Profile) String() string { return nameOf(profileNames, v) }

// String returns a name such as "end-pinx", or else the number.
func (v PINX) String() string { return nameOf(pinxNames, v) }

// String returns a name such as "discard", or else the number.
func (v Interpretation) String() string { return nameOf(interpretationNames, v) }

// FacilityHeader is what precedes the APDUs in a Facility element (ECMA-165 11.3.3).
type FacilityHeader struct {
	Profile Profile
	// NFE says that the network facility extension, the next four fields, is present.
	NFE                 bool
	Source, Destination PINX
	// The addresses are encoded party numbers, or empty.
	SourceAddress, DestinationAddress []byte
	// NetworkProfile is the network protocol profile. Unless it is zero, for
	// absent, the element may carry another protocol than ROSE.
	NetworkProfile uint8
	Interpretation Interpretation
}

// The headers that a gateway sends. [HeaderFor] picks the one for an Invoke.
var (
	// HeaderISI goes with the ISI operation, and with any QSIG error or Reject.
	HeaderISI = FacilityHeader{Profile: ProfileNetworking, NFE: true}
	// HeaderISIGroupSetup goes with a group call's Invoke in a SETUP.
	HeaderISIGroupSetup = FacilityHeader{Profile: ProfileNetworking, NFE: true, Interpretation: ClearCallIfUnknown}
	// HeaderCompletion goes with ccRingout, ccSuspend, ccResume and the answers of ECMA-186.
	HeaderCompletion = FacilityHeader{Profile: ProfileNetworking, NFE: true, Interpretation: DiscardUnknown}
	// HeaderDSS1 goes with everything on a DSS1 link.
	HeaderDSS1 = FacilityHeader{Profile: ProfileROSE}

	// headerProtection goes with the operations of ECMA-264.
	headerProtection = FacilityHeader{Profile: ProfileNetworking, NFE: true, Destination: AnyPINX, Interpretation: DiscardUnknown}
	// headerCompletionVital goes with the other operations of ECMA-186.
	headerCompletionVital = FacilityHeader{Profile: ProfileNetworking, NFE: true, Interpretation: ClearCallIfUnknown}
)

const (
	nfeTag                rose.Tag = 0xAA
	sourceTag             rose.Tag = 0x80
	sourceAddressTag      rose.Tag = 0xA1
	destinationTag        rose.Tag = 0x82
	destinationAddressTag rose.Tag = 0xA3
	networkProfileTag     rose.Tag = 0x92
	interpretationTag     rose.Tag = 0x8B

	// plainNFE is the start of nearly every Facility element on the ISI.
	plainNFE = "\x9F\xAA\x06\x80\x01\x00\x82\x01\x00"
)

// Dialect guesses from the header whose operation codes follow. A link's
// configuration knows better.
func (h *FacilityHeader) Dialect() Dialect {
	if h.Profile == ProfileROSE && !h.NFE && h.Interpretation == NoInterpretation {
		return DSS1
	}
	return QSIG
}

// Append appends the encoded header.
func (h *FacilityHeader) Append(dst []byte) []byte {
	dst = append(dst, byte(h.Profile))
	if h.NFE {
		var nfe rose.Mark
		dst, nfe = rose.Begin(dst, nfeTag)
		dst = appendIfAny(rose.AppendInt(dst, sourceTag, int32(h.Source)), sourceAddressTag, h.SourceAddress)
		dst = appendIfAny(rose.AppendInt(dst, destinationTag, int32(h.Destination)), destinationAddressTag, h.DestinationAddress)
		dst = rose.End(dst, nfe)
	}
	if h.NetworkProfile != 0 {
		dst = rose.AppendInt(dst, networkProfileTag, int32(h.NetworkProfile))
	}
	if h.Interpretation != NoInterpretation {
		dst = rose.AppendInt(dst, interpretationTag, int32(h.Interpretation-1))
	}
	return dst
}

// Facility is a Facility element.
type Facility struct {
	FacilityHeader
	// APDUs holds any number of them, for [rose.APDU.Decode].
	APDUs []byte
	// Offset is the position of the first APDU in the message.
	Offset int
}

// Facility decodes the header of a Facility element.
func (ie IE) Facility() (Facility, error) {
	var f Facility
	o := octets{ie: ie}
	if c := ie.Contents; len(c) > len(plainNFE) && string(c[:len(plainNFE)]) == plainNFE && c[len(plainNFE)] == 0xA1 {
		f.Profile, f.NFE, o.at = ProfileNetworking, true, len(plainNFE)
	} else {
		f.read(&o)
	}
	if o.err == nil {
		f.APDUs, f.Offset = o.rest(), ie.Offset+2+o.at
	}
	return f, o.err
}

func (h *FacilityHeader) read(o *octets) {
	if h.Profile = Profile(o.next("protocol profile")); h.Profile != ProfileROSE && h.Profile != ProfileNetworking {
		o.failAt("protocol profile", -1, "neither 91 nor 9F")
		return
	}
	r := rose.NewReader("facility", o.rest())
	if h.NFE = r.Peek() == nfeTag; h.NFE {
		nfe := r.Enter("network facility extension", nfeTag)
		h.Source = PINX(r.Int("source entity", sourceTag, 0, int32(AnyPINX)))
		h.SourceAddress = optional(&r, "source address", sourceAddressTag).Contents
		h.Destination = PINX(r.Int("destination entity", destinationTag, 0, int32(AnyPINX)))
		h.DestinationAddress = optional(&r, "destination address", destinationAddressTag).Contents
		r.Leave(nfe)
	}
	if r.Peek() == networkProfileTag {
		h.NetworkProfile = uint8(r.Int("network protocol profile", networkProfileTag, 0, math.MaxUint8))
	}
	if r.Peek() == interpretationTag {
		h.Interpretation = Interpretation(r.Int("interpretation", interpretationTag, 0, int32(RejectUnknown-1)) + 1)
	}
	o.adopt(r.Err())
	o.at += r.Offset()
}

// BeginFacility opens a Facility element and returns the Builder's buffer. Append
// APDUs to it and pass it to [Builder.EndFacility], adding nothing else meanwhile.
func (b *Builder) BeginFacility(h FacilityHeader) []byte { return h.Append(b.begin(IEFacility)) }

// EndFacility closes the element that [Builder.BeginFacility] opened. One of over
// 255 octets is left out, and [Builder.Finish] reports [ErrTooLong].
func (b *Builder) EndFacility(buf []byte) { b.end(buf) }

// Facility adds a Facility element with one APDU.
func (b *Builder) Facility(h FacilityHeader, apdu *rose.APDU) {
	b.EndFacility(apdu.Append(b.BeginFacility(h)))
}

// Invoke adds an Invoke under the header that its operation calls for. The
// argument is encoded already, and may be empty.
func (b *Builder) Invoke(id rose.InvokeID, operation rose.Code, argument []byte) {
	b.Facility(HeaderFor(operation), &rose.APDU{Kind: rose.Invoke, ID: id, Code: operation, Value: argument})
}
