// Package fleet reads and writes the subscriptions of a whole fleet as CSV, in
// the forms that spreadsheets and people give it.
package fleet

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/isigw/isigw/isi"
)

// The limits of a file.
const (
	maxRows      = 4_000_000
	maxRowOctets = 64 << 10
	// maxBadRows is how many are named before reading stops.
	maxBadRows = 20
)

var errLongRow = fmt.Errorf("the row is longer than %d octets; is a quote left open?", maxRowOctets)

// badRow says why a row cannot be imported.
type badRow struct {
	Line  int
	Cause error
}

func (b *badRow) Error() string { return fmt.Sprintf("line %d: %v", b.Line, b.Cause) }

// Read reads and checks a whole file of a SwMI's subscribers. If rows are bad,
// the error joins a *badRow for each, and there is no Fleet.
func Read(from io.Reader, home isi.MNI) (*Fleet, error) {
	text, err := asText(from)
	if err != nil {
		return nil, err
	}
	in := bufio.NewReaderSize(text, maxRowOctets)
	h, err := readHeader(in)
	if err != nil {
		return nil, err
	}
	r := &reader{header: h, home: home, from: in, fleet: &Fleet{Ignored: h.ignored, parts: h.parts()}}
	r.csv = newCSV(r, h.separator)
	for len(r.bad) < maxBadRows {
		if err := r.next(); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, errors.Join(append(r.sorted(), err)...)
		}
	}
	r.fleet.merge(r.refuse)
	if len(r.bad) > 0 {
		return nil, errors.Join(r.sorted()...)
	}
	return r.fleet, nil
}

type reader struct {
	header
	home  isi.MNI
	fleet *Fleet
	bad   []*badRow
	rows  int // with content

	from    io.Reader
	csv     *csv.Reader
	fetched int64 // octets given to csv
	rowAt   int64 // where its present row begins
	rowLine int   // on which line below the header the last one began
}

// Read feeds the CSV reader, which by itself would hold a row of any length.
func (r *reader) Read(p []byte) (int, error) {
	if r.fetched-r.rowAt > maxRowOctets {
		return 0, errLongRow
	}
	n, err := r.from.Read(p)
	r.fetched += int64(n)
	return n, err
}

func (r *reader) refuse(line int, cause error) {
	if len(r.bad) < maxBadRows {
		r.bad = append(r.bad, &badRow{line, cause})
	}
}

func (r *reader) sorted() (errs []error) {
	slices.SortStableFunc(r.bad, func(a, b *badRow) int { return a.Line - b.Line })
	for _, bad := range r.bad {
		errs = append(errs, bad)
	}
	if len(errs) == maxBadRows {
		errs = append(errs, errors.New("and perhaps more"))
	}
	return errs
}

// next takes one row. It fails only if no more can be read.
func (r *reader) next() error {
	r.rowAt = r.csv.InputOffset()
	record, err := r.csv.Read()
	if quoting, ok := errors.AsType[*csv.ParseError](err); ok {
		r.rowLine = quoting.Line
		r.refuse(r.line+quoting.StartLine, errors.New(`a quote is out of place; put the cell in quotes, and write a quote in it as ""`))
		return nil
	} else if errors.Is(err, errLongRow) {
		return &badRow{r.line + r.rowLine + 1, err}
	} else if err != nil {
		return err
	}
	r.rowLine, _ = r.csv.FieldPos(0)
	if holdsNothing(record) {
		return nil
	}
	if r.rows++; r.rows > maxRows {
		return fmt.Errorf("a file may have %d rows; split it", maxRows)
	}
	row, err := r.row(record)
	if row.line = int32(r.line + r.rowLine); err != nil {
		r.refuse(int(row.line), err)
	} else {
		r.fleet.add(row)
	}
	return nil
}

func filled(cell string) bool { return cell != "" && clean(cell) != "" }

// holdsNothing knows empty rows, comments, and the fence of a pasted table.
func holdsNothing(record []string) bool {
	first := clean(record[0])
	return (first == "" || first == "```" || len(first) > 1 && first[:2] == "# ") && !slices.ContainsFunc(record[1:], filled)
}

func (r *reader) row(record []string) (row, error) {
	if len(record) < slices.Max(r.place[:]) || len(record) > r.width && slices.ContainsFunc(record[r.width:], filled) {
		return row{}, fmt.Errorf("the row has %d cells, and the header in line %d has %d", len(record), r.line, r.width)
	}
	var c cells
	for col, place := range r.place {
		if place != 0 {
			c[col] = clean(record[place-1])
		}
	}
	return c.row(r.home, &r.header, r.fleet.parts)
}
