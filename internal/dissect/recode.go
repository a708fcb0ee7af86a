package dissect

import (
	"bytes"
	"slices"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

// recoder encodes what was decoded, as Encode would from its JSON. Where that gives
// other octets than were read, the JSON must carry them too. It reuses its memory.
type recoder struct {
	builder             pisn.Builder
	whole, value, tetra []byte
	ssPDUs              []isi.Bits
}

// apdu returns the usual coding of an APDU, valid until the next call.
func (r *recoder) apdu(a *APDU) []byte {
	plain := a.APDU
	switch {
	case a.hasArgument():
		argument := a.argument
		argument.Message = r.tetraMessage(a)
		r.value = argument.Append(r.value[:0])
		plain.Value = r.value
	case a.value != nil && a.valueErr == nil:
		r.value = a.value.Append(r.value[:0])
		plain.Value = r.value
	}
	r.whole = plain.Append(r.whole[:0])
	return r.whole
}

func (r *recoder) isUsual(a *APDU) bool { return bytes.Equal(r.apdu(a), a.raw) }

// tetraMessage ignores errors: what has decoded encodes.
func (r *recoder) tetraMessage(a *APDU) []byte {
	switch {
	case a.containerErr != nil:
		return a.argument.Message
	case !a.hasContainer():
		r.tetra = a.pdus[0].recode(r.tetra).Bytes
		return r.tetra
	}
	r.ssPDUs = slices.Grow(r.ssPDUs[:0], len(a.pdus))[:len(a.pdus)]
	for i := range a.pdus {
		r.ssPDUs[i] = a.pdus[i].recode(r.ssPDUs[i].Bytes)
	}
	container := a.container
	container.PDUs = r.ssPDUs
	r.tetra, _ = container.Append(r.tetra[:0])
	return r.tetra
}

func (t *tetra) recode(storage []byte) isi.Bits {
	if t.pdu == nil {
		return isi.Bits{Bytes: append(storage[:0], t.bits.Bytes...), Len: t.bits.Len}
	}
	b, _ := t.pdu.AppendBits(isi.Bits{Bytes: storage[:0]})
	return b
}

// begin starts a message that is to hold one element.
func (r *recoder) begin() *pisn.Builder {
	r.builder = pisn.NewBuilder(r.whole[:0], pisn.CallRef{}, 0)
	return &r.builder
}

// contents returns those of the element added since begin, valid until the next call.
func (r *recoder) contents() ([]byte, error) {
	const header, identifierAndLength = 3, 2
	var err error
	if r.whole, err = r.builder.Finish(); err != nil {
		return nil, err
	}
	element := r.whole[header:]
	if isShift(element[0]) {
		element = element[1:]
	}
	return element[identifierAndLength:], nil
}
