package subscribers

import (
	"errors"
	"fmt"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
)

// Entry is what is stored about one identity. What it leaves unset is as configured.
type Entry struct {
	Group    isi.Opt[bool]
	CRT      [NumBasics]isi.Opt[Setting]
	CCBS, IC isi.Opt[bool]
}

// Entry returns the entry that gives the profile whatever is configured.
func (p Profile) Entry() Entry {
	e := Entry{Group: isi.Some(p.Group), CCBS: isi.Some(p.CCBS), IC: isi.Some(p.IC)}
	for basic, setting := range p.CRT {
		e.CRT[basic] = isi.Some(setting)
	}
	return e
}

// Over returns a profile with the entry laid over it.
func (e *Entry) Over(p Profile) Profile {
	p.Group, p.CCBS, p.IC = e.Group.Or(p.Group), e.CCBS.Or(p.CCBS), e.IC.Or(p.IC)
	for basic := range p.CRT {
		p.CRT[basic] = e.CRT[basic].Or(p.CRT[basic])
	}
	return p
}

// Parts is a set of the fields of an Entry.
type Parts uint8

// The parts. Each basic service is one too: see [Basic.Part].
const (
	PartCRT   Parts = 1<<NumBasics - 1
	PartGroup Parts = 1 << NumBasics
	PartCCBS        = PartGroup << 1
	PartIC          = PartGroup << 2
	AllParts        = PartCRT | PartGroup | PartCCBS | PartIC
)

// Part returns the part of an entry that holds the basic service's setting.
func (b Basic) Part() Parts { return 1 << b }

// Change replaces some parts of an identity's entry.
type Change struct {
	Identity isi.ITSI
	Parts    Parts
	Entry
}

// On returns an entry as the change leaves it.
func (c *Change) On(e Entry) Entry {
	for basic := range NumBasics {
		if c.Parts&basic.Part() != 0 {
			e.CRT[basic] = c.CRT[basic]
		}
	}
	if c.Parts&PartGroup != 0 {
		e.Group = c.Group
	}
	if c.Parts&PartCCBS != 0 {
		e.CCBS = c.CCBS
	}
	if c.Parts&PartIC != 0 {
		e.IC = c.IC
	}
	return e
}

func (c *Change) set(basic Basic, s Setting) {
	c.Parts |= basic.Part()
	c.CRT[basic] = isi.Some(s)
}

// EntrySize is the number of octets in an Entry's binary form.
const EntrySize = 1 + int(NumBasics)

// packed is that form: "0:2 group:2 ccbs:2 ic:2", each 0 unset, 2 no or 3 yes;
// then for each basic service 0 if unset, or "state+1:2 default:2 min:2 max:2".
type packed [EntrySize]byte

func (e *Entry) pack() (p packed) {
	for _, flag := range [...]isi.Opt[bool]{e.Group, e.CCBS, e.IC} {
		p[0] = p[0]<<2 | byte(isi.Bit(flag.Set)<<1|isi.Bit(flag.Set && flag.Value))
	}
	for basic, crt := range e.CRT {
		if s := crt.Value; crt.Set {
			p[1+basic] = byte(s.State+1)<<6 | byte(s.Default<<4|s.Min<<2|s.Max)
		}
	}
	return p
}

func (p packed) unpack() Entry {
	flag := func(shift int) isi.Opt[bool] {
		return isi.Opt[bool]{Value: p[0]>>shift&1 != 0, Set: p[0]>>shift&2 != 0}
	}
	e := Entry{Group: flag(4), CCBS: flag(2), IC: flag(0)}
	for basic, octet := range p[1:] {
		if crv := anfisiss.CRV(octet); octet>>6 != 0 {
			e.CRT[basic] = isi.Some(Setting{State(octet>>6 - 1), Range{crv >> 4 & 3, crv >> 2 & 3, crv & 3}})
		}
	}
	return e
}

func (e *Entry) check() error {
	for basic, crt := range e.CRT {
		if err := crt.Or(Setting{}).Check(); err != nil {
			return fmt.Errorf("crt for %v: %w", Basic(basic), err)
		}
	}
	return nil
}

// AppendBinary implements encoding.BinaryAppender.
func (e *Entry) AppendBinary(dst []byte) ([]byte, error) {
	p := e.pack()
	return append(dst, p[:]...), e.check()
}

// UnmarshalBinary implements encoding.BinaryUnmarshaler.
func (e *Entry) UnmarshalBinary(data []byte) error {
	if len(data) != EntrySize {
		return fmt.Errorf("a subscription has %d octets, not %d", EntrySize, len(data))
	}
	if *e = packed(data).unpack(); e.pack() != packed(data) {
		return errors.New("a subscription has reserved bits set")
	}
	return e.check()
}
