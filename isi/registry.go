package isi

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Layer is a set of PDUs that share one range of PDU types.
//
//isi:element bits=8 enum=names
type Layer uint8

// The layers. The first four have the codes of their entities.
const (
	LayerNone     Layer = iota // none
	LayerSS                    // isiss
	LayerMM                    // isimm
	LayerIC                    // isiic
	LayerGC                    // isigc
	LayerUplink                // uplink
	LayerDownlink              // downlink
)

// Layer returns the layer of the entity's PDUs, or LayerNone if none is described.
func (e Entity) Layer() Layer {
	if e > EntityISIGC {
		return LayerNone
	}
	return Layer(e)
}

// The widths of what a PDU starts with.
const (
	isiTypeWidth      = 6
	airTypeWidth      = 5
	ssTypeWidth       = 6
	manufacturerWidth = 8
	actionWidth       = 5
)

// The registry is written only while packages initialize.
var (
	byName    = map[string]*Schema{}
	byType    [LayerDownlink + 1][1 << isiTypeWidth]*Schema
	byService [1 << ssTypeWidth][1 << actionWidth]*Schema
)

// Register makes PDUs known to [Decode], [ParseJSON], [Tree] and [Schemas].
// Generated code calls it from init, the only safe place. It panics if a name
// or a PDU type is taken.
func Register(schemas ...*Schema) {
	for _, s := range schemas {
		slot := &byType[s.Layer][s.Type]
		if s.Service.Set {
			slot = &byService[s.Service.Value][s.Type]
		}
		if byName[s.Name] != nil || *slot != nil {
			panic(fmt.Sprintf("isi: the name or the PDU type of %s is taken", s.Name))
		}
		byName[s.Name] = s
		if s.Layer != LayerNone {
			*slot = s
		}
	}
}

// Schemas returns all that is registered, ordered by name.
func Schemas() []*Schema {
	return slices.SortedFunc(maps.Values(byName), func(a, b *Schema) int { return strings.Compare(a.Name, b.Name) })
}

// Header is what a PDU starts with.
type Header struct {
	Service SSType // of an SS PDU
	Type    uint8
}

// ReadHeader returns the start of a PDU. The error is a *DecodeError.
func ReadHeader(layer Layer, b Bits) (Header, error) {
	var h Header
	r, width := NewReader(b), isiTypeWidth
	switch layer {
	case LayerSS:
		if h.Service = SSType(r.Uint(ssTypeWidth)); h.Service >= SSProprietary {
			r.Uint(manufacturerWidth)
		}
		width = actionWidth
	case LayerUplink, LayerDownlink:
		width = airTypeWidth
	}
	h.Type = uint8(r.Uint(width))
	if r.short {
		return h, &DecodeError{PDU: layer.String(), Field: "pdu_type", Offset: r.pos, Incomplete: true, Reason: cutShort}
	}
	return h, nil
}

// Lookup returns the schema of the PDU that b holds, or nil if its type is not
// described. The error is a *DecodeError.
func Lookup(layer Layer, b Bits) (*Schema, error) {
	if layer == LayerNone || layer > LayerDownlink {
		return nil, nil
	}
	h, err := ReadHeader(layer, b)
	if err != nil {
		return nil, err
	}
	if s := byType[layer][h.Type]; s != nil || layer != LayerSS {
		return s, nil
	}
	return byService[h.Service][h.Type], nil
}

// Decode reads b as a new PDU of this schema, which must not be a record's.
func (s *Schema) Decode(b Bits) (PDU, error) {
	p := s.New()
	if err := p.DecodeBits(b); err != nil {
		return nil, err
	}
	return p, nil
}
