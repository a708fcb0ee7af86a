package ladder

import (
	"io"
	"slices"
	"strings"
	"unicode/utf8"
)

// TextWidth is the width at which a ladder's notes are wrapped, if its nodes leave room for them.
const TextWidth = 100

const (
	timeWidth   = 10
	arrowMargin = 6 // what an arrow takes beside its title
	// maxBesideWidth is the widest ladder with notes at its right. A wider one has them under the arrows.
	maxBesideWidth = 60
	minNoteWidth   = 40
)

// WriteText draws the ladder for a terminal. One without a title has no heading.
func (l *Ladder) WriteText(w io.Writer) error {
	d := l.Draw()
	var lines []string
	if d.Heading != "" {
		heading := slices.DeleteFunc([]string{d.Heading, d.Began(), d.Outcome}, func(part string) bool { return part == "" })
		lines = append(lines, strings.Join(heading, "  ·  "))
	}
	if len(d.Rows) > 0 {
		lines = append(lines, d.lines()...)
	}
	_, err := io.WriteString(w, strings.Join(lines, "\n")+"\n\n")
	return err
}

func width(text string) int { return utf8.RuneCountInString(text) }

// Wrap breaks text at spaces into lines of a width, and indents all but the first.
// A word that is wider stays whole.
func Wrap(text string, most int, indent string) (lines []string) {
	used := 0
	for word := range strings.SplitSeq(text, " ") {
		switch used += 1 + width(word); {
		case lines == nil:
			lines, used = []string{word}, width(word)
		case used > most:
			lines, used = append(lines, indent+word), width(indent+word)
		default:
			lines[len(lines)-1] += " " + word
		}
	}
	return lines
}

// positions returns where each node's line runs, far enough apart for names and titles.
func (d *Drawing) positions() []int {
	gaps := make([]int, len(d.Nodes))
	gaps[0] = timeWidth + 1 + width(d.Nodes[0])/2
	for i := 1; i < len(gaps); i++ {
		gaps[i] = (width(d.Nodes[i-1])+width(d.Nodes[i]))/2 + 3
	}
	for _, r := range d.Rows {
		if left := min(r.Source, r.Sink); r.Source != r.Sink {
			gaps[left+1] = max(gaps[left+1], width(r.Title)+arrowMargin)
		}
	}
	for i := 1; i < len(gaps); i++ {
		gaps[i] += gaps[i-1]
	}
	return gaps
}

func (d *Drawing) lines() []string {
	at := d.positions()
	last := len(at) - 1
	blank := slices.Repeat([]rune{' '}, at[last]+width(d.Nodes[last])+3)
	names, rails := slices.Clone(blank), blank[:at[last]+3]
	for i, node := range d.Nodes {
		copy(names[at[i]-width(node)/2:], []rune(node))
		rails[at[i]] = '│'
	}
	lines := []string{strings.TrimRight(string(names), " ")}
	for _, r := range d.Rows {
		line := slices.Clone(rails)
		copy(line[max(0, timeWidth-width(r.Elapsed)):timeWidth], []rune(r.Elapsed))
		r.drawArrow(line, at)
		beside, indent := at[last] <= maxBesideWidth, len(rails)
		if !beside {
			indent = at[r.Left()] + 2
		}
		var notes []string
		for _, note := range r.Notes {
			notes = append(notes, Wrap(note, max(max(TextWidth, len(rails))-indent, minNoteWidth), "  ")...)
		}
		if beside && len(notes) > 0 {
			line, notes = append(line, []rune(notes[0])...), notes[1:]
		}
		lines = append(lines, strings.TrimRight(string(line), " "))
		for _, note := range notes {
			after := rails[min(indent+width(note)+1, len(rails)):]
			lines = append(lines, strings.TrimRight(string(rails[:indent])+note+" "+string(after), " "))
		}
	}
	return lines
}

func (r *Row) drawArrow(line []rune, at []int) {
	first := min(r.Source, r.Sink)
	left, right := at[first], at[max(r.Source, r.Sink)]
	if left == right {
		line[left] = '*'
		return
	}
	for i := left + 1; i < right; i++ {
		line[i] = '─'
	}
	title := []rune(" " + r.Title + " ")
	copy(line[(left+at[first+1]+1-len(title))/2:], title)
	if r.Source < r.Sink {
		line[left], line[right-1] = '├', '>'
	} else {
		line[right], line[left+1] = '┤', '<'
	}
}
