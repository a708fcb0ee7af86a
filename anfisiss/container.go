package anfisiss

import (
	"fmt"
	"slices"

	"github.com/isigw/isigw/isi"
)

// Form is the layout of a container. Only the kind of connection tells which it is.
//
//isi:element bits=1 enum=names
type Form uint8

// The two forms.
const (
	CallRelated     Form = iota // call-related
	CallIndependent             // call-independent
)

// MaxPDUs is the most SS PDUs that one container holds.
const MaxPDUs = 1<<countWidth - 1

// Container is the tetraMessage of ANF-ISISS: a list of SS PDUs.
//
// On a call, Routeing is 0 for the SwMI and 1 for its users in the call. On a
// call-independent connection it is 0 from SwMI to SwMI; 1, 3 and 5 call for a
// Destination, and 2, 3 and 6 for a Source.
type Container struct {
	Form        Form
	Routeing    uint8
	Destination isi.Opt[isi.Address]
	Source      isi.Opt[isi.Address]
	PDUs        []isi.Bits
	Extra       isi.Extra
}

// Decode overwrites c with a container of the given form. It reuses the memory
// of c.PDUs, so their bits last only until the next Decode; none refers to
// tetraMessage. The error is an *isi.DecodeError, and after it c has no PDUs.
func (c *Container) Decode(form Form, tetraMessage []byte) error {
	d := isi.NewDecoder(form.Schema(), isi.Octets(tetraMessage))
	c.read(form, &d)
	err := d.Finish()
	if err != nil {
		c.PDUs = c.PDUs[:0]
	}
	return err
}

// DecodeGuess is Decode for one who has not seen the connection. It tries the
// call-related form, and takes the other if the count is 0 or the lengths do
// not fit. If neither form fits, c.Form and the error are of the likelier.
func (c *Container) DecodeGuess(tetraMessage []byte) error {
	tooShort := func(b isi.Bits) bool { return b.Len < shortestPDU }
	if c.Decode(CallRelated, tetraMessage) == nil && len(c.PDUs) > 0 && !slices.ContainsFunc(c.PDUs, tooShort) {
		return nil
	}
	err := c.Decode(CallIndependent, tetraMessage)
	r := isi.NewReader(isi.Octets(tetraMessage))
	r.Uint(callRouteing.Width)
	if err != nil && r.Uint(countWidth) != 0 {
		return c.Decode(CallRelated, tetraMessage)
	}
	return err
}

func (c *Container) read(form Form, d *isi.Decoder) {
	*c = Container{Form: form, PDUs: c.PDUs[:0]}
	c.Routeing = uint8(d.Uint(form.routeing()))
	if c.calledFor(&destination) {
		c.Destination = isi.Some(d.Address(&destination))
	}
	if c.calledFor(&source) {
		c.Source = isi.Some(d.Address(&source))
	}
	n := d.Count(&list)
	c.PDUs = slices.Grow(c.PDUs, n)[:n]
	for i := range c.PDUs {
		c.PDUs[i] = d.Bits(&listItem, c.PDUs[i].Bytes)
	}
	if d.Options() {
		for d.NextType3(&extra) {
			c.Extra = append(c.Extra, d.Unknown(&extra))
		}
	}
}

// calledFor reports whether the routeing calls for an address.
func (c *Container) calledFor(address *isi.Field) bool {
	return c.Form == CallIndependent && c.Routeing != 0 &&
		slices.ContainsFunc(address.If, func(terms []isi.Term) bool { return terms[0].Value == uint64(c.Routeing) })
}

// Append appends the container to dst, zero-padded to an octet. On an error,
// an *isi.EncodeError, it returns dst as it was.
func (c *Container) Append(dst []byte) ([]byte, error) {
	e := c.begin(dst, len(c.PDUs))
	for _, b := range c.PDUs {
		e.Bits(&listItem, b)
	}
	return c.end(dst, &e)
}

// AppendContainer appends a container of the given SS PDUs with routeing 0.
// It allocates nothing, but a PDU that is passed to it escapes to the heap.
func AppendContainer(dst []byte, form Form, pdus ...isi.PDU) ([]byte, error) {
	c := Container{Form: form}
	e := c.begin(dst, len(pdus))
	for _, p := range pdus {
		if p.Entity() != isi.EntityISISS {
			e.Fail(&list, p.Name()+" is not an SS PDU")
		}
		e.Nested(&listItem, p.AppendBits)
	}
	return c.end(dst, &e)
}

// begin writes all that precedes the n PDUs.
func (c *Container) begin(dst []byte, n int) isi.Encoder {
	e := isi.NewEncoder(c.Form.Schema(), isi.Octets(dst))
	e.Uint(c.Form.routeing(), uint64(c.Routeing))
	c.writeAddress(&e, &destination, c.Destination)
	c.writeAddress(&e, &source, c.Source)
	e.Count(&list, n)
	return e
}

func (c *Container) writeAddress(e *isi.Encoder, f *isi.Field, address isi.Opt[isi.Address]) {
	if address.Set != c.calledFor(f) {
		e.Fail(f, fmt.Sprintf("is present exactly if the form is call-independent and %s", f.If))
	} else if address.Set {
		e.Address(f, address.Value)
	}
}

func (c *Container) end(dst []byte, e *isi.Encoder) ([]byte, error) {
	options := e.OpenOptions(&extra, c.Extra)
	e.CloseOptions(&options)
	b, err := e.Finish()
	if err != nil {
		return dst, err
	}
	return b.Bytes, nil
}
