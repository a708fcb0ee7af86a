//go:build race

package testenv

// Race tells whether the race detector is on; it changes allocation counts.
const Race = true
