package main

import (
	"fmt"
	"slices"
)

// series is one figure in each round.
type series []float64

func (s *series) add(v float64) { *s = append(*s, v) }

func (s series) median() float64 {
	sorted := slices.Sorted(slices.Values(s))
	return (sorted[len(s)/2] + sorted[(len(s)-1)/2]) / 2
}

// over divides round by round, so that each side meets the same state of the machine.
func (s series) over(baseline series) (ratios series) {
	for i := range s {
		ratios.add(s[i] / baseline[i])
	}
	return ratios
}

// String gives the median, and the range.
func (s series) String() string {
	text := func(v float64) string {
		if v >= 10 {
			return fmt.Sprintf("%.0f", v)
		}
		return fmt.Sprintf("%.2f", v)
	}
	if len(s) == 1 {
		return text(s[0])
	}
	return fmt.Sprintf("%s (%s to %s)", text(s.median()), text(slices.Min(s)), text(slices.Max(s)))
}

// compare makes the row of two series, with a format for each one's median.
func compare(work, format string, ours series, beside string, baseline series) comparison {
	return comparison{
		row{work: work, ours: fmt.Sprintf(format, ours.median()), baseline: beside + ": " + fmt.Sprintf(format, baseline.median())},
		ours.over(baseline),
	}
}

type comparison struct {
	row
	ratios series
}

// speedUp turns a ratio of times into one of speeds.
func (c comparison) speedUp() comparison {
	for i := range c.ratios {
		c.ratios[i] = 1 / c.ratios[i]
	}
	return c
}

func (c comparison) plain() row {
	c.ratio = c.ratios.String()
	return c.row
}

func (c comparison) atLeast(target float64) row {
	c.target, c.met = fmt.Sprint("≥ ", target), c.ratios.median() >= target
	return c.plain()
}

func (c comparison) atMost(target float64) row {
	c.target, c.met = fmt.Sprint("≤ ", target), c.ratios.median() <= target
	return c.plain()
}
