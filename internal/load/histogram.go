package load

import (
	"math"
	"math/bits"
	"time"
)

// Percentiles are in milliseconds. Each may be up to 1% too high, and none is too low.
type Percentiles struct {
	P50  float64 `json:"p50"`
	P90  float64 `json:"p90"`
	P99  float64 `json:"p99"`
	P999 float64 `json:"p99.9"`
	Max  float64 `json:"max"`
}

// precision is the number of bits after its first that a histogram keeps of a time.
const precision = 7

// histogram counts times in constant memory.
type histogram struct {
	buckets [(64 - precision) << precision]int
	count   int
	longest time.Duration
}

func (h *histogram) add(d time.Duration) {
	shift := max(bits.Len64(uint64(d))-precision-1, 0)
	h.buckets[shift<<precision+int(d>>shift)]++
	h.count++
	h.longest = max(h.longest, d)
}

// quantile returns the time that a share of those added do not exceed.
func (h *histogram) quantile(share float64) time.Duration {
	left := int(math.Ceil(share * float64(h.count)))
	for i, count := range &h.buckets {
		if left -= count; left <= 0 {
			shift := max(i>>precision-1, 0)
			return min(time.Duration(i-shift<<precision+1)<<shift-1, h.longest)
		}
	}
	return h.longest
}

func (h *histogram) percentiles() Percentiles {
	ms := func(share float64) float64 { return float64(h.quantile(share)) / float64(time.Millisecond) }
	return Percentiles{ms(0.5), ms(0.9), ms(0.99), ms(0.999), ms(1)}
}
