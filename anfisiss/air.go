package anfisiss

import (
	"fmt"

	"github.com/isigw/isigw/isi"
)

// DecodeUplink reads a PDU from a radio. Only those that can carry SS PDUs are
// known. The error is an *isi.DecodeError.
func DecodeUplink(b isi.Bits) (isi.PDU, error) { return decodeAir(isi.LayerUplink, b) }

// DecodeDownlink is DecodeUplink for a PDU to a radio.
func DecodeDownlink(b isi.Bits) (isi.PDU, error) { return decodeAir(isi.LayerDownlink, b) }

func decodeAir(layer isi.Layer, b isi.Bits) (isi.PDU, error) {
	h, err := isi.ReadHeader(layer, b)
	if err != nil {
		return nil, err
	}
	if s, _ := isi.Lookup(layer, b); s != nil {
		return s.Decode(b)
	}
	return nil, &isi.DecodeError{PDU: layer.String(), Field: "pdu_type", Reason: fmt.Sprintf("type %d is not described", h.Type)}
}

// Carried returns the SS PDUs in an air interface PDU, and false for any other
// PDU. Each is a [PDU], except that a damaged one is an *isi.Raw, whose fault
// [Decode] names.
func Carried(pdu isi.PDU) ([]isi.PDU, bool) {
	carried, ok := facilities(pdu)
	var pdus []isi.PDU
	for _, b := range carried {
		if p, err := Decode(b); err == nil {
			pdus = append(pdus, p)
		} else {
			pdus = append(pdus, &isi.Raw{Of: isi.EntityISISS, Bits: b.Clone()})
		}
	}
	return pdus, ok
}

func facilities(pdu isi.PDU) ([]isi.Bits, bool) {
	switch p := pdu.(type) {
	case *UFacility:
		return p.PDUs, true
	case *USetup:
		return unrouted(p.Facility), true
	case *UConnect:
		return unrouted(p.Facility), true
	case *UDisconnect:
		return unrouted(p.Facility), true
	case *URelease:
		return unrouted(p.Facility), true
	case *UInfo:
		return unrouted(p.Facility), true
	case *DFacility:
		return p.PDUs, true
	case *DSetup:
		return p.Facility, true
	case *DCallProceeding:
		return p.Facility, true
	case *DConnect:
		return p.Facility, true
	case *DDisconnect:
		return p.Facility, true
	case *DRelease:
		return p.Facility, true
	case *DInfo:
		return p.Facility, true
	}
	return nil, false
}

func unrouted(elements []UplinkFacility) []isi.Bits {
	pdus := make([]isi.Bits, len(elements))
	for i, element := range elements {
		pdus[i] = element.PDU
	}
	return pdus
}
