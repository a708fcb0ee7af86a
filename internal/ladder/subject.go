package ladder

import (
	"cmp"
	"slices"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

// maxPerSubject bounds each list that a Subject keeps: legs, users and names.
const maxPerSubject = 64

// Kind says what a ladder is about.
type Kind string

// The kinds of ladder.
const (
	Call    Kind = "call"
	Request Kind = "ccbs"
	Other   Kind = "other" // what a link or a user sends outside calls and requests
)

// Subject is a call, a CCBS request, or a link or user for what belongs to neither.
type Subject struct {
	// Number counts the subjects of a Tracker from 1, in the order in which they began.
	Number int
	Kind   Kind

	about   string // the title of an Other
	parties parties
	last    time.Time
	ending  string
	drawn   bool // a Board has begun a ladder of it

	users   []isi.Address
	numbers []string // of PISN parties
	names   []name

	// Of a call.
	legs     []*leg
	answered bool
	group    bool
	request  *Subject // that it completes

	// Of a request.
	ccbsi  anfisiss.CCBSI
	callID isi.Opt[isi.CallID]
}

// party is a TETRA identity, or else a PISN number.
type party struct {
	id     isi.ITSI
	digits string
}

func (p party) String() string {
	if p.id != 0 {
		return p.id.String()
	}
	return cmp.Or(dissect.Printable(p.digits), "?")
}

type parties struct{ calling, called party }

func identities(calling, called isi.ITSI) parties {
	return parties{party{id: calling}, party{id: called}}
}

func numbers(calling, called pisn.Number) parties {
	return parties{party{digits: string(calling.Digits)}, party{digits: string(called.Digits)}}
}

func (p parties) identified() bool { return p.calling.id != 0 || p.called.id != 0 }

// name is a call reference on a link, or without a link a handle of the home interface.
type name struct{ link, peer, text string }

// leg is a connection on one link, or a call's handle on the home interface.
type leg struct {
	subject  *Subject // on a shared leg, the last that used it
	shared   bool     // it is call-independent
	from, to string   // who set it up, and with whom
	link     string
	circuit  pisn.Circuit
	cleared  bool
}

func (s *Subject) title() string {
	switch {
	case s.Kind == Other:
		return s.about
	case s.Kind == Request:
		return "CCBS request of " + s.parties.calling.String() + " for " + s.parties.called.String()
	case s.parties == parties{}:
		return "Call of unknown parties"
	}
	return "Call from " + s.parties.calling.String() + " to " + s.parties.called.String()
}

func (s *Subject) outcome() string {
	switch {
	case s.answered && s.ending != "" && (!s.group || s.ended()): // a group call outlives a leg
		return "answered, " + s.ending
	case s.answered:
		return "answered"
	}
	return s.ending
}

// ended reports whether no more is to come but the last answers.
func (s *Subject) ended() bool {
	if s.Kind == Call {
		return !slices.ContainsFunc(s.legs, func(l *leg) bool { return !l.cleared })
	}
	return s.Kind == Other || s.ending != ""
}

// end keeps the first reason, which the other links only repeat.
func (s *Subject) end(how string) { s.ending = cmp.Or(s.ending, dissect.Printable(how)) }

// learn takes the parties. Identities displace numbers.
func (s *Subject) learn(p parties) {
	if s.parties == (parties{}) || p.identified() && (!s.parties.identified() || s.parties.called.id == 0) {
		s.parties = p
	}
	for _, each := range []party{p.calling, p.called} {
		if each.id != 0 {
			s.users = remember(s.users, each.id.Address())
		} else if each.digits != "" {
			s.numbers = remember(s.numbers, each.digits)
		}
	}
}

func remember[T comparable](list []T, item T) []T {
	if len(list) == maxPerSubject || slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}

// appendNewest appends an item and drops the oldest beyond the limit.
func appendNewest[T any](list []T, item T, limit int) []T {
	if len(list) >= limit {
		clear(list[:1])
		list = list[1:]
	}
	return append(list, item)
}

func (s *Subject) noteUsers(users []isi.Address) {
	for _, user := range users {
		s.users = remember(s.users, user)
	}
}

// sameUser takes an SSI alone to be any network's.
func sameUser(a, b isi.Address) bool {
	return a.SSI == b.SSI && (a.MNI == b.MNI || a.Type == isi.AddressSSI || b.Type == isi.AddressSSI)
}
