package crt

import (
	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/ssbridge"
)

// fromISI reads a peer's value, held to the link's limit (clauses 5.4.2.2 to
// 5.4.2.4). In transit its PDU goes on, untouched unless it has to change. A
// peer speaks only for its own side, whichever of the two PDUs it sends.
func (v *Service) fromISI(s *ssbridge.Signal) (crv value) {
	for pdu := range s.All() {
		given, ok := pdu.(*anfisiss.CRTISIForward)
		backward, isBackward := pdu.(*anfisiss.CRTISIBackward)
		if isBackward {
			given = (*anfisiss.CRTISIForward)(backward)
		} else if !ok {
			continue
		}
		crv = isi.Some(v.withinLimit(s, given.CRV))
		if crv.Value == given.CRV && isBackward == s.Backward {
			continue
		}
		granted := *given
		if granted.CRV = crv.Value; s.Backward {
			s.Replace(pdu, (*anfisiss.CRTISIBackward)(&granted))
		} else {
			s.Replace(pdu, &granted)
		}
	}
	frozen := crv.Set && v.frozen(s)
	if frozen || crv.Set && !s.To.Is(ssbridge.ISI) {
		discard(s)
	}
	if frozen {
		return value{}
	}
	return crv
}

// withinLimit holds a value to that of the link that it came on, and notes if that lowers it.
func (v *Service) withinLimit(s *ssbridge.Signal, asked anfisiss.CRV) anfisiss.CRV {
	link := s.From.Link()
	granted := min(asked, link.MaxCRV.Or(anfisiss.CRVTotal))
	if granted != asked {
		v.note(s, ssbridge.NoteService, string(EventAdjusted), "link "+link.Name+" has max_crv "+granted.String()+", so "+asked.String()+" is lowered to that")
	}
	return granted
}

// fromPISN reads a callProtectionRequest, which counts only while the call is
// being established (clause 5.5.2).
func (v *Service) fromPISN(s *ssbridge.Signal) value {
	if !s.From.Is(ssbridge.QSIG) {
		return value{}
	}
	s.TakeAnswer(pisn.OpProtectionRequest) // a refusal leaves the call as it is
	link := s.From.Link()
	invoke, ok := s.TakeInvoke(pisn.OpProtectionRequest)
	if !ok || s.Kind != ssbridge.Setup && s.Kind != ssbridge.Connect || !link.Permits(anfisiss.CRT) {
		return value{}
	}
	var request pisn.ProtectionRequest
	if err := request.Decode(&invoke); err != nil {
		s.Mistyped(err)
		return value{}
	}
	return isi.Some(v.withinLimit(s, link.Protection.Or(pisn.DefaultProtectionMap).CRV(request.Level)))
}

// toPISN asks for protection in SETUP, and in CONNECT if the called side's level is higher.
func toPISN(s *ssbridge.Signal) {
	link := s.To.Link()
	levels := link.Protection.Or(pisn.DefaultProtectionMap)
	forward, backward := s.Call.Retention(false), s.Call.Retention(true)
	request := pisn.ProtectionRequest{Level: levels.Level(s.Call.CRV())}
	due := s.Kind == ssbridge.Setup && forward.Set ||
		s.Kind == ssbridge.Connect && backward.Set && request.Level > levels.Level(forward.Value)
	if due && link.Permits(anfisiss.CRT) {
		s.Invoke(pisn.OpProtectionRequest, request.Append(nil))
	}
}
