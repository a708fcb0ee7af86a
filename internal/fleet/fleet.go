package fleet

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// Fleet is the content of a file that has no bad row.
type Fleet struct {
	// Identities counts the users and groups in it.
	Identities int
	// Ignored names the columns that mean nothing here.
	Ignored []string

	parts subscribers.Parts // that the file has columns for
	// shelves hold the rows of a few SSIs each, which puts them in order in linear time.
	shelves [(isi.MaxSSI + 1) / shelfSpan][]row
}

const shelfSpan = 1024

// BatchSize is how many identities are changed at a time: few enough not to delay
// a call, and for their text to stay under a megabyte.
const BatchSize = 2000

// row is the change that one line asks for.
type row struct {
	subscribers.Change
	line int32
	// rank is zero for a row about all basic services, or else its own plus one.
	rank uint8
}

func (c *cells) row(home isi.MNI, h *header, parts subscribers.Parts) (r row, err error) {
	var errs [6]error
	var basic isi.Opt[subscribers.Basic]
	var crt isi.Opt[subscribers.Setting]
	r.Identity, errs[0] = c.identity(home, h)
	r.Group, errs[1] = c.kind()
	basic, errs[2] = c.basic()
	crt, errs[3] = c.crt()
	r.CCBS, errs[4] = c.flag(colCCBS)
	r.IC, errs[5] = c.flag(colIC)
	if err := cmp.Or(errs[:]...); err != nil {
		return r, err
	}
	if r.Parts = parts; basic.Set {
		if parts&subscribers.PartCRT == 0 {
			return r, errors.New("only call retention depends on the basic service, and no column gives it")
		}
		r.rank, r.Parts = uint8(basic.Value)+1, basic.Value.Part()|r.stated()
	}
	for each := range subscribers.NumBasics {
		if r.Parts&each.Part() != 0 {
			r.CRT[each] = crt
		}
	}
	return r, nil
}

// stated returns those of the parts that hold for all basic services whose cells are filled.
func (r *row) stated() subscribers.Parts {
	return subscribers.PartGroup*subscribers.Parts(isi.Bit(r.Group.Set)) |
		subscribers.PartCCBS*subscribers.Parts(isi.Bit(r.CCBS.Set)) |
		subscribers.PartIC*subscribers.Parts(isi.Bit(r.IC.Set))
}

func (r *row) contradicts(other *row) bool {
	both := subscribers.Change{Parts: r.stated() & other.stated(), Entry: r.Entry}
	return both.On(other.Entry) != other.Entry || r.rank == other.rank && r.Change != other.Change
}

func (f *Fleet) add(r row) {
	shelf := &f.shelves[r.Identity.SSI()/shelfSpan]
	*shelf = append(*shelf, r)
}

// merge leaves one row for each identity: that for all basic services, with
// those for single ones laid over it.
func (f *Fleet) merge(refuse func(line int, cause error)) {
	for i, rows := range f.shelves {
		slices.SortFunc(rows, func(a, b row) int {
			return cmp.Or(cmp.Compare(a.Identity, b.Identity), cmp.Compare(a.rank, b.rank), cmp.Compare(a.line, b.line))
		})
		merged := rows[:0]
		var own []row // of the identity at hand, one of each rank
		for _, r := range rows {
			if len(own) == 0 || own[0].Identity != r.Identity {
				own, merged = append(own[:0], r), append(merged, r)
				continue
			}
			if at := slices.IndexFunc(own, func(other row) bool { return r.contradicts(&other) }); at >= 0 {
				refuse(int(max(r.line, own[at].line)), fmt.Errorf("line %d says otherwise of %v", min(r.line, own[at].line), r.Identity))
			} else if own[len(own)-1].rank != r.rank {
				own = append(own, r)
				whole := &merged[len(merged)-1]
				whole.Entry, whole.Parts = r.On(whole.Entry), whole.Parts|r.Parts
			}
		}
		f.shelves[i], f.Identities = merged, f.Identities+len(merged)
	}
}

// Batches yields one change for each identity, in order and at most BatchSize at
// a time. A batch is valid until the next.
func (f *Fleet) Batches() iter.Seq[[]subscribers.Change] {
	return func(yield func([]subscribers.Change) bool) {
		batch := make([]subscribers.Change, 0, BatchSize)
		for i := range f.shelves {
			for _, r := range f.shelves[i] {
				if batch = append(batch, r.Change); len(batch) < BatchSize {
					continue
				}
				if !yield(batch) {
					return
				}
				batch = batch[:0]
			}
		}
		if len(batch) > 0 {
			yield(batch)
		}
	}
}
