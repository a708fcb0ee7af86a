//go:build !linux

package load

import "time"

type alarm struct{ timer *time.Timer }

func newAlarm() (*alarm, error) { return &alarm{time.NewTimer(never)}, nil }

func (a *alarm) set(after time.Duration) { a.timer.Reset(after) }
func (a *alarm) wait()                   { <-a.timer.C }
func (a *alarm) close()                  { a.timer.Stop() }
