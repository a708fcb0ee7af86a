package etcd

import (
	"crypto/sha256"
	"slices"
	"sort"
	"strings"
	"testing"

	"github.com/isigw/isigw/internal/store/storetest"
)

// The windows must cover every key once, and etcd must not have to count each key many times.
func TestWindowsAreCompleteAndLinear(t *testing.T) {
	const records, page = 100_000, 100 // Pages to the end would count each key 500 times.
	for name, key := range map[string]func(n int, numbered []byte) string{
		"dense":  func(_ int, k []byte) string { return string(k[:9]) },
		"hashed": func(_ int, k []byte) string { sum := sha256.Sum256(k); return string(sum[:12]) },
		"kinds":  func(n int, k []byte) string { return string([]byte{byte(n % 5 * 63)}) + string(k) },
		"top":    func(_ int, k []byte) string { return strings.Repeat("\xff", 60) + string(k[5:9]) },
		"zeros": func(n int, k []byte) string {
			return string(storetest.Numbered(uint64(n / 50)).Key[:9]) + strings.Repeat("\x00", n%50)
		},
	} {
		keys := make([]string, records)
		for n := range keys {
			keys[n] = "p/" + key(n, storetest.Numbered(uint64(n)).Key)
		}
		slices.Sort(keys)
		var read, counted, requests int
		for w := newWindow("p/"); !w.done(); requests++ {
			from, to := sort.SearchStrings(keys, w.from), sort.SearchStrings(keys, w.to)
			if from != read || w.from >= w.to {
				t.Fatalf("%s: window %x to %x starts at record %d, want %d", name, w.from, w.to, from, read)
			}
			counted += to - from
			if read = min(to, from+page); read < to {
				w.resumeAfter([]byte(keys[from]), []byte(keys[read-1]))
			} else {
				w.advance()
			}
		}
		if read != records || counted > 12*records || requests > 2*records/page {
			t.Errorf("%s: read %d, counted %d, in %d requests", name, read, counted, requests)
		}
	}
}
