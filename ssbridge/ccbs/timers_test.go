package ccbs_test

import (
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/ssbridge/ccbs"
)

// Clause 5.7. It gives T4 no upper limit.
func TestTimerRanges(t *testing.T) {
	const s, m = time.Second, time.Minute
	ranges := map[string][2]time.Duration{
		"t1": {10 * s, 30 * s}, "t2": {15 * m, 45 * m}, "t3": {10 * s, 30 * s},
		"t4": {16 * s, 10 * m}, "t5": {20 * s, 60 * s}, "t6": {0, 15 * s},
	}
	if len(ccbs.TimerTable()) != len(ranges) {
		t.Fatalf("the table has %d timers", len(ccbs.TimerTable()))
	}
	for _, spec := range ccbs.TimerTable() {
		least, most := ranges[spec.Name][0], ranges[spec.Name][1]
		for d, allowed := range map[time.Duration]bool{least - 1: false, least: true, spec.Default: true, most: true, most + 1: false} {
			var config ccbs.Config
			*spec.Field(&config.Timers) = d
			if err := config.Check(); (err == nil) != allowed || err != nil && !strings.Contains(err.Error(), spec.Name) {
				t.Errorf("%s of %v gives %v", spec.Name, d, err)
			}
		}
	}
}
