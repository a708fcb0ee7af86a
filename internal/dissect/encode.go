package dissect

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

// MaxJSON is the size in bytes of the largest object that Encode accepts.
const MaxJSON = 4 << 20

const maxIEID pisn.IEID = 0x7FF

// ErrNoWireForm is Encode's error for a home message or an event from a capture.
var ErrNoWireForm = errors.New("a home message or an event has no octets of its own")

// encoder reads the JSON of one message.
type encoder struct {
	form
	err     error
	invokes rose.InvokeID          // the last id given out by default
	kind    isi.Opt[anfisiss.Form] // of the connection, and so of its containers
}

// Encode undoes [Message.AppendJSON]. Omitted fields take defaults. Where "wire"
// stands beside fields, it is used for as long as they still say what it says.
// The error names the path of the field at fault.
func Encode(layer Layer, text []byte) (isi.Bits, error) {
	if len(text) > MaxJSON {
		return isi.Bits{}, fmt.Errorf("the JSON has %d bytes, and the limit is %d", len(text), MaxJSON)
	}
	if !json.Valid(text) {
		return isi.Bits{}, fmt.Errorf("not JSON: %w", json.Unmarshal(text, new(json.RawMessage)))
	}
	e := &encoder{form: form{mode: readJSON}}
	var b isi.Bits
	o := newObject("", bytes.TrimSpace(text), &e.err)
	if err := checkLayer(layer, o); err != nil {
		return b, err
	}
	if layer >= SS {
		b = e.lonePDU(layer, o)
	} else {
		o.ignore(remarks...)
		e.inside(o, func() { b = isi.Octets(e.octetLayer(layer)) })
	}
	if e.err != nil {
		return isi.Bits{}, e.err
	}
	return b, nil
}

// checkLayer recognises the JSON of another layer by the key that it starts with.
func checkLayer(layer Layer, o *object) error {
	found := layer
	switch {
	case o.peek("home") != nil || o.peek("event") != nil && o.peek("time") != nil:
		return ErrNoWireForm
	case o.peek("message") != nil:
		found = PSS1
	case o.peek("ie") != nil:
		found = Facility
	case o.peek("apdu") != nil:
		found = ROSE
	case o.peek("pdu") != nil:
		if t := parseTETRA(o.text); t.pdu != nil {
			found = layerOf(t.layer)
		}
	}
	if found != layer {
		return fmt.Errorf("the object is of the layer %v, not %v", found, layer)
	}
	return nil
}

func (e *encoder) octetLayer(layer Layer) (b []byte) {
	switch o := e.from; {
	case o.peek("wire") != nil && o.peek("message") == nil && o.peek("ie") == nil && o.peek("apdu") == nil && o.isOnlyWire(remarks...):
		e.octets("wire", &b)
	case layer == PSS1:
		b = e.pss1()
	case layer == Facility && o.peek("ies") != nil:
		b = e.rest(e.appendElements(nil, e.elements()))
	case layer == Facility:
		b = e.appendElements(nil, []pisn.IE{e.element(pisn.IEFacility)})
	case o.peek("apdus") != nil:
		b, _ = e.apduList(pisn.QSIG)
	default:
		b = e.readAPDU(pisn.QSIG)
	}
	return b
}

// isOnlyWire reports whether the object stands for the octets in "wire" and nothing
// else: it is damaged, or has no field but those listed.
func (o *object) isOnlyWire(besides ...string) bool {
	isField := func(m member) bool { return m.key != "wire" && !slices.Contains(besides, m.key) }
	if !o.has("wire") || !o.has("error") && slices.ContainsFunc(o.members, isField) {
		return false
	}
	o.ignoreRest()
	return true
}

func (e *encoder) pss1() []byte {
	var m pisn.Message
	named(e.needs("message"), "message", &m.Type, math.MaxUint8)
	m.Ref = pisn.CallRef{Value: 1, Length: 2}
	if m.Type == pisn.MsgRestart || m.Type == pisn.MsgRestartAcknowledge {
		m.Ref = pisn.GlobalRef
	}
	if number(&e.form, "call_ref_length", &m.Ref.Length, 0, 2); m.Ref.Length == 0 {
		m.Ref = pisn.CallRef{}
	} else {
		number(&e.form, "call_ref", &m.Ref.Value, 0, 1<<(8*m.Ref.Length-1)-1)
		e.flag("call_ref_flag", &m.Ref.Flag)
	}
	if e.isShort() {
		return e.short(&m)
	}
	return e.rest(e.appendElements(m.Append(nil), e.elements()))
}

