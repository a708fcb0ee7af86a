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
