package fleet

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/isigw/isigw/ssbridge/subscribers"
)

type column uint8

// The columns. An export has those from colMCC on, in this order.
const (
	colIdentity column = iota
	colMNI
	colMCC
	colMNC
	colSSI
	colKind
	colBasic
	colCRT
	colDefault
	colMin
	colMax
	colCCBS
	colIC
	numColumns
)

// columnNames gives each column's name, and then others that it is known by.
var columnNames = [numColumns][]string{
	colIdentity: {"identity", "itsi", "gtsi", "itsi_gtsi"},
	colMNI:      {"mni"},
	colMCC:      {"mcc"},
	colMNC:      {"mnc"},
	colSSI:      {"ssi", "issi", "gssi"},
	colKind:     {"kind"},
	colBasic:    {"basic_service"},
	colCRT:      {"crt", "call_retention"},
	colDefault:  {"default", "crt_default", "default_crv"},
	colMin:      {"min", "minimum", "crt_min", "min_crv"},
	colMax:      {"max", "maximum", "crt_max", "max_crv"},
	colCCBS:     {"ccbs", "call_completion"},
	colIC:       {"ic", "include_call"},
}

// columnParts gives the parts of an entry that each column is about.
var columnParts = [numColumns]subscribers.Parts{
	colKind: subscribers.PartGroup, colCCBS: subscribers.PartCCBS, colIC: subscribers.PartIC,
	colBasic: subscribers.PartCRT, colCRT: subscribers.PartCRT,
	colDefault: subscribers.PartCRT, colMin: subscribers.PartCRT, colMax: subscribers.PartCRT,
}

func (c column) String() string { return columnNames[c][0] }

var joiners = strings.NewReplacer(" ", "", "_", "", "-", "", ".", "", "/", "")

func columnOf(cell string) (column, bool) {
	name := joiners.Replace(clean(cell))
	i := slices.IndexFunc(columnNames[:], func(names []string) bool {
		return slices.ContainsFunc(names, func(known string) bool { return joiners.Replace(known) == name })
	})
	return column(i), i >= 0
}

// Separators are the characters that may stand between cells.
const Separators = ",;\t|"

// maxTitleLines is how many lines may stand above the header.
const maxTitleLines = 50

// header says where the columns of a file are.
type header struct {
	line      int
	separator rune
	// place is each column's position plus one, or zero if the file lacks it.
	place        [numColumns]int
	width, known int
	ignored      []string
	twice        string
}

func (h *header) has(columns ...column) bool {
	return slices.ContainsFunc(columns, func(c column) bool { return h.place[c] != 0 })
}

// parts are those of an entry that the file has columns for.
func (h *header) parts() (parts subscribers.Parts) {
	for c, part := range columnParts {
		if h.has(column(c)) && column(c) != colBasic {
			parts |= part
		}
	}
	return parts
}

func newCSV(from io.Reader, separator rune) *csv.Reader {
	r := csv.NewReader(from)
	r.Comma, r.FieldsPerRecord, r.ReuseRecord = separator, -1, true
	r.TrimLeadingSpace = separator != '\t' // which would swallow empty cells
	return r
}

func asHeader(text []byte, line int, separator rune) header {
	h := header{line: line, separator: separator}
	cells, _ := newCSV(bytes.NewReader(text), separator).Read() // a line that is not CSV has no columns
	for i, cell := range cells {
		switch c, known := columnOf(cell); {
		case known && h.has(c):
			h.twice = c.String()
		case known:
			h.place[c] = i + 1
			h.known++
		case clean(cell) != "":
			h.ignored = append(h.ignored, clean(cell))
		}
	}
	h.width = len(cells)
	return h
}

// readHeader takes as the header the line that names the most columns, and reads past it.
func readHeader(in *bufio.Reader) (h header, err error) {
	head, err := in.Peek(in.Size())
	if err != nil && err != io.EOF {
		return h, err
	}
	if err == nil { // more follows, so the last line may be incomplete
		head = head[:bytes.LastIndexByte(head, '\n')+1]
	} else if len(bytes.TrimSpace(head)) == 0 {
		return h, errors.New("the file is empty")
	}
	line, offset, end := 0, 0, 0
	for text := range bytes.Lines(head) {
		if line, offset = line+1, offset+len(text); line > maxTitleLines+1 {
			break
		}
		for _, separator := range Separators {
			if candidate := asHeader(text, line, separator); candidate.known > h.known {
				h, end = candidate, offset
			}
		}
	}
	_, _ = in.Discard(end) // they have been peeked
	return h, h.check()
}

func (h *header) check() error {
	switch {
	case !h.has(colIdentity, colSSI):
		return errors.New("no row names the columns; one must be called identity or ssi")
	case h.twice != "":
		return fmt.Errorf("line %d: two columns stand for %s", h.line, h.twice)
	case h.has(colMCC) != h.has(colMNC):
		return fmt.Errorf("line %d: the columns mcc and mnc go together", h.line)
	case h.parts() == 0:
		return fmt.Errorf("line %d: no column gives a service; there are kind, crt, default, min, max, ccbs and ic", h.line)
	}
	return nil
}
