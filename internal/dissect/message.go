package dissect

import (
	"errors"
	"fmt"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

// Message is a decoded message. Treat it as read-only; it may then be shown from
// several goroutines at once.
type Message struct {
	// Record holds the octets and, for a captured message, where and when it was seen.
	capture.Record
	Layer      Layer
	Connection Connection
	// PSS1 is the header and the elements. In the Facility layer it has only elements.
	PSS1 pisn.Message
	// APDUs are those of all Facility elements, in order.
	APDUs []APDU
	// Joined is the whole message that this last SEGMENT completes, or nil.
	Joined *Message

	bits      int   // the length of a TETRA PDU
	pdu       tetra // of a TETRA layer
	note      []byte
	err       error // the first fault
	unreadErr error // why the whole message, or PSS1.Rest, is not decoded
	unread    bool  // nothing of it is decoded
}

// Decode reads one message whose connection is not known. It aliases b.
func Decode(layer Layer, b isi.Bits) *Message {
	m := &Message{Record: capture.Record{Data: b.Bytes}, Layer: layer, bits: b.Len}
	if m.split(); m.opensConnection() {
		m.Connection.Form = formOf(&m.PSS1)
	}
	m.readContents()
	return m
}

// Clone returns a copy that shares no memory with m.
func (m *Message) Clone() *Message {
	c := &Message{Record: m.Record.Clone(), Layer: m.Layer, Connection: m.Connection, bits: m.bits}
	c.split()
	c.readContents()
	if m.Joined != nil {
		c.Joined = m.Joined.Clone()
	}
	return c
}

// Err returns the first fault in the message, which names its field, or nil.
func (m *Message) Err() error {
	if m.err == nil && m.Joined != nil {
		return m.Joined.err
	}
	return m.err
}

// Complete reports whether every field could be read. That is so without a fault, and
// also if the only one is that a tetraMessage goes on behind its PDU.
func (m *Message) Complete() bool {
	err := m.Err()
	return err == nil || m.Layer < SS && isSurplus(err)
}

// PDUs returns the TETRA PDUs that decoded, in order, those of a home message too.
func (m *Message) PDUs() []isi.PDU {
	var pdus []isi.PDU
	for _, t := range m.tetraPDUs() {
		if t.pdu != nil {
			pdus = append(pdus, t.pdu)
		}
	}
	return pdus
}

func (m *Message) tetraPDUs() []tetra {
	switch {
	case m.Kind != capture.PSS1:
		return m.Home().pdus
	case m.Joined != nil:
		return m.Joined.tetraPDUs()
	case m.Layer >= SS:
		return []tetra{m.pdu}
	}
	var all []tetra
	for i := range m.APDUs {
		all = append(all, m.APDUs[i].pdus...)
	}
	return all
}

func (m *Message) opensConnection() bool {
	return m.Kind == capture.PSS1 && (m.PSS1.Type == pisn.MsgSetup || m.PSS1.Type == pisn.MsgRegister)
}

// formOf tells from the message that opens a connection which container it carries.
func formOf(setup *pisn.Message) isi.Opt[anfisiss.Form] {
	switch bearer, err := setup.Bearer(); {
	case setup.Type == pisn.MsgRegister || err == nil && bearer.CallIndependent():
		return isi.Some(anfisiss.CallIndependent)
	case err == nil:
		return isi.Some(anfisiss.CallRelated)
	}
	return isi.Opt[anfisiss.Form]{}
}

// split reads as much as does not depend on the connection.
func (m *Message) split() {
	m.PSS1 = pisn.Message{IEs: m.PSS1.IEs[:0]}
	m.APDUs, m.Joined, m.err, m.unreadErr, m.unread = m.APDUs[:0], nil, nil, nil, false
	switch {
	case m.Kind != capture.PSS1:
		m.giveUp(m.readNote())
	case m.Layer >= SS:
	case len(m.Data) == 0:
		m.giveUp(errors.New("the message is empty"))
	case m.Layer == PSS1:
		if m.unreadErr = m.PSS1.Decode(m.Data); m.unreadErr != nil && pisn.CauseFor(m.unreadErr) == 0 {
			m.giveUp(m.unreadErr)
		}
	case m.Layer == Facility && m.Data[0] != byte(pisn.IEFacility):
		m.giveUp(fmt.Errorf("facility: identifier at octet 0: %02X, not 1C", m.Data[0]))
	case m.Layer == Facility:
		m.unreadErr = m.PSS1.DecodeIEs(m.Data)
	}
}

func (m *Message) giveUp(err error) {
	m.unreadErr, m.unread = err, err != nil
}

func (m *Message) readContents() {
	switch {
	case m.unread || m.Kind != capture.PSS1:
	case m.Layer >= SS:
		m.pdu = readTETRA(m.Layer.tetra(), isi.Entity(m.Layer.tetra()), isi.Bits{Bytes: m.Data, Len: m.bits})
		m.fault(m.pdu.err)
		m.fault(m.pdu.carriedFault())
	case m.Layer == ROSE:
		m.readAPDUs(&pisn.Facility{FacilityHeader: pisn.HeaderISI, APDUs: m.Data}, 0)
	default:
		m.readElements()
	}
	m.fault(m.unreadErr)
}

func (m *Message) readElements() {
	for i, ie := range m.PSS1.IEs {
		if ie.ID != pisn.IEFacility {
			m.fault(elementOf(ie.ID).check(ie))
		} else if f, err := ie.Facility(); err != nil {
			m.fault(err)
		} else {
			m.readAPDUs(&f, i)
		}
	}
}

func (m *Message) fault(err error) {
	if m.err == nil || err != nil && isSurplus(m.err) && !isSurplus(err) {
		m.err = err
	}
}

// isSurplus reports whether the fault lies behind the last field of a TETRA PDU.
func isSurplus(err error) bool {
	e, ok := errors.AsType[*isi.DecodeError](err)
	return ok && e.Field == ""
}

// apdusOf returns the APDUs of the element with this index.
func (m *Message) apdusOf(element int) []APDU {
	from := 0
	for from < len(m.APDUs) && m.APDUs[from].element < element {
		from++
	}
	to := from
	for to < len(m.APDUs) && m.APDUs[to].element == element {
		to++
	}
	return m.APDUs[from:to]
}
