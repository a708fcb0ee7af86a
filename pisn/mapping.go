package pisn

// way says in which direction a row of a mapping table applies.
type way uint8

const (
	toTETRA way = 1 << iota
	toPISN
	bothWays = toTETRA | toPISN
)

// table maps the values of a PISN to and from TETRA's. The first row that fits
// applies. docs/mappings.md is printed from the tables.
type table[P, T comparable] struct {
	rows []row[P, T]
	// What a value without a row becomes.
	otherPISN  P
	otherTETRA T
}

type row[P, T comparable] struct {
	pisn  P
	way   way
	tetra T
	basis string // the mark that docs/mappings.md explains
}

func (t *table[P, T]) toTETRA(p P) (T, bool) {
	for i := range t.rows {
		if r := &t.rows[i]; r.way&toTETRA != 0 && r.pisn == p {
			return r.tetra, true
		}
	}
	return t.otherTETRA, false
}

func (t *table[P, T]) toPISN(v T) (P, bool) {
	for i := range t.rows {
		if r := &t.rows[i]; r.way&toPISN != 0 && r.tetra == v {
			return r.pisn, true
		}
	}
	return t.otherPISN, false
}

// always drops the report of whether a row was found.
func always[T any](v T, _ bool) T { return v }
