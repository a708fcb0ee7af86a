package anfisiss

import "github.com/isigw/isigw/isi"

//isi:defaults layer=isiss basis=S source="EN 300 392-9"

// NotSupported says that a service is not supported.
//
//isi:pdu ss.not-supported type=0
type NotSupported struct {
	Of           SSType         `isi:"head,key=service"`
	Manufacturer isi.Opt[uint8] `isi:"8,head" if:"Of >= isi.SSProprietary"`
	Extra        isi.Extra
}

// ActionNotSupported says that one PDU of a service is not supported.
//
//isi:pdu ss.action-not-supported type=1
type ActionNotSupported struct {
	Of           SSType         `isi:"head,key=service"`
	Manufacturer isi.Opt[uint8] `isi:"8,head" if:"Of >= isi.SSProprietary"`
	Action       Action         // Requested PDU type
	Extra        isi.Extra
}

// ISIProblem says that a PDU could not be taken across the ISI.
//
//isi:pdu ss.isi-problem type=2
type ISIProblem NotSupported

// Service returns the service that is not supported.
func (p *NotSupported) Service() SSType { return p.Of }

// Service returns the service whose PDU is not supported.
func (p *ActionNotSupported) Service() SSType { return p.Of }

// Service returns the service whose PDU was lost.
func (p *ISIProblem) Service() SSType { return p.Of }
