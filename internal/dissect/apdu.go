package dissect

import (
	"errors"
	"slices"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

// maxAPDUs bounds the APDUs of one message. A Facility element holds at most 50 sound ones.
const maxAPDUs = 512

var errTooManyAPDUs = errors.New("more than 512 APDUs in one message")

// APDU is a ROSE APDU with what it carries.
type APDU struct {
	rose.APDU
	// Err is why the APDU itself did not decode. A fault in its value is not here.
	Err error

	raw     []byte
	offset  int // in the message
	element int // the index of its Facility element
	dialect pisn.Dialect
	// isISI marks the ISI operation, and an error taken to be one of its own.
	isISI bool

	value    value // a QSIG or DSS1 argument or result that pisn describes, or nil
	valueErr error // why that, or the IsiArgument, did not decode

	argument     isi.Argument
	container    anfisiss.Container
	guessed      bool
	containerErr error
	pdus         []tetra
}

// tetra is a TETRA PDU. If it is damaged, pdu is nil.
type tetra struct {
	layer  isi.Layer
	entity isi.Entity
	bits   isi.Bits
	pdu    isi.PDU
	err    error
}

func (m *Message) readAPDUs(f *pisn.Facility, element int) {
	for rest := f.APDUs; len(rest) > 0; {
		n := len(m.APDUs)
		m.APDUs = slices.Grow(m.APDUs, 1)[:n+1]
		a := &m.APDUs[n]
		a.offset, a.element = f.Offset+len(f.APDUs)-len(rest), element
		if n >= maxAPDUs {
			*a = APDU{Err: errTooManyAPDUs, raw: rest, offset: a.offset, element: element}
			rest = nil
		} else {
			rest = a.read(rest, &f.FacilityHeader, &m.Connection)
		}
		m.fault(a.fault())
	}
}

// read decodes the APDU at the start of b, reusing a's memory, and returns what follows.
func (a *APDU) read(b []byte, header *pisn.FacilityHeader, c *Connection) (rest []byte) {
	a.value, a.valueErr, a.containerErr, a.pdus = nil, nil, nil, a.pdus[:0]
	rest, a.Err = a.Decode(b)
	a.raw, a.dialect, a.isISI = b[:len(b)-len(rest)], header.Dialect(), false
	switch {
	case a.Err != nil:
		shiftError(a.Err, a.offset)
	case a.Kind == rose.Invoke && a.Code == isi.Operation:
		a.isISI = true
		if a.valueErr = a.argument.Decode(a.Value); a.valueErr == nil {
			a.readTETRAMessage(c)
		}
	case a.Kind == rose.ReturnError:
		// The ISI's error codes overlap QSIG's, and only the connection tells them apart.
		_, ours := isi.ErrorCodeOf(a.Code)
		a.isISI = ours && (c.carriesISI || !c.Form.Set && header.NFE)
	default:
		if a.value = newValue(a.Kind, a.Code, a.dialect); a.value != nil {
			a.valueErr = a.value.Decode(&a.APDU)
		}
	}
	if a.valueErr != nil {
		shiftError(a.valueErr, a.offset+max(0, offsetIn(a.raw, a.Value)))
	}
	return rest
}

// shiftError makes the offset of a BER fault count from the start of the message.
func shiftError(err error, by int) {
	if e, ok := errors.AsType[*rose.DecodeError](err); ok {
		e.Offset += by
	}
}

// offsetIn returns where in whole the memory of part starts, or -1.
func offsetIn(whole, part []byte) int {
	for i := 0; len(part) > 0 && i < len(whole); i++ {
		if &whole[i] == &part[0] {
			return i
		}
	}
	return -1
}

func (a *APDU) readTETRAMessage(c *Connection) {
	entity, message := a.argument.Destination, a.argument.Message
	if entity != isi.EntityISISS {
		a.pdus = append(a.pdus, readTETRA(entity.Layer(), entity, isi.Octets(message)))
		return
	}
	if a.guessed = !c.Form.Set; !a.guessed {
		a.containerErr = a.container.Decode(c.Form.Value, message)
		a.guessed = a.containerErr != nil && c.unsure && new(anfisiss.Container).DecodeGuess(message) == nil
	}
	if a.guessed {
		a.containerErr = a.container.DecodeGuess(message)
	}
	for _, b := range a.container.PDUs {
		a.pdus = append(a.pdus, readTETRA(isi.LayerSS, entity, b))
	}
}

func readTETRA(layer isi.Layer, entity isi.Entity, b isi.Bits) tetra {
	t := tetra{layer: layer, entity: entity, bits: b}
	switch layer {
	case isi.LayerUplink:
		t.pdu, t.err = anfisiss.DecodeUplink(b)
	case isi.LayerDownlink:
		t.pdu, t.err = anfisiss.DecodeDownlink(b)
	default:
		t.pdu, t.err = isi.DecodeBits(entity, b)
	}
	return t
}

// carriedFault returns the first fault among the SS PDUs inside an air interface PDU.
func (t *tetra) carriedFault() error {
	carried, _ := anfisiss.Carried(t.pdu)
	for _, p := range carried {
		if damaged, ok := p.(*isi.Raw); ok {
			_, err := anfisiss.Decode(damaged.Bits)
			return err
		}
	}
	return nil
}

// tree returns the PDU's fields as far as they decode.
func (t *tetra) tree() isi.Node {
	n, _ := isi.Tree(t.layer, t.bits) // the fault stays in n
	if t.pdu != nil {
		n.Name = t.pdu.Name()
	}
	n.Err = t.err
	return n
}

// containerTree is tree for the container, with the SS PDUs in it.
func (a *APDU) containerTree() isi.Node {
	n, _ := a.container.Form.Schema().Tree(isi.Octets(a.argument.Message))
	return n
}

func (a *APDU) hasArgument() bool { return a.isISI && a.Kind == rose.Invoke && a.valueErr == nil }

func (a *APDU) hasContainer() bool {
	return a.hasArgument() && a.argument.Destination == isi.EntityISISS
}

func (a *APDU) fault() error {
	switch {
	case a.Err != nil:
		return a.Err
	case a.valueErr != nil:
		return a.valueErr
	case a.containerErr != nil:
		return a.containerErr
	}
	for i := range a.pdus {
		if err := a.pdus[i].err; err != nil {
			return err
		}
	}
	return nil
}
