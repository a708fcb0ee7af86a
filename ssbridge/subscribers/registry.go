// Package subscribers knows which services each user and group may use, and
// where those who have migrated are.
package subscribers

import (
	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// Registry answers the services' questions about subscribers.
type Registry struct{ config Config }

// New returns a registry of the configured subscriptions.
func New(config Config) (*Registry, error) { return &Registry{config}, config.Check() }

// Configure replaces the configured subscriptions with ones that have passed Check.
func (r *Registry) Configure(config Config) { r.config = config }

// Attach implements ssbridge.Service.
func (r *Registry) Attach(*ssbridge.Node) {}

func (r *Registry) find(identity isi.ITSI) Block {
	for _, block := range r.config.Blocks {
		if block.First <= identity && identity <= block.Last {
			return block
		}
	}
	return Block{}
}

// Retention returns a user's or group's range for a basic service, if Call
// Retention is provided.
func (r *Registry) Retention(identity isi.ITSI, _ isi.BasicService) (Range, bool) {
	crt := r.find(identity).CRT
	return crt.Value, crt.Set
}

// Has reports whether CCBS or Include Call is provided to a user or group.
func (r *Registry) Has(identity isi.ITSI, service anfisiss.SSType) bool {
	block := r.find(identity)
	return service == anfisiss.CCBS && block.CCBS || service == anfisiss.IC && block.IC
}

// IsGroup reports whether an identity is known to be a group's.
func (r *Registry) IsGroup(identity isi.ITSI) bool { return r.find(identity).Group }

// CameFrom returns the SwMI that a home user has last returned from.
func (r *Registry) CameFrom(isi.ITSI) (isi.MNI, bool) { return 0, false }
