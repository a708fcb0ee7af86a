package mobility

import (
	"slices"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// exchange is the home side's state of PROFILE UPDATE and then SS-PROFILE UPDATE.
type exchange struct {
	// offered is what was last sent, and granted what the answers leave of it.
	offered, granted subscribers.Profile
	basicDone        bool
	// recovery says that nothing has changed, but the peer may have lost the profile.
	recovery bool
	losses   uint32 // the peer's, when the profile was sent
}

func (s *stay) networks() isi.Opt[isi.Networks] {
	return isi.Some(isi.Networks{Home: s.user.MNI(), Visited: s.peer.mni})
}

func (s *stay) opening() isi.PDU {
	v := s.peer.v
	if s.ended {
		pdu := v.releasePDU(s.user, s.number, v.node.Locate(s.user))
		pdu.InvokeID, pdu.Group = s.invokeID, s.profile().Group
		return pdu
	}
	p := s.profile()
	s.exchange = exchange{offered: p, granted: p, recovery: s.recovery, losses: s.peer.losses}
	pdu := &isi.MMProfileUpdate{
		InvokeID: s.invokeID, SSI: s.user.SSI(), Networks: s.networks(), Group: p.Group,
		Services: information(p), Recovery: s.recovery, Proprietary: rangesOf(s.number, p),
	}
	switch {
	case !slices.ContainsFunc(services[:], p.Has):
	case p.Group: // table 18 has no "after" for groups
		pdu.Indicator = isi.UpdateBeforeApproval
	default:
		pdu.Indicator = isi.UpdateAfterApproval
	}
	return pdu
}

// releasePDU tells a SwMI that a user is now in another. To one that does not
// know the proprietary element, it is a profile without services.
func (v *Service) releasePDU(user isi.ITSI, number stayNumber, where isi.MNI) *isi.MMProfileUpdate {
	return &isi.MMProfileUpdate{
		SSI: user.SSI(), Networks: isi.Some(isi.Networks{Home: v.node.MNI(), Visited: where}),
		Services: information(subscribers.Profile{}), Proprietary: extension{kind: departure, stay: number, to: where}.bits(),
	}
}

// answered gives an answer to the stay that awaits it, and reports whether it
// is to any exchange of this service, even one that is over.
func (v *Service) answered(from ssbridge.Remote, ssi isi.SSI, invokeID uint16, proprietary isi.Opt[isi.Bits], take func(*stay)) bool {
	s := v.stayAt(isi.NewITSI(v.node.MNI(), ssi), from.MNI)
	if s != nil && s.awaits(invokeID) && from.Authentic() {
		take(s)
		return true
	}
	_, ours := parseExtension(proprietary)
	return ours || s != nil && invokeID != 0 && (invokeID == s.invokeID || invokeID == s.previousID)
}

func (s *stay) basicResponse(pdu *isi.MMProfileUpdateResponse) {
	if s.ended {
		s.release()
		return
	}
	if s.basicDone {
		return
	}
	s.basicDone = true
	for _, answer := range pdu.Services.Value {
		if answer.Status != isi.SSResponseSupported {
			s.granted = without(s.granted, answer.Service)
		}
	}
	profiles := originalProfiles(s.granted)
	if profiles == nil {
		s.settle(false)
		return
	}
	s.send(&isi.MMSSProfileUpdate{
		InvokeID: s.invokeID, SSI: s.user.SSI(), Networks: s.networks(), Group: s.offered.Group,
		Recovery: s.recovery, Profiles: profiles, Proprietary: rangesOf(s.number, s.granted),
	})
}

func (s *stay) ssResponse(pdu *isi.MMSSProfileUpdateResponse) {
	if s.ended || !s.basicDone {
		return
	}
	if x, ok := parseExtension(pdu.Proprietary); ok && x.kind == ranges && s.granted.Has(anfisiss.CRT) {
		s.granted.CRT = x.crt
	}
	for _, service := range pdu.NotSupported {
		s.granted = without(s.granted, service)
	}
	redefined := false
	for _, answer := range pdu.Profiles {
		redefined = redefined || answer.Status != isi.ProfileAccepted
		switch said, ok := readContents(answer.Service, answer.Contents.Value); {
		case answer.Status == isi.ProfileFailed, answer.Status == isi.ProfileRedefinedSent && ok && !said.provided:
			s.granted = without(s.granted, answer.Service)
		case answer.Status == isi.ProfileRedefinedSent && ok && answer.Service == anfisiss.CRT:
			s.granted = capped(s.granted, said.highest)
		}
	}
	s.settle(redefined)
}

// settle ends an exchange that has succeeded. One that only confirms what the
// home SwMI has heard before is not reported.
func (s *stay) settle(redefined bool) {
	s.finish(idle)
	event := EventAccepted
	if redefined || s.granted != s.offered {
		event = EventRedefined
	}
	if !s.recovery || event != EventAccepted {
		s.report(ssbridge.NoteService, s.granted.Notice(s.user, event))
	}
}

func (s *stay) rejected(cause isi.ProfileRejectCause) {
	if s.ended && cause == isi.ProfileRejectTemporary && s.tries == maxTries-1 {
		s.finish(failed) // its store still has him, so it must be told again
		return
	}
	switch why := "it has rejected the profile: " + cause.String(); cause {
	case isi.ProfileRejectTemporary, isi.ProfileRejectNotReceived, isi.ProfileRejectUnknownError:
		s.retry(why)
	default:
		s.giveUp(EventRejected, why)
	}
}

// giveUp leaves the user located in the visited SwMI, so that calls still reach him.
func (s *stay) giveUp(event ssbridge.HomeEvent, why string) {
	switch {
	case s.ended:
		s.release()
		return
	case event == EventFailed:
		s.finish(failed)
	default:
		s.finish(idle)
	}
	s.report(ssbridge.NoteRefused, ssbridge.HomeMessage{User: s.user, Group: s.offered.Group, Event: event, Reason: why})
}

func (s *stay) report(kind ssbridge.NoteKind, m ssbridge.HomeMessage) {
	m.From = s.peer.mni
	s.peer.v.note(kind, s.user, string(m.Event), "SwMI "+m.From.String()+": "+m.Reason)
	s.peer.v.node.TellHome(m)
}
