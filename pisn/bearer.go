package pisn

// Capability is an information transfer capability.
type Capability uint8

// The information transfer capabilities.
const (
	CapabilitySpeech            Capability = 0x00
	CapabilityDigital           Capability = 0x08
	CapabilityRestrictedDigital Capability = 0x09
	CapabilityAudio             Capability = 0x10
	CapabilityDigitalWithTones  Capability = 0x11
	CapabilityVideo             Capability = 0x18
)

var capabilityNames = map[Capability]string{
	CapabilitySpeech:            "speech",
	CapabilityDigital:           "digital",
	CapabilityRestrictedDigital: "restricted-digital",
	CapabilityAudio:             "audio",
	CapabilityDigitalWithTones:  "digital-with-tones",
	CapabilityVideo:             "video",
}

// String returns a name such as "digital", or else the number.
func (v Capability) String() string { return nameOf(capabilityNames, v) }

// Rate is an information transfer rate.
type Rate uint8

// The information transfer rates.
const (
	RateNone     Rate = 0x00 // packet mode, or a call-independent connection
	Rate64       Rate = 0x10
	RateMultiple Rate = 0x18
)

var rateNames = map[Rate]string{
	RateNone:     "none",
	Rate64:       "64k",
	0x11:         "2x64k",
	0x13:         "384k",
	0x15:         "1536k",
	0x17:         "1920k",
	RateMultiple: "multirate",
}

// String returns a name such as "64k", or else the number.
func (v Rate) String() string { return nameOf(rateNames, v) }

// Layer1 is a user information layer 1 protocol.
type Layer1 uint8

// The layer 1 protocols.
const (
	Layer1Absent Layer1 = 0
	Layer1V110   Layer1 = 1
	Layer1MuLaw  Layer1 = 2
	Layer1ALaw   Layer1 = 3
)

var layer1Names = map[Layer1]string{
	Layer1Absent: "absent",
	Layer1V110:   "v110",
	Layer1MuLaw:  "mu-law",
	Layer1ALaw:   "a-law",
	4:            "g721",
	5:            "h221",
	6:            "h223",
	7:            "non-itu",
	8:            "v120",
	9:            "x31",
}

// String returns a name such as "v110", or else the number.
func (v Layer1) String() string { return nameOf(layer1Names, v) }

// Bearer is a Bearer capability (Q.931 4.5.5). It holds no reference to the
// message, and compares with ==.
type Bearer struct {
	Coding     Coding
	Capability Capability
	Mode       uint8 // transfer mode: 0 circuit, 2 packet
	Rate       Rate
	Multiplier uint8 // of 64 kbit/s, with RateMultiple
	Layer1     Layer1

	// Octets 5a to 7, which pass through unread.
	layer1Continues bool
	tailLength      uint8
	tail            [10]byte
}

// The bearers that a gateway offers.
var (
	// BearerISI is that of a call on the ISI: 88 90.
	BearerISI = Bearer{Capability: CapabilityDigital, Rate: Rate64}
	// BearerSpeech is A-law speech: 80 90 A3.
	BearerSpeech = Bearer{Capability: CapabilitySpeech, Rate: Rate64, Layer1: Layer1ALaw}
	// BearerCallIndependent is that of a connection for signalling alone: A8 80.
	BearerCallIndependent = Bearer{Coding: CodingISO, Capability: CapabilityDigital}
)

const (
	layerBits = 0x60
	layerOne  = 0x20
)

// CallIndependent reports whether the bearer asks for a connection without a circuit.
func (c Bearer) CallIndependent() bool { return c.Coding == CodingISO && c.Rate == RateNone }

// Bearer decodes a Bearer capability. Octets 3a, 4a and 4b of old editions are skipped.
func (ie IE) Bearer() (Bearer, error) {
	o := octets{ie: ie}
	third, fourth := o.group("transfer capability"), o.group("transfer rate")
	c := Bearer{Coding: codingOf(third), Capability: Capability(third & 0x1F), Mode: fourth >> 5 & 3, Rate: Rate(fourth & 0x1F)}
	if c.Rate == RateMultiple {
		c.Multiplier = o.group("rate multiplier") &^ last
	}
	if rest := o.rest(); len(rest) > 0 && rest[0]&layerBits == layerOne && rest[0]&0x1F != 0 {
		fifth := o.next("layer 1")
		c.Layer1, c.layer1Continues = Layer1(fifth&0x1F), fifth&last == 0 && len(rest) > 1
	}
	if len(o.rest()) > len(c.tail) {
		o.fail("layers", "too long")
	}
	c.tailLength = uint8(copy(c.tail[:], o.rest()))
	return c, o.err
}

// Bearer returns the first Bearer capability.
func (m *Message) Bearer() (Bearer, error) { return first(m, IEBearer, IE.Bearer) }

// Append appends the whole element, as call completion operations embed it.
func (c Bearer) Append(dst []byte) []byte {
	start := len(dst)
	dst = c.appendContents(append(dst, byte(IEBearer), 0))
	dst[start+1] = byte(len(dst) - start - 2)
	return dst
}

func (c Bearer) appendContents(dst []byte) []byte {
	dst = append(dst, c.Coding.octet(byte(c.Capability)&0x1F), last|c.Mode&3<<5|byte(c.Rate)&0x1F)
	if c.Rate == RateMultiple {
		dst = append(dst, last|c.Multiplier)
	}
	if c.Layer1 != Layer1Absent {
		dst = append(dst, flag(!c.layer1Continues, last)|layerOne|byte(c.Layer1)&0x1F)
	}
	return append(dst, c.tail[:c.tailLength]...)
}

// Bearer adds a Bearer capability.
func (b *Builder) Bearer(c Bearer) { b.end(c.appendContents(b.begin(IEBearer))) }
