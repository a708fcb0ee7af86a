package ssbridge

import (
	"cmp"
	"iter"
	"slices"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

// SignalKind is what a Signal does to its call.
type SignalKind uint8

// The kinds of Signal. From Proceeding to Clear, each implies those before it.
const (
	Info SignalKind = iota
	Proceeding
	Progress
	Alerting
	Connect
	Clear
	Setup
)

// Signal is one message on its way from one leg of a call to the other. It is
// valid only during the call of the service method that is given it.
type Signal struct {
	Kind SignalKind
	// Call is nil on a call-independent connection that ends here.
	Call *Call
	// From is nil if the gateway itself is the sender. To is nil before a call
	// is routed.
	From, To *Leg
	Backward bool // towards the caller
	// Cause is that of a Clear. Lost says that signalling failed, and nobody chose to clear.
	Cause isi.DisconnectCause
	Lost  bool
	// Home is the message that the signal came in, if it is from the home SwMI.
	Home *HomeMessage
	// Continued is the call that a set-up forwards or restores, if any.
	Continued *Call
	// Event, Reason and Join go into the message for a home leg.
	Event  HomeEvent
	Reason string
	Join   string

	items    []item
	received []operation     // from a PISN
	sending  []rose.APDU     // for a PISN
	q850     pisn.CauseValue // finer than Cause, where it is known
	progress isi.Opt[pisn.Progress]
	refused  bool
	arena    []byte // the bytes of a held signal
}

// item is one TETRA PDU of a signal.
type item struct {
	pdu    isi.PDU
	source source

	// Of a PDU from a link: its Invoke, which the SS PDUs of a container share.
	// While wire.Message is set, none of them has changed, and it is passed on.
	id       rose.InvokeID
	serial   uint32
	routeing uint8
	wire     isi.Argument
	fault    isi.Opt[isi.ErrorCode]
}

type source uint8

const (
	fromGateway source = iota
	fromHome
	fromLink
)

// Find returns the signal's first PDU of type P.
func Find[P isi.PDU](s *Signal) (pdu P, found bool) {
	for i := range s.items {
		if pdu, found = s.items[i].pdu.(P); found {
			break
		}
	}
	return pdu, found
}

// TakeAll removes every PDU of type P from the signal, and returns them.
func TakeAll[P isi.PDU](s *Signal) (all []P) {
	for pdu, found := Find[P](s); found; pdu, found = Find[P](s) {
		all = append(all, pdu)
		s.remove(s.index(pdu))
	}
	return all
}

// Take is TakeAll for a PDU of which only the last counts.
func Take[P isi.PDU](s *Signal) (last P, found bool) {
	for pdu, more := Find[P](s); more; pdu, more = Find[P](s) {
		last, found = pdu, true
		s.remove(s.index(pdu))
	}
	return last, found
}

// All yields the signal's PDUs. The loop may replace them, but not add or take any.
func (s *Signal) All() iter.Seq[isi.PDU] {
	return func(yield func(isi.PDU) bool) {
		for i := range s.items {
			if !yield(s.items[i].pdu) {
				return
			}
		}
	}
}

// Add gives the signal more PDUs. The caller must not change them afterwards.
func (s *Signal) Add(pdus ...isi.PDU) {
	for _, pdu := range pdus {
		s.items = append(s.items, item{pdu: pdu})
	}
}

// Replace puts one PDU in the place of another. An error for it still goes to
// the sender of the old one.
func (s *Signal) Replace(old, pdu isi.PDU) {
	i := s.index(old)
	s.touch(i)
	s.items[i].pdu = pdu
}

// Refuse ends a set-up. The PDUs go to the caller with the clearing.
func (s *Signal) Refuse(cause isi.DisconnectCause, why string, pdus ...isi.PDU) {
	s.refused, s.Cause, s.Reason = true, cause, why
	s.items = s.items[:0]
	s.Add(pdus...)
}

func (s *Signal) index(pdu isi.PDU) int {
	return slices.IndexFunc(s.items, func(it item) bool { return it.pdu == pdu })
}

// touch makes the Invoke of an item be encoded anew.
func (s *Signal) touch(i int) {
	for j := range s.items {
		if s.items[j].serial == s.items[i].serial {
			s.items[j].wire.Message = nil
		}
	}
}

func (s *Signal) remove(i int) {
	s.touch(i)
	s.items = slices.Delete(s.items, i, i+1)
}

// classify raises the signal's kind to what its PDUs mean.
func (s *Signal) classify() {
	for i := range s.items {
		if kind, cause := s.meaning(s.items[i].pdu); kind != Info && kind >= s.Kind {
			s.Kind = kind
			if kind == Clear {
				s.Cause = cause
			}
		}
	}
}

// said reports whether one of the signal's PDUs means what its kind does.
func (s *Signal) said() bool {
	return slices.ContainsFunc(s.items, func(it item) bool {
		kind, _ := s.meaning(it.pdu)
		return kind == s.Kind
	})
}

// setupPDU returns the PDU that starts the call, and its details.
func (s *Signal) setupPDU() (isi.PDU, Details) {
	for i := range s.items {
		if details, ok := detailsOf(s.items[i].pdu); ok {
			return s.items[i].pdu, details
		}
	}
	return nil, Details{}
}

// setups counts the PDUs that would start a call.
func (s *Signal) setups() (count int) {
	for pdu := range s.All() {
		if _, starts := detailsOf(pdu); starts {
			count++
		}
	}
	return count
}

// cause returns the cause of Q.850 for a Clear.
func (s *Signal) cause() pisn.CauseValue { return cmp.Or(s.q850, pisn.CauseOf(s.Cause)) }

func (s *Signal) reset() {
	*s = Signal{items: s.items[:0], received: s.received[:0], sending: s.sending[:0], arena: s.arena[:0]}
}

// absorb copies the contents of another signal, so that they outlast the event.
func (s *Signal) absorb(other *Signal) {
	for _, it := range other.items {
		it.wire.Message, it.wire.Extension = s.own(it.wire.Message), s.own(it.wire.Extension)
		s.items = append(s.items, it)
	}
	for _, op := range other.received {
		op.Value = s.own(op.Value)
		s.received = append(s.received, op)
	}
	for _, apdu := range other.sending {
		apdu.Value = s.own(apdu.Value)
		s.sending = append(s.sending, apdu)
	}
}

func (s *Signal) own(b []byte) []byte {
	if b == nil {
		return nil
	}
	s.arena = append(s.arena, b...)
	return slices.Clip(s.arena[len(s.arena)-len(b):])
}

// signals recycles Signals, so that a message costs none.
type signals struct {
	lent     []*Signal // the first borrowed are in use, until the step ends
	borrowed int
	spare    []*Signal // for holding
	freed    []*Signal // held until just now, and perhaps still being read
}

const maxSpareSignals = 1024

func (p *signals) borrow(kind SignalKind) *Signal {
	if p.borrowed == len(p.lent) {
		p.lent = append(p.lent, new(Signal))
	}
	s := p.lent[p.borrowed]
	p.borrowed++
	s.reset()
	s.Kind = kind
	return s
}

// hold returns a copy of a set-up that lasts until it is given to free.
func (p *signals) hold(s *Signal) *Signal {
	var held *Signal
	if last := len(p.spare) - 1; last >= 0 {
		held, p.spare = p.spare[last], p.spare[:last]
		held.reset()
	} else {
		held = new(Signal)
	}
	held.Kind, held.Call, held.From, held.To, held.progress = s.Kind, s.Call, s.From, s.To, s.progress
	held.absorb(s)
	return held
}

func (p *signals) free(held **Signal) {
	if *held != nil && len(p.spare)+len(p.freed) < maxSpareSignals {
		p.freed = append(p.freed, *held)
	}
	*held = nil
}

func (p *signals) endStep() {
	p.spare, p.freed, p.borrowed = append(p.spare, p.freed...), p.freed[:0], 0
	if len(p.lent) > maxSpareSignals { // a lost link has cleared many calls in one step
		p.lent = slices.Clone(p.lent[:maxSpareSignals])
	}
}
