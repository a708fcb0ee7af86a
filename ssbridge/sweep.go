package ssbridge

import (
	"slices"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/rose"
)

// sweep answers and removes what no service has taken and the next leg cannot
// use (EN 300 392-9 clause 11). It reports whether the call may go on.
func (s *Signal) sweep() (goOn bool) {
	for i := 0; i < len(s.items); {
		if it := s.items[i]; s.To == nil || s.To.accepts(&it) {
			i++
		} else {
			s.remove(i)
			s.To.bounce(&it, "not supported here")
		}
	}
	return s.sweepOperations()
}

// accepts reports whether a PDU can go out on the leg, its link's policy apart.
func (l *Leg) accepts(it *item) bool {
	ss, isSS := it.pdu.(anfisiss.PDU)
	switch {
	case it.source == fromGateway, it.source == fromLink && l.Is(ISI):
		return true
	case it.source == fromHome && isSS && !generic(ss):
		return !l.node.hooks.runs(ss.Service()) && !l.Protocol().PISN()
	case it.source == fromHome:
		return true
	case l.Is(Home):
		return l.node.homeTakes(it)
	}
	// A PISN has no use for floor control and the like, which is no fault of theirs.
	return !it.fault.Set && (isSS && generic(ss) || !isSS && it.pdu.Entity() <= isi.EntityISIGC)
}

// homeTakes reports whether a peer's PDU that the gateway does not use is for the home SwMI.
func (n *Node) homeTakes(it *item) bool {
	if it.fault.Set {
		return false
	}
	if ss, ok := it.pdu.(anfisiss.PDU); ok {
		return generic(ss) || slices.Contains(n.config.HomeServices, ss.Service())
	}
	entity := it.pdu.Entity()
	return basicEntity(entity) || entity == isi.EntityISISD && n.config.HomeShortData
}

// basicEntity reports whether an entity is one that no policy bars.
func basicEntity(e isi.Entity) bool { return e >= isi.EntityISIMM && e <= isi.EntityISIGC }

// generic reports whether an SS PDU is itself a refusal, which is never refused.
func generic(pdu anfisiss.PDU) bool {
	switch pdu.(type) {
	case *anfisiss.NotSupported, *anfisiss.ActionNotSupported, *anfisiss.ISIProblem:
		return true
	}
	return false
}

// carries reports whether the link's policy lets a PDU cross it.
func (k *link) carries(pdu isi.PDU) bool {
	if ss, ok := pdu.(anfisiss.PDU); ok {
		return k.Permits(ss.Service())
	}
	return !k.Services.Set || basicEntity(pdu.Entity())
}

// bar removes from a signal what the policy of the leg's link keeps from leaving.
func (l *Leg) bar(s *Signal) {
	for i := 0; l.link.Services.Set && l.Is(ISI) && i < len(s.items); {
		if it := s.items[i]; l.link.carries(it.pdu) {
			i++
		} else {
			s.remove(i)
			l.bounce(&it, "barred on link "+l.link.Name)
		}
	}
}

// bounce tells the sender of a PDU that it has not gone out on the leg.
func (l *Leg) bounce(it *item, why string) {
	sender := l.Other()
	ss, isSS := it.pdu.(anfisiss.PDU)
	switch {
	case it.source == fromLink:
		sender.refuseInvoke(it, why)
	case !sender.Is(Home) || isSS && generic(ss):
	case !isSS:
		sender.Report(EventUndelivered, it.pdu.Name()+" is "+why)
	case it.source == fromHome:
		sender.Report("", why, l.node.notSupported(ss))
	default:
		sender.Report("", why, &anfisiss.NotSupported{Of: ss.Service()})
	}
}

// refuseInvoke gives a peer the error or Reject that its PDU calls for.
func (l *Leg) refuseInvoke(it *item, why string) {
	invoke := rose.APDU{ID: it.id}
	switch {
	case it.fault.Set:
		l.answer(invoke.ReturnError(it.fault.Value.Code()), it.pdu.Name()+" is damaged")
	case it.pdu.Entity() == isi.EntityISISS:
		l.answer(invoke.ReturnError(isi.ErrorRequestNotSupported.Code()), it.pdu.Name()+" is "+why)
	default:
		l.answer(invoke.Reject(rose.UnrecognisedOperation), it.pdu.Name()+" is "+why)
	}
}

// notSupported returns the answer to a home user's SS PDU that nobody takes.
func (n *Node) notSupported(pdu anfisiss.PDU) isi.PDU {
	if !n.hooks.runs(pdu.Service()) {
		return &anfisiss.NotSupported{Of: pdu.Service()}
	}
	bits, _ := isi.Encode(pdu) // checked when it came
	header, _ := isi.ReadHeader(isi.LayerSS, bits)
	return &anfisiss.ActionNotSupported{Of: pdu.Service(), Action: anfisiss.Action(header.Type)}
}
