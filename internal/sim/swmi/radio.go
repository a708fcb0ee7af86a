package swmi

import (
	"slices"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

// Busy reports whether the radio is engaged or in a call.
func (r *Radio) Busy() bool { return r.Engaged || len(r.calls) > 0 }

// SwMI returns the network that the radio is registered in.
func (r *Radio) SwMI() *SwMI { return r.at }

// Calls returns the radio's calls.
func (r *Radio) Calls() []*Call { return slices.Clone(r.calls) }

// Engage makes the radio busy, or no longer so.
func (r *Radio) Engage(engaged bool) {
	r.Engaged = engaged
	r.at.report(r.ITSI)
}

// Dial calls a user, with any SS PDUs.
func (r *Radio) Dial(called isi.ITSI, priority isi.Priority, pdus ...isi.PDU) *Call {
	c := r.at.newCall("", r)
	c.Send(append([]isi.PDU{&isi.ICSetup{Calling: r.ITSI, Called: called, Priority: priority, Hook: true, Duplex: true}}, pdus...)...)
	return c
}

// DialGroup calls a group, with any SS PDUs.
func (r *Radio) DialGroup(group isi.ITSI, priority isi.Priority, pdus ...isi.PDU) *Call {
	c := r.at.newCall("", r)
	c.inGroup = true
	setup := &isi.GCOriginatingSetup{Calling: r.ITSI, Called: group, Priority: priority, BasicService: groupService}
	c.Send(append([]isi.PDU{setup}, pdus...)...)
	return c
}

// AcceptRecall makes the CCBS call for a request that has been recalled.
func (r *Radio) AcceptRecall(ccbsi anfisiss.CCBSI) (*Call, error) {
	request, pdu, err := r.CCBS.Accept(ccbsi)
	if err != nil {
		return nil, err
	}
	if request.BasicService == groupService {
		return r.DialGroup(request.Called, request.Priority, pdu), nil
	}
	return r.Dial(request.Called, request.Priority, pdu), nil
}

// Send sends an SS PDU outside any call.
func (r *Radio) Send(pdu isi.PDU) {
	r.at.send(ssbridge.HomeMessage{User: r.ITSI, PDUs: ssbridge.PDUs{pdu}})
}

// Migrate registers the radio in another SwMI. The one that he leaves and his
// own both tell their gateways. What the old gateway still has to say reaches him.
func (r *Radio) Migrate(to, own *SwMI) {
	from := r.at
	r.at, to.radios[r.ITSI] = to, r
	news := ssbridge.HomeMessage{User: r.ITSI, MigratedTo: to.mni}
	if from.send(news); own != from {
		own.send(news)
	}
	from.report(r.ITSI)
	to.report(r.ITSI)
}

func (r *Radio) hear(pdus ssbridge.PDUs) {
	for _, pdu := range pdus {
		if r == nil || pdu.Entity() != isi.EntityISISS {
			continue
		}
		if r.CCBS.Receive(pdu); r.OnPDU != nil {
			r.OnPDU(pdu)
		}
	}
}
