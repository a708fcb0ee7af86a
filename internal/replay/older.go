package replay

import (
	"bytes"
	"slices"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/peer"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

// ager tells what a fresh core cannot know: the CCBS requests that were made before the
// capture, and all that follows from those or from an input that the capture has lost.
type ager struct {
	requesting map[isi.ITSI]bool // the users of requests that are made in the capture
	retained   map[isi.CallID]bool
	lost       map[*Call]bool
	// Of the input at hand: it is older, or it makes a request.
	inOlder, inRequest bool
}

// markOlder adds to the steps that their calls show to be older.
func markOlder(steps []Step, resumed bool) {
	a := ager{requesting: map[isi.ITSI]bool{}, retained: map[isi.CallID]bool{}, lost: map[*Call]bool{}}
	leading := true
	for i := range steps {
		s := &steps[i]
		if leading = leading && s.isOutput(); s.event != nil {
			a.inOlder, a.inRequest = false, false
			continue
		}
		m := s.Message()
		if c := s.Call; leading && c != nil && !peer.IsProbe(m) {
			c.opened, c.independent = false, c.independent || isIndependent(m)
			a.lost[c] = !c.independent
		}
		s.older = a.isOlder(s, m) || leading && !peer.IsProbe(m) || resumed && peer.IsListing(m)
		if !s.isOutput() {
			a.inOlder = s.older
		}
		if c := s.Call; s.older && c != nil && c.opened && peer.Opens(m) {
			if c.independent = isIndependent(m); c.independent {
				c.opened = false
			}
			a.lost[c] = !c.independent
		}
	}
}

func isIndependent(m *dissect.Message) bool {
	return m.Connection.Form == isi.Some(anfisiss.CallIndependent)
}

func (a *ager) isOlder(s *Step, m *dissect.Message) bool {
	if !s.isOutput() {
		a.inRequest = a.makesRequest(m)
	}
	users := usersOf(m)
	for _, user := range users {
		a.requesting[user] = a.requesting[user] || a.inRequest
	}
	older := s.older || a.lost[s.Call]
	if s.Call != nil && s.Call.independent { // what it carries may be new
		older = len(m.APDUs) == 0
	}
	for _, pdu := range m.PDUs() {
		switch p := pdu.(type) {
		case *anfisiss.CCBSCallInformationRetention:
			a.retained[p.CallID] = !older && !a.inOlder
			return older
		case *anfisiss.CCBSCallInformationRelease:
			return older || !a.retained[p.CallID]
		}
	}
	return older || len(users) > 0 && isOfRequest(m) && !slices.ContainsFunc(users, func(user isi.ITSI) bool { return a.requesting[user] })
}

func usersOf(m *dissect.Message) (users []isi.ITSI) {
	for _, address := range m.Users() {
		if user, _ := address.ITSI(0); address.Type == isi.AddressITSI {
			users = append(users, user)
		}
	}
	return users
}

func (a *ager) makesRequest(input *dissect.Message) bool {
	for i := range input.APDUs {
		apdu := &input.APDUs[i]
		if code := pisn.Normalise(apdu.Code); apdu.Kind == rose.Invoke && (code == pisn.OpCCBSRequest || code == pisn.OpTRequest) {
			return true
		}
	}
	return slices.ContainsFunc(input.PDUs(), func(pdu isi.PDU) bool {
		request, asks := pdu.(*anfisiss.CCBSRequest)
		_, monitors := pdu.(*anfisiss.CCBSMonitor)
		return monitors || asks && a.retained[request.CallID]
	})
}

func isOfRequest(m *dissect.Message) bool {
	switch {
	case m.Kind == capture.Event:
		return bytes.Contains(m.Data, []byte(`"service":"ccbs"`))
	case m.Kind == capture.Home && bytes.Contains(m.Data, []byte(`"watch":`)):
		return true
	}
	return slices.Contains(m.Services(), anfisiss.CCBS.String())
}
