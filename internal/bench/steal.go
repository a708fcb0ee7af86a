package main

import (
	"fmt"
	"os"
)

// ticks is Linux's count of all CPU time, and of that which a hypervisor has withheld.
type ticks struct{ all, stolen uint64 }

// readTicks returns zero on other systems.
func readTicks() (t ticks) {
	text, _ := os.ReadFile("/proc/stat")
	var user, nice, system, idle, wait, irq, softIRQ uint64
	if _, err := fmt.Sscanf(string(text), "cpu %d %d %d %d %d %d %d %d", &user, &nice, &system, &idle, &wait, &irq, &softIRQ, &t.stolen); err == nil {
		t.all = user + nice + system + idle + wait + irq + softIRQ + t.stolen
	}
	return t
}

func (t ticks) stolenSince(before ticks) float64 {
	return float64(t.stolen-before.stolen) / float64(max(t.all-before.all, 1))
}
