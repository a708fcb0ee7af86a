package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/internal/dissect"
)

// printAnswer prints an answer of the API as JSON or, through show, for people.
func printAnswer[T any](c *cli.Context, answer T, err error, show func(*table, T)) error {
	switch {
	case err != nil:
		return err
	case wantsJSON(c):
		return json.NewEncoder(c.App.Writer).Encode(answer)
	}
	t := newTable(c.App.Writer)
	show(t, answer)
	return t.Flush()
}

// table aligns its rows. What a peer has said stays text.
type table struct{ *tabwriter.Writer }

func newTable(to io.Writer) *table { return &table{tabwriter.NewWriter(to, 0, 0, 2, ' ', 0)} }

func (t *table) row(cells ...any) {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		if texts[i] = dissect.Printable(fmt.Sprint(cell)); texts[i] == "" {
			texts[i] = "-"
		}
	}
	fmt.Fprintln(t, strings.Join(texts, "\t")) // Flush reports a failure
}

// noteLimit says so when a listing is cut short.
func noteLimit(c *cli.Context, shown, total int) {
	if total > shown {
		fmt.Fprintf(c.App.ErrWriter, "%d of %d are shown; see --limit and --user\n", shown, total)
	}
}

func localTime(t time.Time) string { return t.Local().Format(time.DateTime) }

func printableLines(text string) string {
	lines := strings.Split(text, "\n")
	for i := range lines {
		lines[i] = dissect.Printable(lines[i])
	}
	return strings.Join(lines, "\n")
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
