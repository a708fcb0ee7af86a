package ssbridge

import (
	"fmt"
	"slices"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

// maxPDUOctets is the longest PDU that fits a Facility element with all around it.
const maxPDUOctets = 210

// homeSide is the state of the home interface.
type homeSide struct {
	attached, everAttached, congested bool
	legs                              map[string]*Leg   // by handle
	newest                            map[isi.ITSI]*Leg // of each user
	handles                           uint64            // how many the gateway has made
	outage                            Timer             // T309
}

// HomeAttached says that the home SwMI has connected. It is told which calls stand.
func (n *Node) HomeAttached(now time.Time) *Effects {
	return n.Do(now, func() {
		n.detachHome()
		n.Stop(&n.home.outage)
		n.home.attached = true
		if n.home.everAttached || len(n.calls) > 0 {
			n.listCalls()
		}
		n.home.everAttached = true
		for _, watcher := range n.hooks.home {
			watcher.HomeChanged(true)
		}
	})
}

// HomeDetached says that the home SwMI is gone. Its answered calls outlive that by T309.
func (n *Node) HomeDetached(now time.Time) *Effects { return n.Do(now, n.detachHome) }

func (n *Node) detachHome() {
	if !n.home.attached {
		return
	}
	n.home.attached, n.home.congested = false, false
	for _, watcher := range n.hooks.home {
		watcher.HomeChanged(false)
	}
	n.dropHomeCalls(false, "the home SwMI has detached")
	if len(n.home.legs) > 0 {
		n.Start(&n.home.outage, n.config.Timers.T309, ExpireFunc(func() { n.dropHomeCalls(true, "the home SwMI stayed away (T309)") }))
	}
}

func (n *Node) dropHomeCalls(answeredToo bool, why string) {
	for _, c := range n.sortedCalls() {
		for _, l := range [...]*Leg{c.In, c.Out} {
			if l.Is(Home) && (answeredToo || !c.Answered()) {
				l.lose(pisn.CauseTemporaryFailure, why)
			}
		}
	}
}

// HomeIsAttached reports whether messages reach the home SwMI.
func (n *Node) HomeIsAttached() bool { return n.home.attached }

// TellHome sends the home SwMI a message, and reports false if it is not attached.
func (n *Node) TellHome(m HomeMessage) bool {
	if n.home.attached {
		n.effects.Home = append(n.effects.Home, m)
	}
	return n.home.attached
}

// TellUser is TellHome for PDUs that are meant for a user, outside any call.
func (n *Node) TellUser(user isi.ITSI, pdus ...isi.PDU) bool {
	return n.TellHome(HomeMessage{User: user, PDUs: pdus})
}

// FromHome takes one message from the home SwMI. One that cannot be used is
// answered with an error and changes nothing. Its PDUs must not change afterwards.
func (n *Node) FromHome(now time.Time, m HomeMessage) *Effects {
	n.begin(now)
	if err := n.takeFromHome(&m); err != nil {
		n.effects.Home = append(n.effects.Home, m.Refusal(err))
	}
	return n.finish()
}

func (n *Node) takeFromHome(m *HomeMessage) (err error) {
	if m.PDUs, err = n.plainPDUs(m.PDUs); err != nil {
		return err
	}
	if err := m.checkFields(); err != nil {
		return err
	}
	switch {
	case !n.home.attached:
		return &FieldError{"", "the home SwMI is not attached"}
	case m.Event == EventList:
		n.listCalls()
	case m.Event != "":
		return &FieldError{"event", `the home SwMI can send only "list"`}
	case m.Call != "":
		return n.takeCallMessage(m)
	case m.To != 0:
		return n.takePeerMessage(m)
	case m.User != 0 && slices.ContainsFunc(m.PDUs, needsCall):
		return n.takeInUsersCall(m)
	case m.User != 0:
		return n.takeUserMessage(m)
	default:
		return &FieldError{"call", `a message needs "call", "user" or "to"`}
	}
	return nil
}

// plainPDUs decodes PDUs given as bits, takes the SS PDUs out of air interface
// PDUs, and checks that each could be sent.
func (n *Node) plainPDUs(given PDUs) (PDUs, error) {
	plain := make(PDUs, 0, len(given))
	for i, outer := range given {
		carried, onAir := anfisiss.Carried(outer)
		if !onAir {
			carried = given[i : i+1]
		}
		for _, pdu := range carried {
			pdu, err := n.plainPDU(pdu)
			if err != nil {
				return nil, &FieldError{pduField(i), err.Error()}
			}
			plain = append(plain, pdu)
		}
	}
	if len(plain) > MaxPDUs {
		return nil, &FieldError{"pdus", fmt.Sprintf("a message may have at most %d", MaxPDUs)}
	}
	return plain, nil
}

func (n *Node) plainPDU(pdu isi.PDU) (_ isi.PDU, err error) {
	if raw, ok := pdu.(*isi.Raw); ok && raw.Of == isi.EntityISISS {
		pdu, err = anfisiss.Decode(raw.Bits)
	} else if ok {
		pdu, err = isi.DecodeBits(raw.Of, raw.Bits)
	}
	if err != nil {
		return nil, err
	}
	_, isSS := pdu.(anfisiss.PDU)
	if entity := pdu.Entity(); entity == isi.EntityNone || entity == isi.EntityISISS && !isSS {
		return nil, fmt.Errorf("%s is no PDU of the ISI", pdu.Name())
	}
	if n.scratch, err = isi.Append(n.scratch[:0], pdu); len(n.scratch) > maxPDUOctets {
		return nil, fmt.Errorf("%s has %d octets, and %d fit a Facility element", pdu.Name(), len(n.scratch), maxPDUOctets)
	}
	return pdu, err
}

func (n *Node) takePeerMessage(m *HomeMessage) error {
	switch {
	case len(m.PDUs) == 0:
		return &FieldError{"pdus", "a message for another SwMI needs a PDU"}
	case n.routes.toSwMI[m.To].links == nil:
		return &FieldError{"to", "no link leads to " + m.To.String()}
	}
	for i, pdu := range m.PDUs {
		if ss, ok := pdu.(anfisiss.PDU); ok && n.hooks.runs(ss.Service()) {
			return &FieldError{pduField(i), "the gateway runs that service, and speaks for it to other SwMIs"}
		}
	}
	for _, pdu := range m.PDUs {
		if n.sendTo(Remote{MNI: m.To}, item{pdu: pdu, source: fromHome}) != Sent {
			n.undelivered(m.To, item{pdu: pdu, source: fromHome})
		}
	}
	return nil
}

// undelivered tells the home SwMI of its PDUs among those that have not reached a SwMI.
func (n *Node) undelivered(to isi.MNI, lost ...item) {
	for _, it := range lost {
		if it.source == fromHome {
			n.TellHome(HomeMessage{To: to, Event: EventUndelivered, Reason: "no link can take " + it.pdu.Name()})
		}
	}
}

func (n *Node) takeUserMessage(m *HomeMessage) error {
	news := m.State != "" || m.MigratedTo != 0
	switch {
	case m.State != "" && !slices.Contains([]UserState{Busy, Free, LeftArea, Incompatible}, m.State):
		return &FieldError{"state", "must be busy, free, left-area or incompatible"}
	case !news && len(m.PDUs) == 0:
		return &FieldError{"pdus", `a message about a user needs "pdus", "state" or "migrated_to"`}
	case m.MigratedTo != 0 && m.MigratedTo != n.MNI() && n.routes.toSwMI[m.MigratedTo].links == nil:
		return &FieldError{"migrated_to", "no link leads to " + m.MigratedTo.String()}
	}
	if i := slices.IndexFunc(m.PDUs, func(p isi.PDU) bool { return p.Entity() != isi.EntityISISS }); i >= 0 {
		return &FieldError{pduField(i), `only an SS PDU can come from a user outside a call; add "call" or "to"`}
	}
	for _, watcher := range n.hooks.home {
		if news {
			watcher.UserNews(m)
		}
	}
	for _, pdu := range m.PDUs {
		if ss := pdu.(anfisiss.PDU); !n.offerFromUser(m.User, ss) && !generic(ss) {
			n.TellUser(m.User, n.notSupported(ss))
		}
	}
	return nil
}

func (n *Node) offerFromUser(user isi.ITSI, pdu anfisiss.PDU) bool {
	return slices.ContainsFunc(n.hooks.users, func(s UserService) bool { return s.FromUser(user, pdu) })
}
