package pisn

import (
	"fmt"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
)

// ProtectionMap gives the protection level of each call retention value, by
// which it is indexed.
type ProtectionMap [4]ProtectionLevel

// DefaultProtectionMap maps each value to the level of the same name.
var DefaultProtectionMap = ProtectionMap{
	anfisiss.CRVNone:   ProtectionNone,
	anfisiss.CRVLow:    ProtectionLow,
	anfisiss.CRVMedium: ProtectionMedium,
	anfisiss.CRVTotal:  ProtectionTotal,
}

// Level returns the level to request from a PISN.
func (m ProtectionMap) Level(crv anfisiss.CRV) ProtectionLevel { return m[min(crv, anfisiss.CRVTotal)] }

// CRV returns the value for a PISN's request: the lowest of those that map to
// the nearest level not above it. So a table never grants more than was asked.
func (m ProtectionMap) CRV(level ProtectionLevel) anfisiss.CRV {
	return anfisiss.CRV(max(nearest(m, level), 0))
}

// Validate checks that the levels exist and never fall as the value rises.
func (m ProtectionMap) Validate() error {
	return validateLevels(m, func(i int) string { return "CRV " + anfisiss.CRV(i).String() })
}

// InterruptionMap gives the interruption capability of the priorities 12 to 15, in order.
type InterruptionMap [4]InterruptionLevel

// DefaultInterruptionMap lets a priority interrupt in a PISN just what it
// pre-empts by default in TETRA: 12 beats no protection, 13 low, 14 and 15 medium.
var DefaultInterruptionMap = InterruptionMap{InterruptionLow, InterruptionMedium, InterruptionHigh, InterruptionHigh}

// Level returns the capability to request from a PISN; none below priority 12.
func (m InterruptionMap) Level(p isi.Priority) InterruptionLevel {
	if !p.Preemptive() {
		return InterruptionNone
	}
	return m[min(p, isi.PriorityEmergency)-isi.PriorityPreemptive]
}

// Priority returns the priority for a PISN's request: the lowest of those that
// map to the nearest level not above it, or else [isi.PriorityUndefined].
func (m InterruptionMap) Priority(level InterruptionLevel) isi.Priority {
	i := nearest(m, level)
	if i < 0 || m[i] == InterruptionNone {
		return isi.PriorityUndefined
	}
	return isi.PriorityPreemptive + isi.Priority(i)
}

// Validate checks that the levels exist and never fall as the priority rises.
func (m InterruptionMap) Validate() error {
	return validateLevels(m, func(i int) string { return fmt.Sprint("priority ", int(isi.PriorityPreemptive)+i) })
}

// nearest returns the first index of the highest level not above limit, or -1.
func nearest[L ~uint8](levels [4]L, limit L) int {
	best := -1
	for i, level := range levels {
		if level <= limit && (best < 0 || level > levels[best]) {
			best = i
		}
	}
	return best
}

func validateLevels[L ~uint8](levels [4]L, name func(int) string) error {
	for i, level := range levels {
		if level > 3 {
			return fmt.Errorf("%s maps to level %d: want 0 to 3", name(i), level)
		}
		if i > 0 && level < levels[i-1] {
			return fmt.Errorf("%s maps to level %d: want at least the %d of %s", name(i), level, levels[i-1], name(i-1))
		}
	}
	return nil
}
