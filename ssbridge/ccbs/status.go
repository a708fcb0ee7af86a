package ccbs

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
)

// Info describes one half of a standing request.
type Info struct {
	// Queue is "A" at the originating SwMI and "B" at the terminating one.
	Queue        string           `json:"queue"`
	UserA        isi.ITSI         `json:"user_a"`
	UserB        isi.ITSI         `json:"user_b"`
	Digits       isi.Digits       `json:"digits,omitempty"` // user B's, outside TETRA
	CCBSI        anfisiss.CCBSI   `json:"ccbsi"`
	Place        int              `json:"place"` // in its queue, from 1
	State        string           `json:"state"`
	Peer         isi.MNI          `json:"peer"`           // the SwMI of the other half
	Link         string           `json:"link,omitempty"` // that the user at this end lives behind
	Priority     isi.Priority     `json:"priority"`
	BasicService isi.BasicService `json:"basic_service"`
	Deadline     time.Time        `json:"deadline"`
}

// Counts says how much the service holds. All is zero when it has nothing left to do.
type Counts struct {
	QueueA int `json:"queue_a"`
	QueueB int `json:"queue_b"`
	// Ending are the requests that have ended, while that is being told.
	Ending int `json:"ending"`
	// Retained are the failed calls that are remembered.
	Retained int `json:"retained"`
	// Other counts users, calls and connections that the service keeps track of.
	Other int `json:"other"`
}

func (c *Counts) of(r *request) *int {
	switch {
	case !r.live():
		return &c.Ending
	case r.side == sideA:
		return &c.QueueA
	}
	return &c.QueueB
}

// Counts returns how much the service holds.
func (v *Service) Counts() Counts {
	counts := v.counts
	counts.Retained = len(v.retained)
	counts.Other = len(v.users.home) + len(v.users.scoped) + len(v.rosters) + len(v.guards) +
		len(v.outgoing) + len(v.incoming) + len(v.dialogues) + len(v.byNumbers)
	return counts
}

// All yields the standing requests, by the SwMI of their other half. No event
// may come in between.
func (v *Service) All() iter.Seq[Info] {
	return func(yield func(Info) bool) {
		for _, list := range v.sortedRosters() {
			for r := list.first; r != nil; r = r.next {
				if r.standing() && !yield(v.info(r)) {
					return
				}
			}
		}
	}
}

// Of returns the queues A and B of a user who is served here.
func (v *Service) Of(user isi.ITSI) (infos []Info) {
	for _, r := range v.servedHere(user) {
		infos = append(infos, v.info(r))
	}
	return infos
}

func (v *Service) servedHere(user isi.ITSI) (found []*request) {
	for r := v.users.get(userKey{user: user}).first; r != nil; r = r.sibling {
		found = append(found, r)
	}
	if v.node.PISNLink(user) != nil {
		for _, same := range v.byNumbers {
			for _, r := range same {
				if r.own() == user {
					found = append(found, r)
				}
			}
		}
	}
	slices.SortFunc(found, func(a, b *request) int { return cmp.Or(cmp.Compare(a.side, b.side), cmp.Compare(a.seq, b.seq)) })
	return slices.DeleteFunc(found, func(r *request) bool { return !r.standing() })
}

// Cancel ends, for the operator, the requests of a user served here that match,
// and returns them. Both ends are told. Call it within [ssbridge.Node.Do].
func (v *Service) Cancel(user isi.ITSI, match func(Info) bool) (cancelled []Info) {
	for _, r := range v.servedHere(user) {
		if info := v.info(r); match(info) {
			cancelled = append(cancelled, info)
			v.end(r, anfisiss.CancellationAnyReason, owesUser|owesPeer, "the operator has cancelled it")
		}
	}
	return cancelled
}

func (v *Service) info(r *request) Info {
	info := Info{
		Queue: [...]string{"A", "B"}[r.side], UserA: r.a, UserB: r.b, Digits: r.digits(), CCBSI: r.ccbsi, State: r.state.String(),
		Peer: r.remote.MNI, Priority: r.priority, BasicService: r.service, Deadline: time.Unix(0, r.deadline).UTC(),
	}
	if r.external != nil {
		info.Link = r.external.Link
	}
	for other := range v.requests(r.key(), r.side) {
		if other.standing() && other.seq <= r.seq {
			info.Place++
		}
	}
	return info
}
