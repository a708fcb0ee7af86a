package ssbridge

import (
	"iter"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
)

// CallInfo describes a call, standing or ended.
type CallInfo struct {
	ID            CallID           `json:"id"`
	Kind          CallKind         `json:"kind"`
	Calling       isi.ITSI         `json:"calling"`
	CallingDigits isi.Digits       `json:"calling_digits,omitempty"`
	Restricted    bool             `json:"restricted,omitempty"`
	Called        isi.ITSI         `json:"called"`
	CalledDigits  isi.Digits       `json:"called_digits,omitempty"`
	Origin        isi.MNI          `json:"origin,omitempty"`
	Destination   isi.MNI          `json:"destination,omitempty"`
	Priority      isi.Priority     `json:"priority"`
	BasicService  isi.BasicService `json:"basic_service"`
	CRV           anfisiss.CRV     `json:"crv"`
	In            LegInfo          `json:"in"`
	Out           LegInfo          `json:"out,omitzero"`
	Started       time.Time        `json:"started"`
	Answered      time.Time        `json:"answered,omitzero"`
	// The rest is set once the call has ended.
	Ended time.Time `json:"ended,omitzero"`
	Cause string    `json:"cause,omitempty"`
	// ClearedBy is "caller", "called" or "gateway".
	ClearedBy string `json:"cleared_by,omitempty"`
	Why       string `json:"why,omitempty"`
}

// LegInfo describes one side of a call: a link and a circuit, or a handle at the home SwMI.
type LegInfo struct {
	Link    string       `json:"link,omitempty"`
	Circuit pisn.Circuit `json:"circuit,omitempty"`
	Ref     uint16       `json:"call_reference,omitempty"`
	Handle  string       `json:"handle,omitempty"`
	State   string       `json:"state"`
}

// LinkInfo describes the signalling state of a link.
type LinkInfo struct {
	Name      string   `json:"name"`
	Protocol  Protocol `json:"protocol"`
	Up        bool     `json:"up"`
	Blocked   bool     `json:"blocked"`
	Congested bool     `json:"congested"`
	// Circuits is zero if there is no limit.
	Circuits int `json:"circuits"`
	InUse    int `json:"in_use"`
	// ByCRV counts the circuits of calls that are not being cleared, by their CRV.
	ByCRV       [anfisiss.CRVTotal + 1]int `json:"by_crv"`
	Calls       int                        `json:"calls"`
	Connections int                        `json:"connections"`
}

// Census counts what a node holds. All is zero when it has nothing left to do.
type Census struct {
	Calls    int `json:"calls"`
	Legs     int `json:"legs"` // call references and handles
	Circuits int `json:"circuits"`
	Timers   int `json:"timers"`
	Waiting  int `json:"waiting"` // replies that wait for the store
}

// Calls yields the standing calls, in no order. Events may come in between: a call
// that starts or ends meanwhile may or may not be among them.
func (n *Node) Calls() iter.Seq[CallInfo] {
	return func(yield func(CallInfo) bool) {
		for _, c := range n.calls {
			if !yield(c.info(nil)) {
				return
			}
		}
	}
}

// ClearCall clears a call for the operator, and reports whether it stood.
func (n *Node) ClearCall(now time.Time, id CallID) (*Effects, bool) {
	c := n.calls[id]
	return n.Do(now, func() {
		if c != nil {
			c.Drop(isi.CauseSwMIRequest, "cleared by the operator")
		}
	}), c != nil
}

// Links describes the links, in the order of their ids.
func (n *Node) Links() []LinkInfo {
	var infos []LinkInfo
	for _, k := range n.links {
		if k.retired {
			continue
		}
		info := LinkInfo{
			Name: k.Name, Protocol: k.Protocol, Up: k.up, Blocked: k.blocked, Congested: k.congested,
			Circuits: k.Circuits, InUse: k.circuits.inUse, Calls: k.calls, Connections: k.connections,
		}
		for crv := range k.takeable {
			info.ByCRV[crv] = len(k.takeable[crv].slots)
		}
		infos = append(infos, info)
	}
	return infos
}

// Census counts what the node holds.
func (n *Node) Census() Census {
	census := Census{
		Calls: len(n.calls), Legs: len(n.home.legs), Waiting: len(n.store.waiting),
		Timers: len(n.timers.prompt.slots) + len(n.timers.paced.slots),
	}
	for _, k := range n.links {
		census.Legs += len(k.legs)
		census.Circuits += k.circuits.inUse
	}
	return census
}

// info describes the call, as ended by a Clear if that is not nil.
func (c *Call) info(clearing *Signal) CallInfo {
	info := CallInfo{
		ID: c.id, Kind: c.Kind, Calling: c.Calling, CallingDigits: c.CallingNumber.Digits, Restricted: c.Restricted,
		Called: c.Called, CalledDigits: c.CalledDigits, Origin: c.Origin, Destination: c.Destination,
		Priority: c.Priority, BasicService: c.BasicService, CRV: c.CRV(),
		In: c.In.info(), Out: c.Out.info(), Started: time.Unix(0, c.started).UTC(),
	}
	if c.Answered() {
		info.Answered = time.Unix(0, c.answered.Value).UTC()
	}
	if clearing == nil {
		return info
	}
	info.Ended, info.Cause, info.Why = c.node.now.UTC(), clearing.Cause.String(), clearing.Reason
	switch {
	case clearing.From == nil || clearing.Lost:
		info.ClearedBy = "gateway"
	case clearing.Backward:
		info.ClearedBy = "called"
	default:
		info.ClearedBy = "caller"
	}
	return info
}

func (l *Leg) info() LegInfo {
	if l == nil {
		return LegInfo{}
	}
	info := LegInfo{Circuit: l.lastCircuit, Ref: l.ref.Value, Handle: l.handle, State: l.state.String()}
	if l.link != nil {
		info.Link = l.link.Name
	}
	if l.victim != nil {
		info.State = "pre-empting"
	}
	return info
}
