package main

import (
	"io"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/internal/progress"
)

// meter is a progress bar that gives way to lines of output on its terminal.
type meter struct {
	stderr      io.Writer
	label       string
	bar         *progress.Bar
	done, total int
	shares      bool // the results go to a terminal too
}

func newMeter(c *cli.Context, label string, total int) *meter {
	return &meter{stderr: c.App.ErrWriter, label: label, total: total, shares: progress.IsTerminal(c.App.Writer)}
}

func (m *meter) step() {
	if m.done++; m.bar != nil {
		m.bar.Add(1)
	} else if m.bar = progress.Count(m.stderr, m.label, int64(m.total)); m.bar != nil {
		m.bar.Add(int64(m.done))
	}
}

// hide removes the bar until the next step.
func (m *meter) hide() {
	m.bar.Done()
	m.bar = nil
}

// yield comes before a line of results.
func (m *meter) yield() {
	if m.shares {
		m.hide()
	}
}
