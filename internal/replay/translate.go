package replay

import (
	"encoding/json"
	"slices"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/peer"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
	"github.com/isigw/isigw/ssbridge"
)

// translator puts recorded messages into the terms of the replay. Call references, handles,
// invoke ids and circuits are a side's free choice, so the gateway's are learnt from its messages.
type translator struct {
	calls   map[*Call]peer.Call
	handles map[string]string
	ids     map[invoke]rose.InvokeID
	// The circuits of a link are permuted, so that one that was free in the capture is free now.
	circuits, recordedCircuits map[dissect.LinkCircuit]pisn.Circuit
}

type invoke struct {
	call      *Call
	byGateway bool
	id        rose.InvokeID
}

func newTranslator() *translator {
	return &translator{
		calls: map[*Call]peer.Call{}, handles: map[string]string{}, ids: map[invoke]rose.InvokeID{},
		circuits: map[dissect.LinkCircuit]pisn.Circuit{}, recordedCircuits: map[dissect.LinkCircuit]pisn.Circuit{},
	}
}

// nameOf returns what a call is called in the replay. It has no name while the gateway has not started it.
func (t *translator) nameOf(c *Call) (name peer.Call, has bool) {
	if name, has = t.calls[c]; has {
		return name, true
	}
	return c.Call, !c.ByGateway || !c.opened
}

// lacks reports whether a step is of a call that the gateway has not started.
func (t *translator) lacks(s *Step) bool {
	if s.Call == nil {
		return false
	}
	_, has := t.nameOf(s.Call)
	return !has
}

// renumber gives fresh numbers to the call and the invokes that a message to the gateway starts.
func (t *translator) renumber(s *Step, m *dissect.Message, l *peer.Link) {
	if c := s.Call; c != nil && c.opened && !c.ByGateway && t.calls[c] == (peer.Call{}) {
		ref := l.NewRef()
		if ref.Length = c.Ref.Length; ref.Length == 1 {
			ref.Value = (ref.Value-1)%(1<<7-1) + 1
		}
		t.calls[c] = peer.Call{End: c.End, Ref: ref}
	}
	for _, id := range invokesOf(m) {
		if key := (invoke{s.Call, false, id}); t.ids[key] == 0 { // a repetition stays one
			t.ids[key] = l.NewInvokeID()
		}
	}
}

func invokesOf(m *dissect.Message) (ids []rose.InvokeID) {
	for i := range m.APDUs {
		if a := &m.APDUs[i]; a.Err == nil && a.Kind == rose.Invoke {
			ids = append(ids, a.ID)
		}
	}
	return ids
}

// learn takes got to be what the gateway now sends for a recorded message.
func (t *translator) learn(s *Step, want, got *dissect.Message) {
	if t.lacks(s) {
		t.calls[s.Call], _ = peer.CallOf(got)
		if s.Kind == capture.Home {
			t.handles[s.Call.Handle] = t.calls[s.Call].Handle
		} else if was, now := circuitOf(want), circuitOf(got); was != 0 && now != 0 {
			t.swapCircuits(s.Link, was, now)
		}
	}
	was, now := invokesOf(want), invokesOf(got)
	for i := range min(len(was), len(now)) {
		t.ids[invoke{s.Call, true, was[i]}] = now[i]
	}
}

func circuitOf(m *dissect.Message) pisn.Circuit {
	channel, _ := m.PSS1.Channel()
	if circuit, named := channel.Circuit(); named {
		return circuit
	}
	return 0
}

func lookUp(table map[dissect.LinkCircuit]pisn.Circuit, link string, circuit pisn.Circuit) pisn.Circuit {
	if other, moved := table[dissect.LinkCircuit{Link: link, Circuit: circuit}]; moved {
		return other
	}
	return circuit
}

func (t *translator) swapCircuits(link string, was, now pisn.Circuit) {
	displaced, freed := lookUp(t.recordedCircuits, link, now), lookUp(t.circuits, link, was)
	for _, pair := range [][2]pisn.Circuit{{displaced, freed}, {was, now}} {
		t.circuits[dissect.LinkCircuit{Link: link, Circuit: pair[0]}] = pair[1]
		t.recordedCircuits[dissect.LinkCircuit{Link: link, Circuit: pair[1]}] = pair[0]
	}
}

// translate returns a step's message m as the replay has it. One that cannot take
// the new invoke ids keeps the old.
func (t *translator) translate(s *Step, m *dissect.Message) []byte {
	switch s.Kind {
	case capture.Event:
		return m.Data
	case capture.Home:
		return t.translateHome(m.Data)
	}
	ref, byGateway := m.PSS1.Ref, s.Dir == capture.Out
	if s.Call != nil {
		name, _ := t.nameOf(s.Call)
		if ref = name.Ref; byGateway {
			ref = ref.Reply()
		}
	}
	data, err := m.Remap(ref, func(id rose.InvokeID, own bool) rose.InvokeID {
		if now, known := t.ids[invoke{s.Call, own == byGateway, id}]; known {
			return now
		}
		return id
	})
	if err != nil {
		data, _ = m.Remap(ref, nil) // which cannot fail
	}
	if was := circuitOf(m); was != 0 && lookUp(t.circuits, s.Link, was) != was {
		return withCircuit(data, lookUp(t.circuits, s.Link, was))
	}
	return data
}

func withCircuit(data []byte, circuit pisn.Circuit) []byte {
	var m, donor pisn.Message
	if m.Decode(data) != nil {
		return data
	}
	was, _ := m.Channel()
	b := pisn.NewBuilder(nil, m.Ref, m.Type)
	b.Channel(circuit.Channel(was.Exclusive))
	if built, err := b.Finish(); err != nil || donor.Decode(built) != nil {
		return data
	}
	m.IEs[slices.IndexFunc(m.IEs, func(ie pisn.IE) bool { return ie.ID == pisn.IEChannel })] = donor.IEs[0]
	return m.Append(nil)
}

// translateHome leaves alone what it need not change, even a message that is no JSON.
func (t *translator) translateHome(data []byte) []byte {
	var fields map[string]json.RawMessage
	var was struct {
		Call, Join, Continues string
		ssbridge.CircuitRef
		Circuits []ssbridge.CircuitRef
	}
	if json.Unmarshal(data, &was) != nil {
		return data
	}
	changes := map[string]any{}
	for key, handle := range map[string]string{"call": was.Call, "join": was.Join, "continues": was.Continues} {
		if now, known := t.handles[handle]; known && now != handle {
			changes[key] = now
		}
	}
	if now := lookUp(t.circuits, was.Link, was.Circuit); now != was.Circuit {
		changes["circuit"] = now
	}
	for i, end := range was.Circuits {
		if now := lookUp(t.circuits, end.Link, end.Circuit); now != end.Circuit {
			was.Circuits[i].Circuit, changes["circuits"] = now, was.Circuits
		}
	}
	if len(changes) == 0 || json.Unmarshal(data, &fields) != nil {
		return data
	}
	for key, value := range changes {
		fields[key], _ = json.Marshal(value) // strings and numbers
	}
	data, _ = json.Marshal(fields)
	return data
}
