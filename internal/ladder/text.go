package ladder

import (
	"io"
	"slices"
	"strings"
	"unicode/utf8"
)

const (
	timeWidth   = 10
	arrowMargin = 6 // what an arrow takes beside its title
	// maxBesideWidth is the widest ladder with notes at its right. A wider one has them under the arrows.
	maxBesideWidth = 60
)

// WriteText draws the ladder for a terminal.
func (l *Ladder) WriteText(w io.Writer) error {
	d := l.draw()
	heading := slices.DeleteFunc([]string{d.Heading, d.Start, d.Outcome}, func(part string) bool { return part == "" })
	lines := []string{strings.Join(heading, "  ·  ")}
	if len(d.Rows) > 0 {
		lines = append(lines, d.lines()...)
	}
	_, err := io.WriteString(w, strings.Join(lines, "\n")+"\n\n")
	return err
}

func width(text string) int { return utf8.RuneCountInString(text) }

// positions returns where each node's line runs, far enough apart for names and titles.
func (d *drawing) positions() []int {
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

func (d *drawing) lines() []string {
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
		notes, indent := r.Notes, len(rails)
		if at[last] > maxBesideWidth {
			indent = at[min(r.Source, r.Sink)] + 2
		} else if len(notes) > 0 {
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

func (r *row) drawArrow(line []rune, at []int) {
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
