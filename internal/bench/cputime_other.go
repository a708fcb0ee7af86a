//go:build !unix

package main

import "time"

var processStart = time.Now()

// cpuTime is the same on an idle machine, for a process that keeps one core busy.
func cpuTime() time.Duration { return time.Since(processStart) }
