package ssbridge

import (
	"cmp"
	"math/bits"

	"github.com/isigw/isigw/pisn"
)

// circuits tracks which leg holds each circuit of a link.
type circuits struct {
	count     int // that may be in use at once
	highest   pisn.Circuit
	timeslots bool
	holders   []*Leg   // by circuit
	taken     []uint64 // a bit for each circuit
	inUse     int
	// No word below from[p] has a free circuit of parity p.
	from [2]int
}

// signallingTimeslot carries the D channel of an E1.
const signallingTimeslot pisn.Circuit = 16

// highestCircuit bounds the numbers that a peer may use.
const highestCircuit pisn.Circuit = 4 * MaxLinkCalls

// resize sets the number of circuits. Those in use beyond it stay so until freed.
func (c *circuits) resize(count int, timeslots bool) {
	c.count = cmp.Or(count, int(highestCircuit))
	c.highest, c.timeslots = pisn.Circuit(c.count), timeslots
	if timeslots && c.highest >= signallingTimeslot {
		c.highest++
	}
}

func (c *circuits) exists(circuit pisn.Circuit) bool {
	return circuit >= 1 && circuit <= c.highest && (!c.timeslots || circuit != signallingTimeslot)
}

func (c *circuits) full() bool { return c.inUse >= c.count }

// open reports whether the peer may put a call on a circuit. It need not number
// its circuits as this side does.
func (c *circuits) open(circuit pisn.Circuit) bool {
	return circuit <= highestCircuit && c.holder(circuit) == nil && (!c.timeslots || circuit != signallingTimeslot)
}

func (c *circuits) holder(circuit pisn.Circuit) *Leg {
	if int(circuit) < len(c.holders) {
		return c.holders[circuit]
	}
	return nil
}

// free returns a free circuit. The two sides start on circuits of different
// parity, so that they pick the same only when the link is half full.
// After the peer has refused one, it returns the next above that.
func (c *circuits) free(side Side, refused pisn.Circuit) (pisn.Circuit, bool) {
	if c.full() {
		return 0, false
	}
	if refused != 0 {
		for step := range c.highest {
			if circuit := (refused+step)%c.highest + 1; circuit != refused && c.open(circuit) {
				return circuit, true
			}
		}
		return 0, false
	}
	own := 1 - int(side)
	if circuit, ok := c.lowest(own); ok {
		return circuit, true
	}
	return c.lowest(1 - own)
}

func (c *circuits) lowest(parity int) (pisn.Circuit, bool) {
	for word := c.from[parity]; pisn.Circuit(word*64) <= c.highest; word++ {
		open := uint64(0x5555555555555555) << parity
		if word < len(c.taken) {
			open &^= c.taken[word]
		}
		if open == 0 && word == c.from[parity] {
			c.from[parity]++
		}
		for ; open != 0; open &= open - 1 {
			if circuit := pisn.Circuit(word*64 + bits.TrailingZeros64(open)); c.exists(circuit) {
				return circuit, true
			}
		}
	}
	return 0, false
}

func (c *circuits) take(circuit pisn.Circuit, leg *Leg) {
	for int(circuit) >= len(c.holders) {
		c.holders = append(c.holders, make([]*Leg, 64)...)
		c.taken = append(c.taken, 0)
	}
	c.holders[circuit] = leg
	c.taken[circuit/64] |= 1 << (circuit % 64)
	c.inUse++
}

func (c *circuits) release(circuit pisn.Circuit) {
	c.holders[circuit] = nil
	c.taken[circuit/64] &^= 1 << (circuit % 64)
	c.from[circuit%2] = min(c.from[circuit%2], int(circuit/64))
	c.inUse--
}
