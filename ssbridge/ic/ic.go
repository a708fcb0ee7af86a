// Package ic is Include Call (EN 300 392-11-17) at the served user's SwMI: it
// sets up a second call to the party that a user in a call wants included, and
// on its answer tells the home SwMI to join the two. The SwMIs of the other
// parties need no more than basic call control.
package ic

import (
	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// DefaultMaxIncluded is the default of [Config.MaxIncluded].
const DefaultMaxIncluded = 8

// Config holds the operator's choices.
type Config struct {
	// Disabled makes the SwMI one that does not support the service.
	Disabled bool
	// MaxIncluded is the most parties that one call may have included or be calling.
	MaxIncluded int
}

// Service is Include Call at one node.
type Service struct {
	config      Config
	node        *ssbridge.Node
	subscribers *subscribers.Registry
	conferences map[*ssbridge.Leg]*conference // by each of their legs
	inclusions  map[*ssbridge.Call]*inclusion // by their second call, until it is answered
}

// conference is a call that a user has had, or is having, parties included in.
type conference struct {
	served isi.ITSI
	// legs are the home legs to be joined, the original call's first.
	legs    []*ssbridge.Leg
	pending []*inclusion
}

// inclusion is one invocation whose party has not answered yet.
type inclusion struct {
	conference  *conference
	target      anfisiss.ICIncluded
	call        *ssbridge.Call
	unsupported bool // the way to the party bars the service
}

// New returns the service.
func New(config Config, registry *subscribers.Registry) *Service {
	return &Service{
		config: config, subscribers: registry,
		conferences: map[*ssbridge.Leg]*conference{}, inclusions: map[*ssbridge.Call]*inclusion{},
	}
}

// Configure replaces the configuration.
func (v *Service) Configure(config Config) { v.config = config }

// Attach implements ssbridge.Service.
func (v *Service) Attach(n *ssbridge.Node) { v.node = n }

// Type implements ssbridge.CallService.
func (*Service) Type() anfisiss.SSType { return anfisiss.IC }

// Conferences returns how many legs belong to calls with an inclusion, made or pending.
func (v *Service) Conferences() int { return len(v.conferences) + len(v.inclusions) }

// Pass implements ssbridge.CallService.
func (v *Service) Pass(s *ssbridge.Signal) {
	if len(v.inclusions) > 0 {
		if pending := v.inclusions[s.Call]; pending != nil {
			v.follow(pending, s)
		}
	}
	if s.Kind == ssbridge.Clear && len(v.conferences) > 0 {
		v.leave(s.Call.In)
		v.leave(s.Call.Out)
	}
	if !s.From.Is(ssbridge.Home) {
		return
	}
	for _, invoke := range ssbridge.TakeAll[*anfisiss.ICInvoke](s) {
		v.invoke(s, invoke)
	}
	for _, cancel := range ssbridge.TakeAll[*anfisiss.ICCancel](s) {
		leg := s.From
		v.node.Defer(func() { v.cancel(leg, (*anfisiss.ICIncluded)(cancel)) })
	}
}

func (v *Service) note(kind ssbridge.NoteKind, c *ssbridge.Call, code, why string) {
	v.node.Note(ssbridge.Note{Kind: kind, Service: "ic", Call: c.ID(), Calling: c.Calling, Called: c.Called, Code: code, Why: why})
}
