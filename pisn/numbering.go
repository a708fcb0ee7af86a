package pisn

import (
	"cmp"
	"fmt"
	"slices"
	"sort"

	"github.com/isigw/isigw/isi"
)

// MaxPlanDigits is the longest number in a [Numbering].
const MaxPlanDigits = 19

// NumberRange gives consecutive identities consecutive numbers of one length.
type NumberRange struct {
	First, Last isi.ITSI
	// Number stands for First. It is decimal, and may begin with zeros.
	Number string
	// Link names the link behind which these identities live, if any.
	Link string
}

// RangeError says which range of a plan is wrong, and why.
type RangeError struct {
	Index  int // in the ranges given to NewNumbering
	Reason string
}

// Error counts the ranges from 1.
func (e *RangeError) Error() string {
	return fmt.Sprintf("numbering range %d: %s", e.Index+1, e.Reason)
}

// Match says how dialled digits relate to a plan.
type Match uint8

// The matches.
const (
	MatchOutside  Match = iota // no number begins so
	MatchPrefix                // more digits may complete a number
	MatchComplete              // the digits are a whole number
)

var matchNames = map[Match]string{MatchOutside: "outside", MatchPrefix: "prefix", MatchComplete: "complete"}

// String returns a name such as "prefix", or else the number.
func (v Match) String() string { return nameOf(matchNames, v) }

// Numbering is a numbering plan. No number in it is the start of another, so
// overlap dialling always knows when to stop. Lookups take logarithmic time and
// allocate nothing. The zero value is an empty plan.
type Numbering struct {
	byIdentity, byNumber []block
}

// block is a range whose numbers, padded on the right to MaxPlanDigits, cover
// low up to but without high. Prefixes thus become intervals.
type block struct {
	NumberRange
	index     int
	low, high uint64
}

// NewNumbering checks the ranges and returns their plan. The error is a [*RangeError].
func NewNumbering(ranges []NumberRange) (Numbering, error) {
	blocks := make([]block, len(ranges))
	for i, r := range ranges {
		if reason := blocks[i].set(i, r); reason != "" {
			return Numbering{}, &RangeError{i, reason}
		}
	}
	n := Numbering{blocks, slices.Clone(blocks)}
	slices.SortFunc(n.byIdentity, func(a, b block) int { return cmp.Compare(a.First, b.First) })
	slices.SortFunc(n.byNumber, func(a, b block) int { return cmp.Compare(a.low, b.low) })
	for i := 1; i < len(blocks); i++ {
		if a, b := &n.byIdentity[i-1], &n.byIdentity[i]; b.First <= a.Last {
			return Numbering{}, clash(a, b, "identity "+b.First.String()+" is also in range %d")
		}
		if a, b := &n.byNumber[i-1], &n.byNumber[i]; b.low < a.high {
			return Numbering{}, clash(a, b, "a number equals one in range %d, or one is the start of the other")
		}
	}
	return n, nil
}

// clash blames the range that was given later.
func clash(a, b *block, format string) error {
	return &RangeError{max(a.index, b.index), fmt.Sprintf(format, min(a.index, b.index)+1)}
}

func (b *block) set(index int, r NumberRange) (reason string) {
	low, ok := padded(r.Number)
	step, count := stepOf(len(r.Number)), uint64(r.Last-r.First)+1
	switch {
	case !ok || r.Number == "":
		return fmt.Sprintf("number %.40q must be 1 to %d digits 0-9", r.Number, MaxPlanDigits)
	case r.Last < r.First || r.Last.MNI() != r.First.MNI():
		return fmt.Sprintf("last (%v) must be in the network of first (%v), and not below it", r.Last, r.First)
	case count > (stepOf(0)-low)/step:
		return fmt.Sprintf("%d numbers from %s do not fit in %d digits", count, r.Number, len(r.Number))
	}
	*b = block{r, index, low, low + count*step}
	return ""
}

// stepOf returns the padded distance between neighbouring numbers of a length.
func stepOf(digits int) uint64 {
	step := uint64(1)
	for ; digits < MaxPlanDigits; digits++ {
		step *= 10
	}
	return step
}

func padded[D string | []byte](digits D) (value uint64, ok bool) {
	for i := range len(digits) {
		if i == MaxPlanDigits || digits[i] < '0' || digits[i] > '9' {
			return 0, false
		}
		value = 10*value + uint64(digits[i]-'0')
	}
	return value * stepOf(len(digits)), true
}

// Identity returns how digits match the plan and, if they are complete, the
// identity that they stand for.
func (n Numbering) Identity(digits []byte) (isi.ITSI, Match) {
	low, ok := padded(digits)
	step := stepOf(len(digits))
	i := sort.Search(len(n.byNumber), func(i int) bool { return n.byNumber[i].high > low })
	if !ok || i == len(n.byNumber) || n.byNumber[i].low >= low+step {
		return 0, MatchOutside
	}
	switch b := &n.byNumber[i]; {
	case len(digits) < len(b.Number):
		return 0, MatchPrefix
	case len(digits) == len(b.Number):
		return b.First + isi.ITSI((low-b.low)/step), MatchComplete
	}
	return 0, MatchOutside
}

// AppendNumber appends the digits that stand for an identity, if the plan has it.
func (n Numbering) AppendNumber(dst []byte, identity isi.ITSI) ([]byte, bool) {
	b := n.find(identity)
	if b == nil {
		return dst, false
	}
	start := len(dst)
	dst = append(dst, b.Number...)
	for i, carry := len(dst)-1, uint64(identity-b.First); i >= start; i-- {
		carry += uint64(dst[i] - '0')
		dst[i], carry = '0'+byte(carry%10), carry/10
	}
	return dst, true
}

// Link returns the name of the link behind which an identity lives, or "".
func (n Numbering) Link(identity isi.ITSI) string {
	if b := n.find(identity); b != nil {
		return b.Link
	}
	return ""
}

func (n Numbering) find(identity isi.ITSI) *block {
	i := sort.Search(len(n.byIdentity), func(i int) bool { return n.byIdentity[i].Last >= identity })
	if i == len(n.byIdentity) || n.byIdentity[i].First > identity {
		return nil
	}
	return &n.byIdentity[i]
}
