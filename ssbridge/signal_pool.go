package ssbridge

import "slices"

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
