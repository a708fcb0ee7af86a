package rose

import "math"

// Decode reads the APDU at the start of b and returns what follows it.
//
// The error is a [*DecodeError]. The rest is then what follows the faulty APDU
// if its end could be found, and empty if not, so a loop over several APDUs
// always ends.
func (a *APDU) Decode(b []byte) (rest []byte, err error) {
	*a = APDU{}
	r := Reader{buf: b}
	if len(b) == 0 || Tag(b[0]) < Invoke.tag() || Tag(b[0]) > Reject.tag() {
		return unrecognised(b)
	}
	a.Kind = Kind(b[0] & highTag)
	whole := r.Enter("length", Tag(b[0]))
	if r.err != nil {
		return nil, a.refuse(r.err, b)
	}
	if a.NoID = a.Kind == Reject && r.Peek() == Null; a.NoID {
		r.Null("invoke id", Null)
	} else {
		a.ID = r.invokeID("invoke id", Integer)
	}
	switch a.Kind {
	case Invoke:
		if a.Linked = r.More() && Tag(r.buf[r.pos]) == linkedIDTag; a.Linked {
			a.LinkedID = r.invokeID("linked id", linkedIDTag)
		}
		r.code(&a.Code, "operation")
		a.Value = r.value("argument")
	case ReturnResult:
		a.decodeResult(&r)
	case ReturnError:
		r.code(&a.Code, "error")
		a.Value = r.value("parameter")
	case Reject:
		a.Problem = r.problem()
	}
	if r.End(); r.err != nil {
		return b[whole.next:], a.refuse(r.err, b)
	}
	return b[whole.next:], nil
}

func (a *APDU) decodeResult(r *Reader) {
	if !r.More() {
		return
	}
	result := r.Enter("result", Sequence)
	r.code(&a.Code, "operation")
	a.Value = r.value("result")
	r.End()
	r.Leave(result)
}

func (r *Reader) invokeID(field string, tag Tag) InvokeID {
	return InvokeID(r.Int(field, tag, math.MinInt16, math.MaxInt16))
}

// value reads an optional element of any type, whole.
func (r *Reader) value(field string) []byte {
	if !r.More() {
		return nil
	}
	if r.short(Sequence) != 0 {
		return r.buf[r.last:r.pos:r.pos]
	}
	return r.Next(field).Raw
}

func (r *Reader) problem() Problem {
	tag := r.Peek()
	if tag < Context || tag > Context|Tag(ReturnError) {
		tag = Context // for the error
	}
	return Problem(tag&^Context)<<8 | Problem(r.Int("problem", tag, 0, math.MaxUint8))
}

// refuse completes the error of the APDU at the start of b. The invoke id is
// read anew, as it can often be had even when the APDU's length is wrong.
func (a *APDU) refuse(e *DecodeError, b []byte) error {
	e.PDU = a.Kind.String()
	if a.Kind != Reject {
		_, from, _, _ := header(b, 0)
		r := Reader{buf: b, pos: from}
		id := r.invokeID("invoke id", Integer)
		e.answer(e.Problem, id, r.err == nil && (e.Field != "invoke id"))
	}
	return e
}

func unrecognised(b []byte) (rest []byte, err error) {
	r := NewReader("apdu", b)
	if e := r.Next("tag"); r.err == nil {
		rest = b[len(e.Raw):]
		r.fail("tag", 0, UnrecognisedAPDU, e.Tag.String()+" is not the tag of an APDU")
	}
	r.err.answer(r.err.Problem, 0, false)
	return rest, r.err
}
