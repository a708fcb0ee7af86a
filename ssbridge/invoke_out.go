package ssbridge

import (
	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

// invocation is what a link remembers of an Invoke, in case it fails. That outlasts
// most calls, so it has no pointer to one: the collector would go through them all.
type invocation struct {
	leg       legSerial
	operation *rose.Code // on a PISN link
	name      string
	pdu       isi.PDU // unless it came from a link, which is told of a failure by id
	source    source
	id        rose.InvokeID // that the first sender used, if the source is a link
	resent    bool
}

// addInvokes adds one Facility element for each PDU of a signal, or for each
// Invoke that is passed on unchanged.
func (l *Leg) addInvokes(b *pisn.Builder, s *Signal, t pisn.MessageType) {
	l.used = true
	for i := range s.items {
		it := &s.items[i]
		if it.wire.Message != nil && i > 0 && s.items[i-1].serial == it.serial {
			continue
		}
		l.addInvoke(b, it, t, false)
	}
}

func (l *Leg) addInvoke(b *pisn.Builder, it *item, t pisn.MessageType, resent bool) {
	n, argument := l.node, it.wire
	if argument.Message == nil {
		entity := it.pdu.Entity()
		var err error
		if n.scratch, err = l.appendPDU(n.scratch[:0], it); err != nil {
			l.note(NoteProtocol, "encoding", err.Error())
			return
		}
		argument = isi.Argument{Source: entity, Destination: entity, Message: n.scratch}
	}
	header := &pisn.HeaderISI
	if t == pisn.MsgSetup && argument.Destination == isi.EntityISIGC {
		header = &pisn.HeaderISIGroupSetup
	}
	sent := invocation{leg: l.serial, name: it.pdu.Name(), source: it.source, id: it.id, resent: resent}
	if it.source != fromLink {
		sent.pdu = it.pdu
	}
	id := l.link.invokes.Invoke(n.now, sent)
	b.EndFacility(isi.AppendInvoke(b.BeginFacility(*header), id, &argument))
}

func (l *Leg) appendPDU(dst []byte, it *item) ([]byte, error) {
	switch {
	case it.pdu.Entity() != isi.EntityISISS:
		return isi.Append(dst, it.pdu)
	case it.routeing == 0:
		return anfisiss.AppendContainer(dst, l.form(), it.pdu)
	}
	bits, err := isi.Encode(it.pdu)
	if err != nil {
		return dst, err
	}
	container := anfisiss.Container{Form: l.form(), Routeing: it.routeing, PDUs: []isi.Bits{bits}}
	return container.Append(dst)
}

// takeFailure handles a ReturnError, Reject or ReturnResult on the ISI.
func (l *Leg) takeFailure(apdu *rose.APDU) {
	outcome := l.link.invokes.Receive(l.node.now, apdu)
	if outcome.Rejected {
		l.answer(outcome.Reject, "a "+apdu.Kind.String()+" that is not awaited")
	}
	sent := outcome.Context
	if !outcome.Failed || sent.leg != l.serial {
		return
	}
	l.noteAPDU(NoteROSEError, apdu, "for "+sent.name)
	code, _ := isi.ErrorCodeOf(apdu.Code)
	rejected := apdu.Kind == rose.Reject
	unsupported := code == isi.ErrorRequestNotSupported || rejected && apdu.Problem == rose.UnrecognisedOperation
	damaged := rejected || code == isi.ErrorIncompleteTetraPDU || code == isi.ErrorInvalidInfoElement
	switch {
	case sent.source == fromLink:
		relayed := *apdu
		relayed.ID = sent.id
		l.Other().answer(relayed, "passed back from link "+l.link.Name)
	case !unsupported && damaged && !sent.resent && l.live():
		b := l.begin(pisn.MsgFacility)
		l.addInvoke(&b, &item{pdu: sent.pdu, source: sent.source}, pisn.MsgFacility, true)
		_ = l.link.emit(&b) // it fitted before
	default:
		l.reportFailure(sent, unsupported)
	}
}

// reportFailure tells whoever sent a PDU that the peer would not take it.
func (l *Leg) reportFailure(sent invocation, unsupported bool) {
	m := HomeMessage{Event: EventUndelivered, Reason: "the peer refused " + sent.name}
	if ss, ok := sent.pdu.(anfisiss.PDU); ok && unsupported {
		m.Event, m.PDUs = "", PDUs{&anfisiss.NotSupported{Of: ss.Service()}}
	} else if ok {
		m.Event, m.PDUs = "", PDUs{&anfisiss.ISIProblem{Of: ss.Service()}}
	}
	switch {
	case l.Other().Is(Home):
		l.Other().Report(m.Event, m.Reason, m.PDUs...)
	case l.peer == nil:
	case sent.source == fromHome:
		m.From = l.peer.mni
		l.node.TellHome(m)
	default:
		for _, service := range l.node.hooks.watchers {
			service.Refused(l.peer.mni, sent.pdu, unsupported)
		}
	}
}
