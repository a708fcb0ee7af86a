//go:build unix

package main

import (
	"syscall"
	"time"
)

// cpuTime is what this process has used, and leaves out the time that others had the core.
func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // its arguments are valid
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
