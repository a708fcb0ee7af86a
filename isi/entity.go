package isi

// Entity is an additional network feature: the sender or receiver of an ISI PDU.
//
//isi:element bits=8 enum=names
type Entity uint8

// The entities. Only the code of ANF-ISISS is read from a standard.
const (
	EntityISISS Entity = iota + 1 // isiss
	EntityISIMM                   // isimm
	EntityISIIC                   // isiic
	EntityISIGC                   // isigc
	EntityISISD                   // isisd
)

// EntityNone is the entity of an air interface PDU, which never crosses the ISI.
const EntityNone Entity = 0

// SSType identifies a supplementary service.
//
//isi:element bits=6 enum=numbers name="SS type"
type SSType uint8

// The services that package anfisiss codes.
const (
	SSCCBS SSType = 13 // ccbs
	SSIC   SSType = 17 // ic
	SSCRT  SSType = 24 // crt
)

// SSProprietary is the first of the SS types that a manufacturer code follows.
const SSProprietary SSType = 48
