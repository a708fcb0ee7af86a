package load

import (
	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

// Writer makes the messages of one link without allocating. Each is valid until the next.
// It is given only PDUs that can be coded, and panics at any other.
type Writer struct {
	message, scratch []byte
	lastID           rose.InvokeID
}

// Setup returns the SETUP of a call. Without a circuit it leaves the choice to the gateway.
func (w *Writer) Setup(ref pisn.CallRef, from, to string, circuit pisn.Circuit, pdus ...isi.PDU) []byte {
	b := w.beginSetup(ref, from, to)
	if b.Bearer(pisn.BearerISI); circuit != 0 {
		b.Channel(circuit.Channel(true))
	}
	return w.finish(&b, anfisiss.CallRelated, pdus)
}

// Open returns the SETUP of a call-independent connection.
func (w *Writer) Open(ref pisn.CallRef, from, to string, pdus ...isi.PDU) []byte {
	b := w.beginSetup(ref, from, to)
	b.Bearer(pisn.BearerCallIndependent)
	b.Channel(pisn.ChannelCallIndependent)
	return w.finish(&b, anfisiss.CallIndependent, pdus)
}

func (w *Writer) beginSetup(ref pisn.CallRef, from, to string) pisn.Builder {
	b := pisn.NewBuilder(w.message[:0], ref, pisn.MsgSetup)
	b.SendingComplete()
	w.scratch = append(append(w.scratch[:0], from...), to...)
	b.CallingNumber(pisn.Number{Plan: pisn.PlanPrivate, Indicators: true, Digits: w.scratch[:len(from)]})
	b.CalledNumber(pisn.Number{Plan: pisn.PlanPrivate, Digits: w.scratch[len(from):]})
	return b
}

// Proceeding returns the CALL PROCEEDING that accepts a circuit.
func (w *Writer) Proceeding(ref pisn.CallRef, channel pisn.Channel) []byte {
	b := pisn.NewBuilder(w.message[:0], ref, pisn.MsgCallProceeding)
	if circuit, named := channel.Circuit(); named {
		b.Channel(circuit.Channel(true))
	}
	return w.finish(&b, anfisiss.CallRelated, nil)
}

// Message returns a message with nothing but PDUs.
func (w *Writer) Message(ref pisn.CallRef, t pisn.MessageType, form anfisiss.Form, pdus ...isi.PDU) []byte {
	b := pisn.NewBuilder(w.message[:0], ref, t)
	return w.finish(&b, form, pdus)
}

// Clearing returns a message with a cause.
func (w *Writer) Clearing(ref pisn.CallRef, t pisn.MessageType, cause pisn.CauseValue, pdus ...isi.PDU) []byte {
	b := pisn.NewBuilder(w.message[:0], ref, t)
	if b.Cause(pisn.Cause{Value: cause, Location: pisn.LocationPrivateLocal}); t == pisn.MsgStatus {
		b.CallState(pisn.StateNull)
	}
	return w.finish(&b, anfisiss.CallRelated, pdus)
}

func (w *Writer) finish(b *pisn.Builder, form anfisiss.Form, pdus []isi.PDU) []byte {
	for _, pdu := range pdus {
		entity := pdu.Entity()
		if entity == isi.EntityISISS {
			w.scratch = coded(anfisiss.AppendContainer(w.scratch[:0], form, pdu))
		} else {
			w.scratch = coded(isi.Append(w.scratch[:0], pdu))
		}
		w.lastID = w.lastID%(1<<15-1) + 1
		b.EndFacility(isi.AppendInvoke(b.BeginFacility(pisn.HeaderISI), w.lastID, &isi.Argument{Source: entity, Destination: entity, Message: w.scratch}))
	}
	w.message = coded(b.Finish())
	return w.message
}

func coded(octets []byte, err error) []byte {
	if err != nil {
		panic(err)
	}
	return octets
}

// eachPDU visits the PDUs of a type in a message, and passes over what it cannot read.
func eachPDU[P isi.PDU](m *pisn.Message, form anfisiss.Form, visit func(P)) {
	take := func(pdu isi.PDU, err error) {
		if wanted, ok := pdu.(P); ok && err == nil {
			visit(wanted)
		}
	}
	for ie := range m.All(pisn.IEFacility) {
		facility, err := ie.Facility()
		for rest := facility.APDUs; len(rest) > 0 && err == nil; {
			var apdu rose.APDU
			var argument isi.Argument
			var container anfisiss.Container
			switch rest, err = apdu.Decode(rest); {
			case err != nil || apdu.Kind != rose.Invoke || apdu.Code != isi.Operation || argument.DecodeInvoke(&apdu) != nil:
			case argument.Destination != isi.EntityISISS:
				take(isi.Decode(argument.Destination, argument.Message))
			case container.Decode(form, argument.Message) == nil:
				for _, bits := range container.PDUs {
					take(anfisiss.Decode(bits))
				}
			}
		}
	}
}

// causeOf names the cause of a clearing: TETRA's, or else that of PSS1.
func causeOf(m *pisn.Message) string {
	name := "no cause"
	if cause, err := m.Cause(); err == nil {
		name = cause.Value.String()
	}
	eachPDU(m, anfisiss.CallRelated, func(p *isi.ICDisconnect) { name = p.Cause.String() })
	return name
}
