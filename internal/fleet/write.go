package fleet

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// Writer writes a file that Read takes back unchanged.
//
// Every cell is a whole number or a fixed word, so none can be a formula. An
// identity takes three columns, since a spreadsheet makes a date of 204-1-12.
type Writer struct {
	csv     *csv.Writer
	parts   subscribers.Parts
	columns []column
	record  []string
}

// NewWriter begins a file with its header. The separator is one of Separators.
func NewWriter(to io.Writer, separator rune) *Writer {
	return newWriter(to, separator, subscribers.AllParts)
}

func newWriter(to io.Writer, separator rune, parts subscribers.Parts) *Writer {
	w := &Writer{csv: csv.NewWriter(to), parts: parts}
	w.csv.Comma = separator
	var names cells
	for c := colMCC; c < numColumns; c++ {
		if names[c] = c.String(); columnParts[c]&parts == columnParts[c] {
			w.columns = append(w.columns, c)
		}
	}
	w.write(&names)
	return w
}

// Write adds an identity's row, and one for each basic service that differs from it.
func (w *Writer) Write(identity isi.ITSI, e subscribers.Entry) {
	w.writeChange(&subscribers.Change{Identity: identity, Parts: w.parts, Entry: e})
}

func (w *Writer) writeChange(change *subscribers.Change) {
	c := cells{
		colMCC:  strconv.Itoa(int(change.Identity.MNI().MCC())),
		colMNC:  strconv.Itoa(int(change.Identity.MNI().MNC())),
		colSSI:  strconv.Itoa(int(change.Identity.SSI())),
		colKind: word(change.Group, group, user), colCCBS: word(change.CCBS, yes, no), colIC: word(change.IC, yes, no),
	}
	whole, usual := change.Parts == w.parts, subscribers.Commonest(change.CRT)
	if whole {
		w.write(c.with(usual))
		c[colKind], c[colCCBS], c[colIC] = "", "", ""
	}
	for basic := range subscribers.NumBasics {
		if own := change.CRT[basic]; change.Parts&basic.Part() != 0 && (!whole || own != usual) {
			c[colBasic] = basic.String()
			w.write(c.with(own))
		}
	}
}

// Text returns a batch as a clean file of its own, which reads as the same changes.
func (f *Fleet) Text(batch []subscribers.Change) string {
	var text strings.Builder
	w := newWriter(&text, ',', f.parts)
	for i := range batch {
		w.writeChange(&batch[i])
	}
	w.csv.Flush()
	return text.String()
}

func word(flag isi.Opt[bool], ifTrue, ifFalse string) string {
	switch {
	case !flag.Set:
		return ""
	case flag.Value:
		return ifTrue
	}
	return ifFalse
}

func (c *cells) with(crt isi.Opt[subscribers.Setting]) *cells {
	s := crt.Value
	c[colCRT], c[colDefault], c[colMin], c[colMax] = "", "", "", ""
	if crt.Set {
		c[colCRT] = [...]string{subscribers.NotProvided: no, subscribers.Active: yes, subscribers.Inactive: inactive}[s.State]
	}
	if crt.Set && s.State != subscribers.NotProvided {
		c[colDefault], c[colMin], c[colMax] = s.Default.String(), s.Min.String(), s.Max.String()
	}
	return c
}

func (w *Writer) write(c *cells) {
	w.record = w.record[:0]
	for _, col := range w.columns {
		w.record = append(w.record, c[col])
	}
	_ = w.csv.Write(w.record) // Flush reports a failure
}

// Flush writes what is buffered, and reports any failure so far.
func (w *Writer) Flush() error {
	w.csv.Flush()
	return w.csv.Error()
}
