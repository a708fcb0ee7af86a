package scenario

import (
	"strings"

	"github.com/isigw/isigw/internal/peer"
)

// scope holds what a run has learnt: saved values, and the calls of labels. A match that
// is tried adds to a copy, which is cheap to drop.
type scope struct {
	settled *memory
	latest  *binding
}

type memory struct {
	values map[string]*value
	calls  map[label]peer.Call
}

// binding is of a variable if it has a value, and else of a label.
type binding struct {
	label
	value *value
	call  peer.Call
	next  *binding
}

func newScope() scope {
	return scope{settled: &memory{values: map[string]*value{}, calls: map[label]peer.Call{}}}
}

func (s scope) with(b binding) scope {
	b.next, s.latest = s.latest, &b
	return s
}

func (s scope) callOf(l label) (peer.Call, bool) {
	for b := s.latest; b != nil; b = b.next {
		if b.value == nil && b.label == l {
			return b.call, true
		}
	}
	c, known := s.settled.calls[l]
	return c, known
}

// settle keeps what has been added, for every copy.
func (s scope) settle() {
	if b := s.latest; b != nil {
		if (scope{s.settled, b.next}).settle(); b.value != nil {
			s.settled.values[b.name] = b.value
		} else {
			s.settled.calls[b.label] = b.call
		}
	}
}

// expand fills in the saved variables.
func (s scope) expand(v *value) *value {
	if !v.late {
		return v.rebuilt(s.expand)
	}
	if known := s.settled.values[strings.TrimPrefix(v.text, "$")]; known != nil && v.text[0] == '$' {
		return known.as(v.key)
	}
	out := *v
	out.late, out.text = false, variableUse.ReplaceAllStringFunc(v.text, func(use string) string {
		if known := s.settled.values[use[1:]]; known != nil {
			return known.text
		}
		return "$"
	})
	return &out
}
