package main

import (
	"cmp"
	"fmt"
	"strings"
	"time"
)

// periodOf reads --at, or --since and --until. The period ends after its last digit: 14:02 is up to 14:03.
func periodOf(at, since, until string, now time.Time) (from, to time.Time, err error) {
	if at != "" && since+until != "" {
		return from, to, usagef("give either --at, or --since and --until")
	}
	if until = cmp.Or(until, at); until != "" {
		var start time.Time
		if start, to, err = spanOf(until, now); err != nil {
			return from, to, usageError{err}
		}
		if at != "" {
			return start, to, nil
		}
	}
	if since == "" {
		return from, to, nil
	}
	if from, _, err = spanOf(since, now); err != nil {
		return from, to, usageError{err}
	}
	if !to.IsZero() && !from.Before(to) {
		// At 14:30, "from 14:00 until 15:00" is today's hour, though the latest 15:00 was yesterday.
		if _, to, _ = spanOf(until, from.AddDate(0, 0, 1).Add(-1)); !from.Before(to) || !isTimeOfDay(until) {
			return from, to, usagef("--since is later than --until")
		}
	}
	return from, to, nil
}

func isTimeOfDay(text string) bool {
	return strings.Contains(text, ":") && !strings.Contains(text, "-")
}

// spanOf returns the minute, second or day that a text names, in the zone of now.
func spanOf(text string, now time.Time) (start, end time.Time, err error) {
	if ago, err := time.ParseDuration(text); err == nil && ago >= 0 {
		return now.Add(-ago), now.Add(time.Second - ago), nil
	}
	for layout, span := range map[string]time.Duration{
		"15:04": time.Minute, time.TimeOnly: time.Second, time.DateOnly: 0,
		"2006-01-02 15:04": time.Minute, "2006-01-02 15:04Z07:00": time.Minute,
		time.DateTime: time.Second, time.DateTime + "Z07:00": time.Second,
	} {
		t, err := time.ParseInLocation(layout, strings.Replace(text, "T", " ", 1), now.Location())
		switch {
		case err != nil:
			continue
		case span == 0:
			return t, t.AddDate(0, 0, 1), nil
		case isTimeOfDay(text):
			if t = time.Date(now.Year(), now.Month(), now.Day(), t.Hour(), t.Minute(), t.Second(), 0, now.Location()); t.After(now) {
				t = t.AddDate(0, 0, -1)
			}
		}
		return t, t.Add(span), nil
	}
	return start, end, fmt.Errorf("%.40q is not a time such as 14:02, 14:02:30, 2026-03-01, 2026-03-01T14:02:30Z or 10m", text)
}
