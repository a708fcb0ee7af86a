package main

import (
	"testing"
	"time"
)

func TestPeriodOf(t *testing.T) {
	zone := time.FixedZone("", 3600)
	now := time.Date(2026, 3, 2, 14, 30, 0, 0, zone)
	show := func(t time.Time) string {
		if t.IsZero() {
			return "-"
		}
		return t.In(zone).Format("02 15:04:05")
	}
	for given, want := range map[[3]string]string{
		{"", "", ""}:                     "- to -",
		{"14:02", "", ""}:                "02 14:02:00 to 02 14:03:00",
		{"15:02:30", "", ""}:             "01 15:02:30 to 01 15:02:31",
		{"2026-03-01", "", ""}:           "01 00:00:00 to 02 00:00:00",
		{"2026-03-01T14:02:30Z", "", ""}: "01 15:02:30 to 01 15:02:31",
		{"", "10m", ""}:                  "02 14:20:00 to -",
		{"", "", "2026-03-01 09:00"}:     "- to 01 09:01:00",
		{"", "14:00", "15:00"}:           "02 14:00:00 to 02 15:01:00",
		{"", "23:00", "1:00"}:            "01 23:00:00 to 02 01:01:00",
		{"", "2026-03-02", "2026-03-01"}: "error",
		{"", "5m", "10m"}:                "error",
		{"14:02", "14:00", ""}:           "error",
		{"yesterday", "", ""}:            "error",
		{"", "25:00", ""}:                "error",
	} {
		from, to, err := periodOf(given[0], given[1], given[2], now)
		got := show(from) + " to " + show(to)
		if err != nil && isUsageError(err) {
			got = "error"
		}
		if got != want {
			t.Errorf("%q: got %s, want %s", given, got, want)
		}
	}
}
