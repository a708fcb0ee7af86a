package isi

// PDU is a TETRA protocol data unit. Pointers to the PDU structs of this
// package and of anfisiss implement it.
type PDU interface {
	// Name returns the PDU's name in JSON, such as "isiic.setup".
	Name() string
	// Entity returns the entity that sends and receives the PDU.
	Entity() Entity
	// AppendBits appends the PDU to dst. The error is an *EncodeError.
	AppendBits(dst Bits) (Bits, error)
	// AppendJSON appends the PDU's JSON object to dst. [ParseJSON] reads it
	// back; json.Unmarshal does not.
	AppendJSON(dst []byte) []byte
}

// Decodable is a PDU whose fields are described.
type Decodable interface {
	PDU
	// DecodeBits overwrites the PDU with the one in b, which must be of its
	// type. It allocates only for digits, lists and type 3 elements. The error
	// is a *DecodeError.
	DecodeBits(b Bits) error
}

// Decode reads the tetraMessage of an ISI operation. A PDU or an entity that is
// not described gives a *Raw. The error is a *DecodeError.
//
// The tetraMessage of EntityISISS is not a PDU but an anfisiss.Container.
func Decode(entity Entity, tetraMessage []byte) (PDU, error) {
	return DecodeBits(entity, Octets(tetraMessage))
}

// DecodeBits is Decode for a PDU of exact length. For EntityISISS it is one SS PDU.
func DecodeBits(entity Entity, b Bits) (PDU, error) {
	s, err := Lookup(entity.Layer(), b)
	switch {
	case err != nil:
		return nil, err
	case s == nil:
		return &Raw{Of: entity, Bits: b.Clone()}, nil
	}
	return s.Decode(b)
}

// Append appends the PDU to dst, zero-padded to an octet. On an error it
// returns dst as it was.
func Append(dst []byte, p PDU) ([]byte, error) {
	b, err := p.AppendBits(Octets(dst))
	if err != nil {
		return dst, err
	}
	return b.Bytes, nil
}

// Encode returns the PDU's bits.
func Encode(p PDU) (Bits, error) { return p.AppendBits(Bits{Bytes: make([]byte, 0, 32)}) }
