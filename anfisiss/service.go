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

// Action is the type of an SS PDU within its service.
//
//isi:element bits=5 name="PDU type"
type Action uint8
