// Package wake is a whole supplementary service, made up to show how one is
// added: a user makes another's radio ring, in whichever SwMI that is.
package wake

import (
	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

//go:generate go run github.com/isigw/isigw/isi/gen

// Ring asks for a radio to ring.
//
//isi:pdu wake.ring layer=isiss service=47 type=5 basis=P
type Ring struct {
	Calling isi.ITSI `isi:"default=0"`
	Called  isi.ITSI
	Loud    bool
	Extra   isi.Extra
}

// Service is the service at one node.
type Service struct{ node *ssbridge.Node }

// Attach implements ssbridge.Service.
func (v *Service) Attach(n *ssbridge.Node) { v.node = n }

// FromUser implements ssbridge.UserService.
func (v *Service) FromUser(user isi.ITSI, pdu anfisiss.PDU) bool {
	ring, ours := pdu.(*Ring)
	if !ours {
		return false
	}
	to := ssbridge.Remote{MNI: v.node.Locate(ring.Called)}
	if v.node.SendTo(to, &Ring{Calling: user, Called: ring.Called, Loud: ring.Loud}) != ssbridge.Sent {
		v.node.TellUser(user, &anfisiss.ISIProblem{Of: ring.Service()})
	}
	return true
}

// FromPeer implements ssbridge.PeerService.
func (v *Service) FromPeer(_ ssbridge.Remote, pdu isi.PDU) bool {
	ring, ours := pdu.(*Ring)
	if ours {
		v.node.TellUser(ring.Called, ring)
	}
	return ours
}
