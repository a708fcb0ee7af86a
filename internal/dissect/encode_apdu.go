package dissect

import (
	"bytes"
	"math"
	"slices"
	"strings"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

func (e *encoder) readAPDU(dialect pisn.Dialect) []byte {
	o := e.from
	var wire []byte
	// A fault in the value leaves the APDU's own fields, which then count.
	if e.octets("wire", &wire); o.peek("id") == nil && o.isOnlyWire("apdu") {
		return wire
	}
	o.ignore("error")
	a := rose.APDU{Kind: rose.Invoke, ID: 1}
	if named(&e.form, "apdu", &a.Kind, rose.Reject); a.Kind == 0 {
		o.fail("apdu", "0 is no kind of APDU")
	}
	if a.Kind == rose.Invoke {
		e.invokes++
		if a.ID = e.invokes; e.has(&a.Linked, "linked_id") {
			number(&e.form, "linked_id", &a.LinkedID, math.MinInt16, math.MaxInt16)
		}
	}
	number(&e.form, "id", &a.ID, math.MinInt16, math.MaxInt16)
	var c Connection
	if a.Kind == rose.Reject {
		a.NoID = !o.has("id")
		named(e.needs("problem"), "problem", &a.Problem, rose.Problem(rose.ReturnError)<<8|math.MaxUint8)
	} else if a.Code = e.readCode(a.Kind, dialect); !a.Code.IsZero() {
		a.Value, c.Form = e.readValue(&a, dialect)
	}
	fresh := a.Append(nil)
	if len(wire) > 0 {
		var was APDU
		header := pisn.HeaderISI
		if dialect == pisn.DSS1 {
			header = pisn.HeaderDSS1
		}
		if was.read(wire, &header, &c); was.Err == nil && bytes.Equal(e.recoder.apdu(&was), fresh) {
			return wire
		}
	}
	return fresh
}

// readCode takes the name, the code, or both if they agree.
func (e *encoder) readCode(kind rose.Kind, dialect pisn.Dialect) rose.Code {
	o := e.from
	key, _ := keysOf(kind)
	name, hasName := o.scalar(key)
	text, hasCode := o.scalar("code")
	switch {
	case hasCode:
		code, err := rose.ParseCode(text)
		if err != nil {
			o.fail("code", "%.40q is neither a number nor an object identifier", text)
		} else if hasName && !slices.ContainsFunc(append(namesOf(kind, code, dialect), text), func(n string) bool { return strings.EqualFold(n, name) }) {
			o.fail(key, `%.40q is not the code %v: leave out one of "%s" and "code"`, name, code, key)
		}
		return code
	case hasName:
		code, err := parseCode(kind, name, dialect)
		o.check(key, err)
		return code
	case kind == rose.Invoke && o.peek("pdus") != nil:
		return isi.Operation
	case kind != rose.ReturnResult:
		o.miss(key)
	}
	return rose.Code{}
}

func (e *encoder) readValue(a *rose.APDU, dialect pisn.Dialect) (b []byte, form isi.Opt[anfisiss.Form]) {
	_, key := keysOf(a.Kind)
	given, v := e.from.get(key), newValue(a.Kind, a.Code, dialect)
	switch {
	case given == nil && a.Kind == rose.Invoke && a.Code == isi.Operation:
		return e.readISIArgument()
	case v == nil || given != nil && given[0] == '"':
		e.octets(key, &b)
		return b, form
	}
	if header := pisn.HeaderFor(a.Code); header.Interpretation == pisn.ClearCallIfUnknown && a.Code != pisn.OpCCPathReserve {
		e.settle(true)
	}
	e.group(key, func() { v.fields(&e.form) })
	b = v.Append(nil)
	e.from.check(key, newValue(a.Kind, a.Code, dialect).Decode(&rose.APDU{Kind: a.Kind, Value: b}))
	return b, form
}

func (e *encoder) readISIArgument() (b []byte, form isi.Opt[anfisiss.Form]) {
	o := e.from
	pdus := e.readPDUs()
	argument := isi.Argument{Destination: isi.EntityISISS}
	if len(pdus) > 0 {
		argument.Destination = pdus[0].Entity()
	}
	named(&e.form, "entity", &argument.Destination, math.MaxUint8)
	argument.Source = argument.Destination
	named(&e.form, "source_entity", &argument.Source, math.MaxUint8)
	for _, p := range pdus {
		if p.Entity() != argument.Destination {
			o.fail("pdus", "%s cannot be in an Invoke for %v: give it one of its own", p.Name(), argument.Destination)
		}
	}
	switch {
	case argument.Destination == isi.EntityISISS:
		argument.Message, form.Value = e.readContainer(pdus)
		form.Set = true
	case len(pdus) != 1:
		o.fail("pdus", "an Invoke for %v takes one PDU, not %d", argument.Destination, len(pdus))
	default:
		argument.Message = bitsOf(pdus[0]).Bytes
	}
	e.octets("extension", &argument.Extension)
	return argument.Append(nil), form
}

func (e *encoder) readContainer(pdus []isi.PDU) (b []byte, form anfisiss.Form) {
	o := e.from
	c := anfisiss.Container{Form: e.kind.Value}
	named(&e.form, "form", &c.Form, anfisiss.CallIndependent)
	if o.ignore("form_from", "decoded"); o.has("container") {
		e.octets("container", &b)
		return b, c.Form
	}
	number(e.needs("pdus"), "routeing", &c.Routeing, 0, 7)
	c.Destination, c.Source = o.address("destination"), o.address("source")
	o.decode("extra", &c.Extra, `an array of {"id":1,"bits":"hex/bits"}`)
	for _, p := range pdus {
		c.PDUs = append(c.PDUs, bitsOf(p))
	}
	b, err := c.Append(nil)
	o.check("", err)
	return b, c.Form
}

// settle takes the kind of connection from the first thing in a message that tells.
func (e *encoder) settle(independent bool) {
	if !e.kind.Set && independent {
		e.kind.Value = anfisiss.CallIndependent
	}
	e.kind.Set = true
}

func needsNoCall(p isi.PDU) bool {
	_, marksCall := p.(*anfisiss.CCBSIdentifier)
	return p.Entity() == isi.EntityISIMM || !marksCall && strings.HasPrefix(p.Name(), "ccbs.")
}

func (o *object) address(key string) isi.Opt[isi.Address] {
	text, ok := o.scalar(key)
	if !ok {
		return isi.Opt[isi.Address]{}
	}
	a, err := isi.ParseAddress(text)
	o.check(key, err)
	return isi.Some(a)
}

// readPDUs reads the TETRA PDUs that are to cross the ISI.
func (e *encoder) readPDUs() (pdus []isi.PDU) {
	for _, o := range e.from.objects("pdus", anfisiss.MaxPDUs) {
		p := readPDU(o)
		if _, raw := p.(*isi.Raw); p != nil && !raw && p.Entity() == isi.EntityNone {
			o.fail("", "%s is an air interface PDU, which does not cross the ISI", p.Name())
		} else if p != nil {
			e.settle(needsNoCall(p))
			pdus = append(pdus, p)
		}
	}
	return pdus
}

// readPDU returns nil after a fault.
func readPDU(o *object) isi.PDU {
	text := o.text
	if o.peek("error") != nil && o.peek("entity") != nil && o.peek("wire") != nil {
		text = slices.Concat([]byte(`{"entity":`), o.peek("entity"), []byte(`,"wire":`), o.peek("wire"), []byte(`}`))
	}
	p, err := isi.ParseJSON(text)
	o.check("", err)
	return p
}

func (e *encoder) lonePDU(layer Layer, o *object) isi.Bits {
	if layer >= Uplink && o.isOnlyWire() {
		return o.bits("wire")
	}
	if p := readPDU(o); p != nil {
		return bitsOf(p)
	}
	return isi.Bits{}
}

// bitsOf encodes a PDU that was parsed from JSON, which cannot fail.
func bitsOf(p isi.PDU) isi.Bits {
	b, _ := isi.Encode(p)
	return b
}
