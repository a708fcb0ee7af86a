package bolt

import (
	"path/filepath"
	"testing"
	"time"

	"go.etcd.io/bbolt"

	"github.com/isigw/isigw/internal/store"
	"github.com/isigw/isigw/internal/store/storetest"
)

// BenchmarkDurable compares the Writer, 256 writes in flight, with one plain bbolt transaction
// per write. Both sync, start from the same records, and take turns so as to meet the same load.
func BenchmarkDurable(b *testing.B) {
	const singleTurn, groupTurn = 256, 16384
	scattered := func(n uint64) store.Record { return storetest.Numbered(n * 0x9e3779b97f4a7c15) }
	for _, order := range []struct {
		name     string
		standing int
		record   func(n uint64) store.Record
	}{
		{"ascending/100000", 100_000, storetest.Numbered},
		{"scattered/100000", 100_000, scattered},
		{"scattered/1000000", 1_000_000, scattered},
	} {
		b.Run(order.name, func(b *testing.B) {
			series := make([]store.Record, order.standing)
			for i := range series {
				series[i] = order.record(uint64(i))
			}
			s, plain := mustOpen(b, b.TempDir()), plainBolt(b, series)
			storetest.Commit(b, s, series...)
			window := make(chan struct{}, 256)
			seq := uint64(order.standing)
			confirmed, n := seq, seq
			w := store.NewWriter(s, store.WriterConfig{Committed: func(seq uint64, err error) {
				if err != nil {
					b.Error(err)
				}
				for ; confirmed < seq; confirmed++ {
					<-window
				}
			}})
			var single, grouped time.Duration
			for b.Loop() {
				began := time.Now()
				for range singleTurn {
					n++
					r := order.record(n)
					must(b, plain.Update(func(tx *bbolt.Tx) error { return tx.Bucket(recordsBucket).Put(r.Key, r.Value) }))
				}
				single, began = single+time.Since(began), time.Now()
				for range groupTurn {
					window <- struct{}{}
					seq++
					must(b, w.Write(seq, order.record(seq)))
				}
				drain(window)
				grouped += time.Since(began)
			}
			must(b, w.Close(b.Context()))
			singleRate, groupRate := float64(b.N*singleTurn)/single.Seconds(), float64(b.N*groupTurn)/grouped.Seconds()
			b.ReportMetric(singleRate, "single/s")
			b.ReportMetric(groupRate, "grouped/s")
			b.ReportMetric(groupRate/singleRate, "times")
		})
	}
}

// drain returns once all that was in the window has been taken out.
func drain(window chan struct{}) {
	for range cap(window) {
		window <- struct{}{}
	}
	for range cap(window) {
		<-window
	}
}

func plainBolt(b *testing.B, records []store.Record) *bbolt.DB {
	db, err := bbolt.Open(filepath.Join(b.TempDir(), "plain.db"), 0o600, nil)
	must(b, err)
	b.Cleanup(func() { _ = db.Close() })
	must(b, db.Update(func(tx *bbolt.Tx) error {
		bucket, err := tx.CreateBucket(recordsBucket)
		must(b, err)
		for _, r := range store.Coalesce(records) {
			must(b, bucket.Put(r.Key, r.Value))
		}
		return nil
	}))
	return db
}

func BenchmarkSize(b *testing.B) {
	storetest.BenchmarkSize(b, func(b *testing.B) store.Backend { return mustOpen(b, b.TempDir()) })
}

// BenchmarkRestart times Open, which verifies the file, and Load, for a million records.
func BenchmarkRestart(b *testing.B) {
	folder := b.TempDir()
	s := mustOpen(b, folder)
	storetest.Commit(b, s, storetest.Series(1_000_000)...)
	must(b, s.Close())
	var opening, loading time.Duration
	for b.Loop() {
		began := time.Now()
		s := mustOpen(b, folder)
		opened := time.Now()
		must(b, s.Load(b.Context(), func(store.Record) error { return nil }))
		opening, loading = opening+opened.Sub(began), loading+time.Since(opened)
		must(b, s.Close())
	}
	b.ReportMetric(float64(opening.Milliseconds())/float64(b.N), "open-ms")
	b.ReportMetric(float64(loading.Milliseconds())/float64(b.N), "load-ms")
}
