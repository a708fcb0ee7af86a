package dissect

import (
	"bytes"
	"math"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

// This file walks a message once for both its JSON and its tree.

func (f *form) message(m *Message) {
	switch {
	case m.unread:
		f.octets("wire", &m.Data)
	case m.Kind != capture.PSS1:
		f.note(m)
	case m.Layer == ROSE && len(m.APDUs) == 1 && f.mode == writeJSON:
		f.apdu(&m.APDUs[0])
	case m.Layer == ROSE:
		f.apdus(m.APDUs)
	case m.isLoneElement() && f.mode == writeJSON:
		f.ie(m, 0)
	case m.Layer == Facility:
		f.ies(m)
	default:
		f.header(&m.PSS1)
		f.ies(m)
	}
}

func (m *Message) isLoneElement() bool {
	return m.Layer == Facility && len(m.PSS1.IEs) == 1 && m.unreadErr == nil
}

func (f *form) header(m *pisn.Message) {
	ref, t := m.Ref, m.Type
	length := int(ref.Length)
	if f.scope = f.data; f.mode == writeJSON {
		named(f, "message", &t, math.MaxUint8)
	} else {
		f.at(0, 0, 8).leaf("protocol_discriminator", "8")
	}
	if length != 2 || f.mode == buildTree {
		number(f.at(1, 0, 8), "call_ref_length", &ref.Length, 0, 2)
	}
	if length > 0 {
		f.at(2, 0, 1).flag("call_ref_flag", &ref.Flag)
		number(f.at(2, 1, 8*length-1), "call_ref", &ref.Value, 0, pisn.MaxCallRef)
	}
	if f.mode == buildTree {
		named(f.at(2+length, 0, 8), "message_type", &t, math.MaxUint8)
	}
}

// list brackets the items of a JSON array. In a tree they stand in their parent.
func (f *form) list(key string, n int, item func(i int)) {
	if f.mode == buildTree {
		for i := range n {
			item(i)
		}
		return
	}
	f.json = append(f.key(key), '[')
	for i := range n {
		f.json = append(f.comma(), '{')
		item(i)
		f.json = append(f.json, '}')
	}
	f.json = append(f.json, ']')
}

func (f *form) ies(m *Message) {
	f.list("ies", len(m.PSS1.IEs), func(i int) { f.ie(m, i) })
	f.anyOctets("rest", &m.PSS1.Rest)
}

func (f *form) ie(m *Message, index int) {
	ie := m.PSS1.IEs[index]
	if f.mode == buildTree {
		f.enterElement(ie)
		defer f.leave()
	}
	if ie.ID == pisn.IEFacility {
		f.facility(ie, m.apdusOf(index))
		return
	}
	show := func() {
		f.ieName(ie.ID)
		elementOf(ie.ID).show(f, ie)
	}
	if m.err == nil {
		f.memoised(ie.ID, ie.Contents, show)
	} else { // a fault's text has its offset in it
		show()
	}
}

func (f *form) ieName(id pisn.IEID) {
	if f.mode == writeJSON {
		named(f, "ie", &id, maxIEID)
	}
}

func (f *form) facility(ie pisn.IE, apdus []APDU) {
	facility, err := ie.Facility()
	if err != nil {
		f.ieName(ie.ID)
		f.damaged(ie.Contents, err)
		return
	}
	header := ie.Contents[:len(ie.Contents)-len(facility.APDUs)]
	f.memoised(ie.ID, header, func() {
		f.ieName(ie.ID)
		f.scope = header
		facilityHeader(f, facility.FacilityHeader)
		if f.recoder.whole = facility.Append(f.recoder.whole[:0]); !bytes.Equal(f.recoder.whole, header) {
			f.octets("header_wire", &header)
		}
	})
	f.apdus(apdus)
}

func (f *form) apdus(apdus []APDU) {
	f.list("apdus", len(apdus), func(i int) { f.apdu(&apdus[i]) })
}

var apduNames = [...]string{"APDU", "Invoke", "ReturnResult", "ReturnError", "Reject"}

func (f *form) apdu(a *APDU) {
	if f.mode == buildTree {
		f.over(a.raw).enter(apduNames[a.Kind], a.Name())
		defer f.leave()
	} else if a.Kind != 0 {
		f.word("apdu", a.Kind.String())
	}
	if a.Err != nil {
		f.damaged(a.raw, a.Err)
		return
	}
	if f.within(a.raw); !a.NoID {
		number(f.nth(0), "id", &a.ID, math.MinInt16, math.MaxInt16)
	}
	if a.Kind == rose.Reject {
		f.nth(1).word("problem", a.Problem.String())
	} else if !a.Code.IsZero() {
		f.code(a)
		f.value(a)
	}
	if f.mode == writeJSON && !f.recoder.isUsual(a) {
		f.octets("wire", &a.raw)
	}
}

func (f *form) code(a *APDU) {
	position := 1
	if a.Linked {
		number(f.nth(1), "linked_id", &a.LinkedID, math.MinInt16, math.MaxInt16)
		position++
	}
	if a.Kind == rose.ReturnResult && f.mode == buildTree {
		r := rose.NewReader("", f.scope)
		r.Next("id")
		f.scope, position = r.Next("result").Contents, 0
	}
	key, _ := keysOf(a.Kind)
	switch name, code := a.Name(), a.codeText(); {
	case name == code:
		f.nth(position).word(key, code)
	case f.mode == buildTree:
		f.nth(position).word(key, name+" ("+code+")")
	default:
		f.word(key, name)
		f.word("code", code)
	}
}

func (f *form) value(a *APDU) {
	_, key := keysOf(a.Kind)
	switch {
	case a.hasArgument():
		f.isiArgument(a)
	case a.valueErr != nil:
		f.ber(key, a.Value)
		f.fault(a.valueErr)
	case a.value != nil:
		f.within(a.Value)
		f.over(a.Value).group(key, func() { a.value.fields(f) })
	case len(a.Value) > 0:
		f.ber(key, a.Value)
	}
}

func (f *form) isiArgument(a *APDU) {
	f.within(a.Value)
	if argument := &a.argument; argument.Source != argument.Destination || f.mode == buildTree {
		named(f.nth(0), "source_entity", &argument.Source, math.MaxUint8)
	}
	named(f.nth(1), "entity", &a.argument.Destination, math.MaxUint8)
	if a.hasContainer() {
		f.container(a)
	} else if f.mode == buildTree {
		f.tetraTree(a.pdus[0].tree(), a.argument.Message)
	} else {
		f.pdus(a.pdus)
	}
	f.anyOctets("extension", &a.argument.Extension)
}

func (f *form) container(a *APDU) {
	c, basis := &a.container, "setup"
	if a.guessed {
		basis = "guess"
	}
	if f.mode == buildTree {
		n := a.containerTree()
		n.Name, n.Text = "ANF-ISISS container", c.Form.String()+", as the SETUP says"
		if a.guessed {
			n.Text = c.Form.String() + ", guessed"
		}
		f.tetraTree(n, a.argument.Message)
		return
	}
	f.word("form", c.Form.String())
	f.word("form_from", basis)
	if a.containerErr != nil {
		f.octets("container", &a.argument.Message)
		f.decoded(a.containerTree())
		f.fault(a.containerErr)
		return
	}
	number(f, "routeing", &c.Routeing, 0, 7)
	if c.Destination.Set {
		f.word("destination", c.Destination.Value.String())
	}
	if c.Source.Set {
		f.word("source", c.Source.Value.String())
	}
	if f.pdus(a.pdus); len(c.Extra) > 0 {
		j := isi.JSONEncoder(f.key("extra"))
		j.Extra(c.Extra)
		f.json = j
	}
}

// damaged shows the octets of something that did not decode, and why not.
func (f *form) damaged(octets []byte, err error) {
	f.octets("wire", &octets)
	f.fault(err)
}

func (f *form) fault(err error) {
	if f.mode == buildTree {
		f.open[len(f.open)-1].Error = err.Error()
	} else {
		f.json = appendString(f.key("error"), err.Error())
	}
}
