package capture

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isigw/isigw/internal/testenv"
)

// numbered returns records of many sizes, so that entries meet the ring's end at every offset.
func numbered(from, to int) []Record {
	var records []Record
	for i := from; i < to; i++ {
		data := append(be.AppendUint32(nil, uint32(i)), bytes.Repeat([]byte{byte(i)}, i%251)...)
		records = append(records, Record{Time: epoch.Add(time.Duration(i) * time.Second), Node: "a", Link: "north", Dir: Out, Data: data})
	}
	return records
}

func addAll(r *Recorder, records []Record) {
	for _, rec := range records {
		r.Add(rec)
	}
}

func TestRingKeepsTheLatest(t *testing.T) {
	r := NewRecorder(MinRingSize)
	addAll(r, numbered(0, 5000))
	r.Add(Record{Data: make([]byte, MinRingSize/2)})
	stats := r.Stats()
	if stats.Recorded != 5000 || stats.TooLarge != 1 || stats.HeldBytes > MinRingSize || stats.HeldBytes < MinRingSize-300 {
		t.Errorf("stats %+v", stats)
	}
	for since, first := range map[time.Time]int{{}: 5000 - int(stats.Held), epoch.Add(4990 * time.Second): 4990} {
		var file bytes.Buffer
		if n, err := r.Snapshot(&file, since); err != nil || n != 5000-first {
			t.Fatalf("wrote %d, %v", n, err)
		}
		wantRecords(t, file.Bytes(), numbered(first, 5000))
	}
}

func TestStalledSnapshotLosesRecordsAndHoldsNobodyUp(t *testing.T) {
	r := NewRecorder(MinRingSize)
	addAll(r, numbered(0, 300))
	seen := uint64(0)
	err := r.Each(time.Time{}, func(Record) error {
		if seen++; seen == 1 {
			addAll(r, numbered(300, 2000))
		}
		return nil
	})
	if missed := r.Stats().Missed; err != nil || missed == 0 || seen+missed != 300 {
		t.Errorf("saw %d and missed %d of 300; %v", seen, missed, err)
	}
}

func TestFollowerSeesOrCountsEveryRecord(t *testing.T) {
	const total = 20000
	r := NewRecorder(MinRingSize)
	f, records := r.Follow(), numbered(0, total)
	go addAll(r, records)
	for seen := uint64(0); seen+f.Lost() < total; seen++ {
		rec, err := f.Next(t.Context())
		if err != nil || !bytes.Equal(rec.Data, records[seen+f.Lost()].Data) {
			t.Fatalf("after %d seen and %d lost: %x, %v", seen, f.Lost(), rec.Data, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	go cancel()
	if _, err := f.Next(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestAddAllocatesNothing(t *testing.T) {
	if testenv.Race {
		t.Skip("the race detector allocates")
	}
	r := NewRecorder(MinRingSize)
	if n := testing.AllocsPerRun(5000, func() { r.Add(Record{Time: epoch, Link: "north", Data: isiAlerting}) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func readDir(t *testing.T, dir string) (joined []byte, count int) {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(dir, "isigw-*.pcapng"))
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		if info, _ := os.Stat(path); runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 || info.Size() > 5000 {
			t.Errorf("%s has mode %v and size %d", path, info.Mode(), info.Size())
		}
		joined = append(joined, data...)
	}
	return joined, len(paths)
}

func TestFilesRotateAcrossRestarts(t *testing.T) {
	dir := t.TempDir()
	stranger := filepath.Join(dir, "a.pcapng")
	if err := os.WriteFile(stranger, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for _, records := range [][]Record{numbered(0, 200), numbered(200, 205)} {
		r := NewRecorder(0)
		files, err := r.WriteFiles(FileOptions{Dir: dir, Size: 4000, Count: 3})
		if err != nil {
			t.Fatal(err)
		}
		addAll(r, records)
		if err := files.Close(); err != nil {
			t.Fatal(err)
		}
	}
	joined, count := readDir(t, dir)
	kept, _ := ReadAll(bytes.NewReader(joined))
	if _, err := os.Stat(stranger); count != 3 || len(kept) < 15 || err != nil {
		t.Fatalf("%d files hold %d records; %v", count, len(kept), err)
	}
	wantRecords(t, joined, numbered(205-len(kept), 205))
}

func TestFilesResumeAfterTheDiskFails(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir, failed := filepath.Join(t.TempDir(), "files"), make(chan error, 1)
		r := NewRecorder(0)
		files, err := r.WriteFiles(FileOptions{Dir: dir, Size: 1, OnError: func(err error) { failed <- err }})
		if err != nil {
			t.Fatal(err)
		}
		r.Add(numbered(0, 1)[0])
		time.Sleep(time.Second)
		if err := errors.Join(os.RemoveAll(dir), os.WriteFile(dir, nil, 0o600)); err != nil {
			t.Fatal(err)
		}
		addAll(r, numbered(1, 4))
		if err := <-failed; err == nil {
			t.Fatal("a failure was reported without its error")
		}
		if err := os.Remove(dir); err != nil {
			t.Fatal(err)
		}
		time.Sleep(2 * retryPause)
		joined, _ := readDir(t, dir)
		wantRecords(t, joined, numbered(2, 4))
		if err := files.Close(); err != nil || r.Stats().FileDropped != 1 {
			t.Errorf("%+v, %v", r.Stats(), err)
		}
	})
}

func BenchmarkAdd(b *testing.B) {
	r, rec := NewRecorder(0), Record{Time: epoch, Node: "a", Link: "north", Dir: In, Data: isiAlerting}
	b.ReportAllocs()
	for b.Loop() {
		r.Add(rec)
	}
}
