package dissect

import (
	"slices"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

// shortKeys stand for whole elements, in a message written by hand.
var shortKeys = []string{"calling", "called", "circuit", "cause", "pdus", "apdus"}

func (e *encoder) isShort() bool {
	return !e.from.has("ies") || slices.ContainsFunc(shortKeys, e.from.has)
}

// short builds a message from its short keys, adds the elements that it must have
// and lacks, and puts all in order.
func (e *encoder) short(m *pisn.Message) []byte {
	o := e.from
	o.ignore(shortKeys...)
	b := pisn.NewBuilder(nil, m.Ref, m.Type)
	if o.has("circuit") {
		e.settle(false)
		var circuit pisn.Circuit
		number(&e.form, "circuit", &circuit, 1, pisn.MaxCircuit)
		b.Channel(circuit.Channel(true))
	}
	if c := cause.blank; o.has("cause") {
		named(&e.form, "cause", &c.Value, 127)
		b.Cause(c)
	}
	for _, ie := range e.elements() {
		b.IE(ie)
	}
	e.shortNumbers(&b)
	e.shortFacilities(&b, m.Type)
	soFar, _ := b.Finish()
	if m.Decode(slices.Clone(soFar)) == nil {
		e.addMandatory(&b, m)
	}
	message, err := b.Finish()
	o.check("", err)
	return e.rest(message)
}

func (e *encoder) addMandatory(b *pisn.Builder, m *pisn.Message) {
	lacks := func(id pisn.IEID) bool { _, found := m.Find(id); return !found }
	switch m.Type {
	case pisn.MsgSetup:
		bearer, channel := pisn.BearerISI, pisn.Circuit(1).Channel(true)
		if e.kind.Value == anfisiss.CallIndependent {
			bearer, channel = pisn.BearerCallIndependent, pisn.ChannelCallIndependent
		}
		if lacks(pisn.IESendingComplete) {
			b.SendingComplete()
		}
		if lacks(pisn.IEBearer) {
			b.Bearer(bearer)
		}
		if lacks(pisn.IEChannel) {
			b.Channel(channel)
		}
	case pisn.MsgDisconnect:
		if lacks(pisn.IECause) {
			b.Cause(cause.blank)
		}
	case pisn.MsgRestart, pisn.MsgRestartAcknowledge:
		if lacks(pisn.IERestartIndicator) && lacks(pisn.IEChannel) {
			b.RestartClass(pisn.RestartAllInterfaces)
		} else if lacks(pisn.IERestartIndicator) {
			b.RestartClass(pisn.RestartChannels)
		}
	}
}

func (e *encoder) shortNumbers(b *pisn.Builder) {
	n := partyNumber.blank
	if e.text("called", &n.Digits); e.from.has("called") {
		b.CalledNumber(n)
	}
	n.Indicators = true
	if e.text("calling", &n.Digits); e.from.has("calling") {
		b.CallingNumber(n)
	}
}

// shortFacilities gives each APDU an element, and each PDU an Invoke, except that
// SS PDUs which follow one another share a container.
func (e *encoder) shortFacilities(b *pisn.Builder, t pisn.MessageType) {
	for pdus := e.readPDUs(); len(pdus) > 0; {
		entity, n := pdus[0].Entity(), 1
		argument := isi.Argument{Source: entity, Destination: entity, Message: bitsOf(pdus[0]).Bytes}
		if entity == isi.EntityISISS {
			for n < len(pdus) && pdus[n].Entity() == entity {
				n++
			}
			var err error
			argument.Message, err = anfisiss.AppendContainer(nil, e.kind.Value, pdus[:n]...)
			e.from.check("pdus", err)
		}
		header := pisn.HeaderISI
		if t == pisn.MsgSetup && entity == isi.EntityISIGC {
			header = pisn.HeaderISIGroupSetup
		}
		e.invokes++
		b.Facility(header, &rose.APDU{Kind: rose.Invoke, ID: e.invokes, Code: isi.Operation, Value: argument.Append(nil)})
		pdus = pdus[n:]
	}
	for _, o := range e.from.objects("apdus", pisn.MaxIEs) {
		e.inside(o, func() {
			apdu := e.readAPDU(pisn.QSIG)
			b.EndFacility(append(b.BeginFacility(headerFor(apdu)), apdu...))
		})
	}
}
