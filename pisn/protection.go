package pisn

import "github.com/isigw/isigw/rose"

// ProtectionLevel is a call's protection against interruption (ECMA-264).
type ProtectionLevel uint8

// The protection levels.
const (
	ProtectionNone ProtectionLevel = iota
	ProtectionLow
	ProtectionMedium
	ProtectionTotal
)

// InterruptionLevel is a call's capability to interrupt others (ECMA-264).
type InterruptionLevel uint8

// The capability levels. A call with InterruptionNone sends no request.
const (
	InterruptionNone InterruptionLevel = iota
	InterruptionLow
	InterruptionMedium
	InterruptionHigh
)

var (
	protectionNames   = map[ProtectionLevel]string{0: "none", 1: "low", 2: "medium", 3: "total"}
	interruptionNames = map[InterruptionLevel]string{0: "none", 1: "low", 2: "medium", 3: "high"}
)

// String returns a name such as "total", or else the number.
func (v ProtectionLevel) String() string { return nameOf(protectionNames, v) }

// String returns a name such as "high", or else the number.
func (v InterruptionLevel) String() string { return nameOf(interruptionNames, v) }

// Beats reports whether a call of this capability may interrupt one so protected.
func (v InterruptionLevel) Beats(p ProtectionLevel) bool { return uint8(v) > uint8(p) }

// ProtectionRequest is the argument of [OpProtectionRequest].
type ProtectionRequest struct {
	Level     ProtectionLevel
	Extension []byte // whole BER elements, or empty
}

// Decode reads the argument of an Invoke. The error is a [*rose.DecodeError].
func (p *ProtectionRequest) Decode(invoke *rose.APDU) (err error) {
	p.Level, p.Extension, err = decodeLevel(invoke, "callProtectionRequest", ProtectionNone, ProtectionTotal)
	return err
}

// Append appends the encoded argument.
func (p *ProtectionRequest) Append(dst []byte) []byte {
	return appendLevel(dst, uint8(p.Level), p.Extension)
}

// InterruptionRequest is the argument of [OpInterruptionRequest].
type InterruptionRequest struct {
	Level     InterruptionLevel
	Extension []byte // whole BER elements, or empty
}

// Decode reads the argument of an Invoke. The error is a [*rose.DecodeError].
func (p *InterruptionRequest) Decode(invoke *rose.APDU) (err error) {
	p.Level, p.Extension, err = decodeLevel(invoke, "callInterruptionRequest", InterruptionLow, InterruptionHigh)
	return err
}

// Append appends the encoded argument.
func (p *InterruptionRequest) Append(dst []byte) []byte {
	return appendLevel(dst, uint8(p.Level), p.Extension)
}

// ProtectionRequest adds a Facility element that invokes callProtectionRequest.
func (b *Builder) ProtectionRequest(id rose.InvokeID, level ProtectionLevel) {
	b.level(id, &OpProtectionRequest, uint8(level))
}

// InterruptionRequest adds a Facility element that invokes
// callInterruptionRequest, or nothing for [InterruptionNone].
func (b *Builder) InterruptionRequest(id rose.InvokeID, level InterruptionLevel) {
	if level != InterruptionNone {
		b.level(id, &OpInterruptionRequest, uint8(level))
	}
}

func (b *Builder) level(id rose.InvokeID, operation *rose.Code, level uint8) {
	if level > uint8(ProtectionTotal) {
		b.failf(IEFacility, "ECMA-264 has no level %d", int(level))
		return
	}
	dst, invoke := rose.BeginInvoke(b.BeginFacility(headerProtection), id, operation)
	b.EndFacility(rose.End(appendLevel(dst, level, nil), invoke))
}

func decodeLevel[L ~uint8](invoke *rose.APDU, pdu string, low, high L) (level L, extension []byte, err error) {
	r := invoke.Reader(pdu)
	sequence := r.Enter("argument", rose.Sequence)
	level = L(r.Int("level", rose.Enumerated, int32(low), int32(high)))
	extension = remainder(&r, "extension", invoke.Value)
	return level, extension, finish(&r, sequence)
}

func appendLevel(dst []byte, level uint8, extension []byte) []byte {
	dst, sequence := rose.Begin(dst, rose.Sequence)
	return rose.End(append(rose.AppendInt(dst, rose.Enumerated, int32(level)), extension...), sequence)
}
