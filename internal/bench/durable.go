package main

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"time"

	"go.etcd.io/bbolt"

	"github.com/isigw/isigw/internal/load"
	"github.com/isigw/isigw/internal/store"
	"github.com/isigw/isigw/internal/store/bolt"
	"github.com/isigw/isigw/isi"
)

const inFlight = 256

// request makes standing requests at a gateway, each for a user B of its own, counted from a user.
func request(s *server, from, count int) (load.Tally, error) {
	a, b := west, east
	a.First, b.First = a.First+isi.ITSI(from), b.First+isi.ITSI(from)
	report, err := load.Run(context.Background(), load.Config{
		Caller: connectTo("caller", s.West), From: a, To: b, Users: count, Keep: true, Timeout: time.Minute,
		Requests: load.Plan{Count: count, InFlight: inFlight},
	})
	if err == nil && report.Requests.Lost > 0 {
		err = fmt.Errorf("requests were lost: %v", report.Requests.Causes)
	}
	return report.Requests, err
}

// durable times whole requests, from MONITOR over a link to its acknowledgement after the
// sync. The baseline has no link and no core: it only commits records of the same size.
func (b *bench) durable() ([]row, error) {
	s, err := b.startGateway("durable", runtime.NumCPU(), eastGateway)
	if err != nil {
		return nil, err
	}
	defer s.stop()
	db, err := bbolt.Open(filepath.Join(b.folder, "plain.db"), 0o600, nil)
	if err != nil {
		return nil, err
	}
	defer db.Close()
	var grouped, single, p99 series
	for round, count := 0, max(b.requests/b.rounds, 1); round < b.rounds; round++ {
		tally, err := request(s, round*count, count)
		if err != nil {
			return nil, err
		}
		rate, err := commitSingly(db, b.turn)
		if err != nil {
			return nil, err
		}
		grouped.add(tally.Rate)
		p99.add(tally.Latency.P99)
		single.add(rate)
	}
	return []row{
		compare("Durable CCBS requests, 256 in flight", "%.0f/s", grouped, "A bbolt transaction each", single).atLeast(20),
		{work: "The same: MONITOR to its acknowledgement, p99", ours: fmt.Sprintf("%.1f ms", p99.median())},
	}, nil
}

func commitSingly(db *bbolt.DB, turn time.Duration) (rate float64, err error) {
	const keySize, valueSize = 18, 27
	began, count := time.Now(), 0
	for ; time.Since(began) < turn && err == nil; count++ {
		err = db.Update(func(tx *bbolt.Tx) error {
			bucket, err := tx.CreateBucketIfNotExists([]byte("records"))
			if err != nil {
				return err
			}
			return bucket.Put(binary.BigEndian.AppendUint64(make([]byte, keySize-8), rand.Uint64()), bytes.Repeat([]byte{1}, valueSize))
		})
	}
	return float64(count) / time.Since(began).Seconds(), err
}

// restart times a new process until it is ready, with a store that a gateway has filled.
func (b *bench) restart() ([]row, error) {
	const name = "restart"
	cores := runtime.NumCPU()
	s, err := b.startGateway(name, cores, eastGateway)
	if err != nil {
		return nil, err
	}
	_, err = request(s, 0, b.requests)
	if s.stop(); err != nil {
		return nil, err
	}
	var restarting, reading series
	note := func(times *series, s *server, err error) error {
		if err != nil {
			return err
		}
		if s.stop(); s.Records != b.requests {
			return fmt.Errorf("%d records were read, of %d", s.Records, b.requests)
		}
		times.add(s.Took.Seconds() * 1000)
		return nil
	}
	for range b.rounds {
		s, err := b.serve("reader", "reader", cores, b.storeOf(name))
		if err = note(&reading, s, err); err == nil {
			s, err = b.startGateway(name, cores, eastGateway)
			err = note(&restarting, s, err)
		}
		if err != nil {
			return nil, err
		}
	}
	return []row{compare(fmt.Sprintf("Restart with %d requests", b.requests), "%.0f ms", restarting, "Opening and reading the store", reading).atMost(3)}, nil
}

// playReader is the baseline of a restart.
func playReader(parent pipe) error {
	var folder string
	if err := parent.Decode(&folder); err != nil {
		return err
	}
	began, records := time.Now(), 0
	s, err := bolt.Open(folder)
	if err != nil {
		return err
	}
	defer s.Close()
	if err := s.Load(context.Background(), func(store.Record) error { records++; return nil }); err != nil {
		return err
	}
	return parent.Encode(started{Took: time.Since(began), Records: records})
}
