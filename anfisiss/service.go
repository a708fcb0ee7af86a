package anfisiss

import "github.com/isigw/isigw/isi"

// SSType identifies a supplementary service.
type SSType = isi.SSType

// The services that this package codes.
const (
	CCBS = isi.SSCCBS
	IC   = isi.SSIC
	CRT  = isi.SSCRT
)

// ParseSSType reads "crt", "ccbs", "ic" or the number of any service.
func ParseSSType(s string) (SSType, error) {
	var t SSType
	err := t.UnmarshalText([]byte(s))
	return t, err
}

// Action is the type of an SS PDU within its service.
//
//isi:element bits=5 name="PDU type"
type Action uint8

// PDU is an SS PDU.
type PDU interface {
	isi.PDU
	// Service returns the supplementary service that the PDU belongs to.
	Service() SSType
}

// Decode reads one SS PDU of exact length. A service or an action that is not
// described gives an *Unknown. The error is an *isi.DecodeError.
func Decode(b isi.Bits) (PDU, error) {
	s, err := isi.Lookup(isi.LayerSS, b)
	if err != nil {
		return nil, err
	}
	if s == nil {
		return &Unknown{Bits: b.Clone()}, nil
	}
	p, err := s.Decode(b)
	if err != nil {
		return nil, err
	}
	return p.(PDU), nil
}

// Unknown is an SS PDU of a service or an action that is not described. Its
// JSON is that of an [isi.Raw].
type Unknown struct {
	Bits isi.Bits
}

// header yields zeros for what the bits lack, and Decode makes no such Unknown.
func (p *Unknown) header() isi.Header {
	h, _ := isi.ReadHeader(isi.LayerSS, p.Bits)
	return h
}

func (p *Unknown) raw() *isi.Raw { return &isi.Raw{Of: isi.EntityISISS, Bits: p.Bits} }

// Service implements PDU.
func (p *Unknown) Service() SSType { return p.header().Service }

// Action returns the PDU's type within its service.
func (p *Unknown) Action() Action { return Action(p.header().Type) }

// Name returns "ss.unknown".
func (*Unknown) Name() string { return "ss.unknown" }

// Entity implements isi.PDU.
func (*Unknown) Entity() isi.Entity { return isi.EntityISISS }

// AppendBits implements isi.PDU.
func (p *Unknown) AppendBits(dst isi.Bits) (isi.Bits, error) { return p.raw().AppendBits(dst) }

// AppendJSON implements isi.PDU.
func (p *Unknown) AppendJSON(dst []byte) []byte { return p.raw().AppendJSON(dst) }

// MarshalJSON implements json.Marshaler.
func (p *Unknown) MarshalJSON() ([]byte, error) { return p.AppendJSON(nil), nil }