func (e *encoder) rest(dst []byte) []byte {
	var rest []byte
	e.octets("rest", &rest)
	return append(dst, rest...)
}

func (e *encoder) elements() (ies []pisn.IE) {
	for _, o := range e.from.objects("ies", pisn.MaxIEs) {
		e.inside(o, func() {
			if !o.has("ie") {
				o.fail("ie", "is missing")
			}
			ies = append(ies, e.element(0))
		})
	}
	return ies
}

func (e *encoder) element(id pisn.IEID) pisn.IE {
	ie := pisn.IE{ID: id}
	if named(&e.form, "ie", &ie.ID, maxIEID); ie.ID == pisn.IEFacility {
		ie.Contents = e.facility()
	} else {
		ie.Contents = elementOf(ie.ID).read(&e.form, ie.ID)
	}
	if len(ie.Contents) > math.MaxUint8 {
		e.from.fail("", "the element has %d octets, and 255 fit", len(ie.Contents))
	}
	if b, err := ie.Bearer(); ie.ID == pisn.IEBearer && err == nil {
		e.settle(b.CallIndependent())
	}
	return ie
}

// appendElements keeps their order, and adds a non-locking shift where one is lacking.
func (e *encoder) appendElements(dst []byte, ies []pisn.IE) []byte {
	var locked, active uint8
	for _, ie := range ies {
		shift := isShift(byte(ie.ID))
		if !shift && ie.ID.Codeset() != active {
			dst = append(dst, byte(pisn.IEShift)|nonLockingShift|ie.ID.Codeset())
		}
		if !ie.ID.SingleOctet() {
			dst = append(dst, byte(ie.ID), byte(len(ie.Contents)))
		}
		dst, active = append(dst, ie.Contents...), locked
		if shift {
			if active = ie.Contents[0] & codesetBits; ie.Contents[0]&nonLockingShift == 0 {
				locked = active
			}
		}
	}
	return dst
}

// facility gives an element that says nothing of its header the one that its first
// operation calls for.
func (e *encoder) facility() (contents []byte) {
	o := e.from
	if o.isOnlyWire("ie") {
		e.octets("wire", &contents)
		return contents
	}
	o.asked = slices.DeleteFunc(o.asked, func(key string) bool { return key == "wire" })
	h := pisn.HeaderISI
	if o.has("profile") {
		h = pisn.FacilityHeader{}
	}
	h = facilityHeader(&e.form, h)
	apdus, usual := e.apduList(h.Dialect())
	if !slices.ContainsFunc(o.members, func(m member) bool { return m.key != "ie" && m.key != "apdus" }) {
		h = usual
	}
	e.octets("header_wire", &contents)
	was, err := pisn.IE{ID: pisn.IEFacility, Contents: contents}.Facility()
	if err != nil || !sameFields(facilityHeader, was.FacilityHeader, h) {
		contents = h.Append(nil)
	}
	return append(contents, apdus...)
}

// apduList also returns the usual header of the first APDU.
func (e *encoder) apduList(dialect pisn.Dialect) (apdus []byte, header pisn.FacilityHeader) {
	for _, o := range e.from.objects("apdus", maxAPDUs+1) {
		e.inside(o, func() { apdus = append(apdus, e.readAPDU(dialect)...) })
	}
	return apdus, headerFor(apdus)
}

func headerFor(apdu []byte) pisn.FacilityHeader {
	var a rose.APDU
	_, err := a.Decode(apdu)
	switch header := pisn.HeaderFor(a.Code); {
	case err != nil:
	case a.Kind == rose.Invoke || header.Dialect() == pisn.DSS1:
		return header
	case a.Code == pisn.ErrorTLongTermDenial || a.Code == pisn.ErrorTShortTermDenial:
		return pisn.HeaderDSS1
	case a.Kind == rose.ReturnResult:
		return pisn.HeaderCompletion
	}
	return pisn.HeaderISI
}
