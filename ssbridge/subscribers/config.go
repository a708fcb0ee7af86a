package subscribers

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
)

// Config is the subscriptions that the configuration gives.
type Config struct {
	// Blocks may lie wholly within one another, and then the innermost counts.
	Blocks     []Block
	General    General
	Authorized []Authority
	Visitors   Visitors
}

// Block gives consecutive identities of the home SwMI the same services.
type Block struct {
	First, Last isi.ITSI
	Group       bool
	// CRT is the range for every basic service that CRTFor does not name.
	CRT isi.Opt[Range]
	// CRTFor gives a basic service a range of its own, or with an unset one none.
	CRTFor   map[Basic]isi.Opt[Range]
	CCBS, IC bool
}

// General is what is generally available: every identity of the home SwMI has
// it, unless it has been given something else or the service has been withdrawn.
type General struct {
	CRT      isi.Opt[Range]
	CCBS, IC bool
}

// Authority registers an authorized user for a range of identities
// (ETS 300 392-10-24 clause 4.2.2.1.4). He may always interrogate them.
type Authority struct {
	User        isi.ITSI
	First, Last isi.ITSI
	// Define lets him change their ranges, and Activate switch the service on and off.
	Define, Activate bool
	// MaxCRV is the highest value that he may give; unset means total.
	MaxCRV isi.Opt[anfisiss.CRV]
}

// DefaultVisitorsPerPeer is the default of [Visitors.PerPeer].
const DefaultVisitorsPerPeer = 100_000

// Visitors limits what the users and groups of other SwMIs get here. The policy
// of the link to their SwMI applies as well.
type Visitors struct {
	// Services are those that a visitor may have; unset means all three.
	Services isi.Opt[[]anfisiss.SSType]
	// MaxCRV is the highest value of a visitor's calls; unset means total.
	MaxCRV isi.Opt[anfisiss.CRV]
	// PerPeer is the most visitors from one SwMI; zero means the default.
	PerPeer int
}

// Check reports what is wrong with a configuration.
func (c *Config) Check() error {
	for _, block := range c.Blocks {
		if err := block.check(); err != nil {
			return fmt.Errorf("subscribers %v to %v: %w", block.First, block.Last, err)
		}
	}
	if _, err := flatten(c.Blocks); err != nil {
		return err
	}
	if err := checkRange(c.General.CRT); err != nil {
		return fmt.Errorf("generally available crt: %w", err)
	}
	for _, a := range c.Authorized {
		if a.User == 0 {
			return fmt.Errorf("the authority over %v to %v names no user", a.First, a.Last)
		}
		if err := cmp.Or(checkSpan(a.First, a.Last), checkLimit(a.MaxCRV)); err != nil {
			return fmt.Errorf("authorized user %v: %w", a.User, err)
		}
	}
	if c.Visitors.PerPeer < 0 {
		return fmt.Errorf("visitors: the limit per peer is %d, but cannot be negative", c.Visitors.PerPeer)
	}
	if err := checkLimit(c.Visitors.MaxCRV); err != nil {
		return fmt.Errorf("visitors: %w", err)
	}
	return nil
}

func (b *Block) check() error {
	if err := checkSpan(b.First, b.Last); err != nil {
		return err
	}
	if err := checkRange(b.CRT); err != nil {
		return fmt.Errorf("crt: %w", err)
	}
	for _, basic := range slices.Sorted(maps.Keys(b.CRTFor)) {
		if basic >= NumBasics {
			return fmt.Errorf("crt: there is no basic service %v", basic)
		}
		if err := checkRange(b.CRTFor[basic]); err != nil {
			return fmt.Errorf("crt for %v: %w", basic, err)
		}
	}
	return nil
}

// entry leaves open what the block does not give, for what is generally available.
func (b *Block) entry() Entry {
	e := Entry{Group: isi.Some(b.Group), CCBS: isi.Opt[bool]{Value: b.CCBS, Set: b.CCBS}, IC: isi.Opt[bool]{Value: b.IC, Set: b.IC}}
	for basic := range NumBasics {
		if own, named := b.CRTFor[basic]; named {
			e.CRT[basic] = isi.Some(settingOf(own))
		} else if b.CRT.Set {
			e.CRT[basic] = isi.Some(settingOf(b.CRT))
		}
	}
	return e
}

func checkSpan(first, last isi.ITSI) error {
	switch {
	case first.MNI() != last.MNI():
		return fmt.Errorf("first (%v) and last (%v) are of different networks", first, last)
	case first > last:
		return fmt.Errorf("first (%v) is above last (%v)", first, last)
	}
	return nil
}

func checkRange(r isi.Opt[Range]) error { return r.Or(Range{}).Check() }

func checkLimit(crv isi.Opt[anfisiss.CRV]) error { return Range{Max: crv.Or(0)}.Check() }

// span is a run of identities that one block decides.
type span struct {
	first, last isi.ITSI
	entry       Entry
}

// flatten cuts nested blocks into spans that are in order and do not overlap.
func flatten(blocks []Block) (spans []span, err error) {
	blocks = slices.Clone(blocks)
	slices.SortFunc(blocks, func(a, b Block) int { return cmp.Or(cmp.Compare(a.First, b.First), cmp.Compare(b.Last, a.Last)) })
	var around []*Block // outermost first
	var next isi.ITSI   // the first identity that no span has yet
	cover := func(end isi.ITSI) {
		if next < end {
			spans = append(spans, span{next, end - 1, around[len(around)-1].entry()})
			next = end
		}
	}
	closeBefore := func(identity isi.ITSI) {
		for len(around) > 0 && around[len(around)-1].Last < identity {
			cover(around[len(around)-1].Last + 1)
			around = around[:len(around)-1]
		}
	}
	for i := range blocks {
		b := &blocks[i]
		if closeBefore(b.First); len(around) > 0 {
			outer := around[len(around)-1]
			if b.Last > outer.Last || b.First == outer.First && b.Last == outer.Last {
				return nil, fmt.Errorf("subscribers %v to %v overlap %v to %v; a range may only lie within a larger one", b.First, b.Last, outer.First, outer.Last)
			}
			cover(b.First)
		}
		around, next = append(around, b), b.First
	}
	closeBefore(^isi.ITSI(0))
	return spans, nil
}
