package ssbridge

import (
	"errors"
	"math"
	"slices"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

// readFacilities puts the PDUs and operations of a message into a signal, and
// deals with the errors and Rejects among them.
func (l *Leg) readFacilities(m *pisn.Message, s *Signal) {
	count := 0
	for ie := range m.All(pisn.IEFacility) {
		facility, err := ie.Facility()
		if err != nil {
			if l.link.mayComplain() {
				l.note(NoteProtocol, "facility", err.Error())
			}
			continue
		}
		for rest := facility.APDUs; len(rest) > 0 && facility.NetworkProfile == 0; count++ {
			var apdu rose.APDU
			switch rest, err = apdu.Decode(rest); {
			case err != nil:
				l.answerFault(err)
			case apdu.Kind == rose.Invoke && max(count, len(s.items)) >= MaxPDUs:
				l.answer(apdu.Reject(rose.ResourceLimitation), "too many PDUs in one message")
			case count >= MaxPDUs:
			case l.PISN():
				l.takeFromPISN(s, &apdu, facility.Interpretation)
			case apdu.Kind != rose.Invoke:
				l.takeFailure(&apdu)
			case apdu.Code == isi.Operation:
				l.takeInvoke(s, &apdu)
			case facility.Interpretation != pisn.DiscardUnknown:
				l.answer(apdu.Reject(rose.UnrecognisedOperation), "operation "+apdu.Code.String())
			}
		}
	}
}

// takeInvoke files the PDUs of an ISI operation. A damaged one is kept as bits:
// only an end node answers it.
func (l *Leg) takeInvoke(s *Signal, apdu *rose.APDU) {
	l.node.serial = l.node.serial%math.MaxUint32 + 1
	it := item{source: fromLink, id: apdu.ID, serial: l.node.serial}
	if err := it.wire.DecodeInvoke(apdu); err != nil {
		l.answerFault(err)
		return
	}
	entity, first := it.wire.Destination, len(s.items)
	var err error
	if entity == isi.EntityISISS {
		err = l.takeContainer(s, it)
	} else if it.pdu, err = isi.Decode(entity, it.wire.Message); err == nil {
		s.items = append(s.items, it)
	}
	if err != nil {
		it.pdu, it.fault = &isi.Raw{Of: entity, Bits: isi.Octets(it.wire.Message).Clone()}, faultOf(err)
		s.items = append(s.items, it)
	}
	for i := first; i < len(s.items); {
		if barred := s.items[i]; l.link.carries(barred.pdu) {
			i++
		} else {
			s.remove(i)
			l.refuseInvoke(&barred, "barred on link "+l.link.Name)
		}
	}
}

func (l *Leg) takeContainer(s *Signal, it item) error {
	container := &l.node.container
	if err := container.Decode(l.form(), it.wire.Message); err != nil {
		return err
	}
	if container.Form == anfisiss.CallRelated {
		it.routeing = container.Routeing
	}
	for _, bits := range container.PDUs {
		var err error
		if it.pdu, err = anfisiss.Decode(bits); err != nil {
			it.pdu = &anfisiss.Unknown{Bits: bits.Clone()}
		}
		it.fault = faultOf(err)
		s.items = append(s.items, it)
	}
	return nil
}

func (l *Leg) form() anfisiss.Form {
	if l.independent {
		return anfisiss.CallIndependent
	}
	return anfisiss.CallRelated
}

func faultOf(err error) isi.Opt[isi.ErrorCode] {
	if err == nil {
		return isi.Opt[isi.ErrorCode]{}
	}
	if e, ok := errors.AsType[*isi.DecodeError](err); ok && e.Incomplete {
		return isi.Some(isi.ErrorIncompleteTetraPDU)
	}
	return isi.Some(isi.ErrorInvalidInfoElement)
}

func (l *Leg) answerFault(err error) {
	if e, ok := errors.AsType[*rose.DecodeError](err); ok {
		if reject, due := e.Reply(); due {
			l.answer(reject, err.Error())
		}
	}
}

// answer sends an error or a Reject, at most ErrorRate a second on one link. For
// the message being received, it rides in the next one that goes back.
func (l *Leg) answer(apdu rose.APDU, why string) {
	n := l.node
	sameInvoke := func(other rose.APDU) bool { return other.ID == apdu.ID && other.NoID == apdu.NoID }
	waits := n.answering == l
	if l.state == pisn.StateNull || waits && (len(n.answers) >= maxAnswers || slices.ContainsFunc(n.answers, sameInvoke)) ||
		!l.link.mayComplain() {
		return
	}
	l.noteAPDU(NoteROSEAnswer, &apdu, why)
	if waits {
		n.answers = append(n.answers, apdu)
	} else if l.live() {
		b := l.begin(pisn.MsgFacility)
		b.Facility(l.link.answerHeader(), &apdu)
		_ = l.link.emit(&b) // noted there
	}
}

// maxAnswers keeps the answers to one message within a D channel's frame.
const maxAnswers = 8

func (n *Node) flushAnswers() {
	if len(n.answers) > 0 && n.answering.live() {
		n.answering.sendBare(pisn.MsgFacility)
	}
	n.answering, n.answers = nil, n.answers[:0]
}

func (l *Leg) noteAPDU(kind NoteKind, apdu *rose.APDU, why string) {
	code := "error"
	if apdu.Kind == rose.Reject {
		code = "reject"
		why += ": " + apdu.Problem.String()
	} else if known, ok := isi.ErrorCodeOf(apdu.Code); ok && l.Is(ISI) {
		code = known.String()
	} else {
		why += ": error " + apdu.Code.String()
	}
	l.note(kind, code, why)
}
