package pisn

import (
	"iter"
	"math/bits"
)

// Selection says how a Channel identification chooses.
type Selection uint8

// The selections.
const (
	SelectNone      Selection = 0
	SelectIndicated Selection = 1
	SelectAny       Selection = 3
)

var selectionNames = map[Selection]string{SelectNone: "none", SelectIndicated: "indicated", SelectAny: "any"}

// String returns a name such as "any", or else the number.
func (v Selection) String() string { return nameOf(selectionNames, v) }

// ChannelSet is a set of channel numbers from 0 to 127.
type ChannelSet struct{ bits [2]uint64 }

// Add puts a channel number into the set. Its top bit is ignored.
func (s *ChannelSet) Add(number uint8) { s.bits[number>>6&1] |= 1 << (number & 63) }

// Has reports whether the set holds a channel number.
func (s ChannelSet) Has(number uint8) bool {
	return number < 128 && s.bits[number>>6]>>(number&63)&1 != 0
}

// Len returns how many channels the set holds.
func (s ChannelSet) Len() int { return bits.OnesCount64(s.bits[0]) + bits.OnesCount64(s.bits[1]) }

// All yields the channel numbers in rising order.
func (s ChannelSet) All() iter.Seq[uint8] {
	return func(yield func(uint8) bool) {
		for i, word := range s.bits {
			for ; word != 0; word &= word - 1 {
				if !yield(uint8(64*i + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

// Channel is a Channel identification (Q.931 4.5.13). It compares with ==.
type Channel struct {
	Selection Selection
	// Numbers holds the B-channels with SelectIndicated; on a basic access, 1 or 2.
	Numbers ChannelSet
	// Exclusive allows no other channel. Without it these are only preferred.
	Exclusive bool
	// DChannel names the signalling channel.
	DChannel bool
	// Basic marks a basic access, as opposed to a primary one.
	Basic bool
	// HasInterface says that Interface, of at most 28 bits, is given explicitly.
	HasInterface bool
	Interface    uint32
	// SlotMap is the length of the bit map that stands for the numbers: 3 octets
	// for slots 1-24, 4 for slots 0-31, and 0 if they are listed.
	SlotMap uint8
}

// ChannelCallIndependent is that of a connection for signalling alone: AC.
var ChannelCallIndependent = Channel{Exclusive: true, DChannel: true}

const (
	interfaceBit = 0x40
	primaryBit   = 0x20
	exclusiveBit = 0x08
	dChannelBit  = 0x04
	slotMapBit   = 0x10
	bChannels    = 0x03 // the element type

	interfaceOctets = 4
)

// Channel decodes a Channel identification.
func (ie IE) Channel() (Channel, error) {
	o := octets{ie: ie}
	third := o.next("selection")
	c := Channel{
		Selection: Selection(third & 3), Exclusive: third&exclusiveBit != 0, DChannel: third&dChannelBit != 0,
		Basic: third&primaryBit == 0, HasInterface: third&interfaceBit != 0,
	}
	for more, n := c.HasInterface, 0; more; n++ {
		if n == interfaceOctets {
			o.fail("interface", "longer than four octets")
			break
		}
		octet := o.next("interface")
		c.Interface, more = c.Interface<<7|uint32(octet&^last), octet&last == 0
	}
	switch {
	case c.Selection == SelectNone || c.Selection == SelectAny:
	case c.Basic:
		c.Numbers.Add(uint8(c.Selection))
		c.Selection = SelectIndicated
	case c.Selection != SelectIndicated:
		o.failAt("selection", -o.at, "reserved value")
	case len(o.rest()) > 0 || !c.HasInterface && !c.DChannel: // else the whole interface is meant
		c.readNumbers(&o)
	}
	return c, o.err
}

func (c *Channel) readNumbers(o *octets) {
	kind := o.next("element type")
	rest := o.rest()
	switch {
	case kind&0x0F != bChannels:
		o.failAt("element type", -1, "not B-channels")
	case len(rest) == 0:
		o.fail("channel number", "missing")
	case kind&slotMapBit == 0:
		// Extension bits are ignored: some exchanges set each, and some none.
		for _, number := range rest {
			c.Numbers.Add(number)
		}
	case len(rest) == 3 || len(rest) == 4:
		c.SlotMap = uint8(len(rest))
		for _, octet := range rest {
			c.Numbers.bits[0] = c.Numbers.bits[0]<<8 | uint64(octet)
		}
		c.Numbers.bits[0] <<= 4 - c.SlotMap
	default:
		o.fail("slot map", "neither three nor four octets")
	}
}

// Channel returns the first Channel identification.
func (m *Message) Channel() (Channel, error) { return first(m, IEChannel, IE.Channel) }

// Channel adds a Channel identification.
func (b *Builder) Channel(c Channel) {
	if !c.codable() {
		b.failf(IEChannel, "this form cannot name the interface or its %d channels", c.Numbers.Len())
		return
	}
	selection := byte(c.Selection & 3)
	if c.Basic && c.Selection == SelectIndicated && c.Numbers.Has(2) {
		selection = 2
	}
	dst := append(b.begin(IEChannel), last|flag(c.HasInterface, interfaceBit)|flag(!c.Basic, primaryBit)|
		flag(c.Exclusive, exclusiveBit)|flag(c.DChannel, dChannelBit)|selection)
	if c.HasInterface {
		for shift := (bits.Len32(c.Interface|1) - 1) / 7 * 7; shift >= 0; shift -= 7 {
			dst = append(dst, flag(shift == 0, last)|byte(c.Interface>>shift)&^last)
		}
	}
	if !c.Basic && c.Selection == SelectIndicated {
		dst = c.appendNumbers(dst)
	}
	b.end(dst)
}

func (c *Channel) codable() bool {
	low, high := c.Numbers.bits[0], c.Numbers.bits[1]
	switch {
	case c.Interface>>(7*interfaceOctets) != 0:
		return false
	case c.Selection != SelectIndicated:
		return c.Selection == SelectNone || c.Selection == SelectAny
	case c.Basic:
		return high == 0 && (low == 1<<1 || low == 1<<2)
	case c.SlotMap == 3:
		return high == 0 && low&^(0xFFFFFF<<1) == 0
	case c.SlotMap == 4:
		return high == 0 && low>>32 == 0
	}
	return c.SlotMap == 0 && (low|high != 0 || c.HasInterface || c.DChannel)
}

func (c *Channel) appendNumbers(dst []byte) []byte {
	if c.SlotMap != 0 {
		dst = append(dst, last|slotMapBit|bChannels)
		for i := int(c.SlotMap) - 1; i >= 0; i-- {
			dst = append(dst, byte(c.Numbers.bits[0]>>(4-c.SlotMap)>>(8*i)))
		}
	} else if c.Numbers.Len() > 0 {
		dst = append(dst, last|bChannels)
		for number := range c.Numbers.All() {
			dst = append(dst, number)
		}
		dst[len(dst)-1] |= last
	}
	return dst
}
