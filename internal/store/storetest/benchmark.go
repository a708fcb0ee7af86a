package storetest

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/store"
)

// BenchmarkSize imports and loads stores of two sizes. If that is linear, both cost the same per record.
func BenchmarkSize(b *testing.B, open func(*testing.B) store.Backend) {
	for _, size := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			series := Series(size)
			var importing, loading time.Duration
			for b.Loop() {
				backend, began := open(b), time.Now()
				for chunk := range slices.Chunk(series, 5000) {
					Commit(b, backend, chunk...)
				}
				imported, found := time.Now(), 0
				Must(b, backend.Load(b.Context(), func(store.Record) error { found++; return nil }))
				importing, loading = importing+imported.Sub(began), loading+time.Since(imported)
				if Must(b, backend.Close()); found != size {
					b.Fatalf("loaded %d records", found)
				}
			}
			b.ReportMetric(float64(importing)/float64(b.N*size), "import-ns/record")
			b.ReportMetric(float64(loading)/float64(b.N*size), "load-ns/record")
		})
	}
}
