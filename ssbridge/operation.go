package ssbridge

import (
	"slices"

	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/rose"
)

// operation is an APDU from a PISN that no service has taken yet.
type operation struct {
	rose.APDU
	// of is the operation that it invokes, or that it answers.
	of        rose.Code
	ifUnknown pisn.Interpretation
}

// TakeInvoke removes every Invoke of an operation from a PISN's signal, and
// returns the last. One that no service takes is treated as unknown.
func (s *Signal) TakeInvoke(op rose.Code) (rose.APDU, bool) { return s.takeOperation(op, true) }

// TakeAnswer is TakeInvoke for the result, error or Reject that answers an
// Invoke of ours.
func (s *Signal) TakeAnswer(op rose.Code) (rose.APDU, bool) { return s.takeOperation(op, false) }

func (s *Signal) takeOperation(op rose.Code, invoke bool) (apdu rose.APDU, found bool) {
	if _, local := op.Local(); local && s.From.Is(DSS1) {
		return apdu, false // the services' local codes are QSIG's, and mean other operations in DSS1
	}
	s.received = slices.DeleteFunc(s.received, func(o operation) bool {
		match := o.of == op && (o.Kind == rose.Invoke) == invoke
		if match {
			apdu, found = o.APDU, true
		}
		return match
	})
	return apdu, found
}

// Invoke adds an operation for a PISN. The argument is encoded, and may be empty.
func (s *Signal) Invoke(op rose.Code, argument []byte) {
	s.sending = append(s.sending, rose.APDU{Kind: rose.Invoke, Code: op, Value: argument})
}

// Answer adds a result or an error for a PISN.
func (s *Signal) Answer(apdu rose.APDU) { s.sending = append(s.sending, apdu) }

// Mistyped rejects an Invoke of the signal whose argument did not decode.
func (s *Signal) Mistyped(err error) { s.From.answerFault(err) }

// takeFromPISN files an APDU from a QSIG or DSS1 link.
func (l *Leg) takeFromPISN(s *Signal, apdu *rose.APDU, ifUnknown pisn.Interpretation) {
	if apdu.Kind == rose.Invoke {
		s.received = append(s.received, operation{*apdu, pisn.Normalise(apdu.Code), ifUnknown})
		return
	}
	if apdu.Kind != rose.ReturnResult {
		l.noteAPDU(NoteROSEError, apdu, "from the PISN")
	}
	sent, known := l.link.invokes.Lookup(l.node.now, apdu.ID)
	switch {
	case known && sent.leg == l.serial && !apdu.NoID && apdu.Problem.Concerns() <= rose.Invoke:
		l.link.invokes.Forget(apdu.ID)
		s.received = append(s.received, operation{APDU: *apdu, of: *sent.operation})
	case apdu.Kind == rose.ReturnResult:
		l.answer(apdu.Reject(rose.ResultUnrecognisedInvocation), "a result that answers nothing")
	case apdu.Kind == rose.ReturnError:
		l.answer(apdu.Reject(rose.ErrorUnrecognisedInvocation), "an error that answers nothing")
	}
}

// sweepOperations obeys the interpretation APDU for each Invoke that no service
// knew (ECMA-165 8.1.2), and reports whether the call may go on.
func (s *Signal) sweepOperations() (goOn bool) {
	goOn = true
	for i := range s.received {
		if op := &s.received[i]; op.Kind == rose.Invoke && op.ifUnknown != pisn.DiscardUnknown {
			s.From.answer(op.Reject(rose.UnrecognisedOperation), "operation "+op.of.String())
			goOn = goOn && op.ifUnknown != pisn.ClearCallIfUnknown
		}
	}
	s.received = s.received[:0]
	return goOn
}

func (l *Leg) addOperations(b *pisn.Builder, s *Signal) {
	for _, apdu := range s.sending {
		if apdu.Kind == rose.Invoke {
			b.Invoke(l.newInvoke(apdu.Code), apdu.Code, apdu.Value)
		} else {
			b.Facility(l.link.answerHeader(), &apdu)
		}
	}
}

func (l *Leg) newInvoke(op rose.Code) rose.InvokeID {
	return l.link.invokes.Invoke(l.node.now, invocation{leg: l.serial, operation: &op})
}
