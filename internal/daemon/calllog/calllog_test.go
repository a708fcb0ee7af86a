package calllog

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/isigw/isigw/internal/testenv"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

func second(n int) time.Time { return time.Date(2026, 3, 1, 14, 0, n, 0, time.UTC) }

// call n lasts 5 s, and ends together with two others.
func call(n int) *ssbridge.CallInfo {
	return &ssbridge.CallInfo{
		ID: ssbridge.CallID(n), Calling: isi.ITSI(1 + n%7), Called: 100, Started: second(n/3 - 5), Ended: second(n / 3),
		In: ssbridge.LegInfo{Link: []string{"north", "south"}[n%2]}, Why: `a peer's "ended":"text"`,
	}
}

func useFile(t testing.TB, l *Log, path string) {
	file, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	l.UseFile(file)
	t.Cleanup(func() { l.UseFile(nil) })
}

func found(t testing.TB, l *Log, filter Filter, limit int) (ids []int) {
	records, _, err := l.Find(t.Context(), &filter, limit)
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range records {
		ids = append(ids, int(r.ID))
	}
	return ids
}

func TestFindJoinsMemoryAndFileWithoutGapOrOverlap(t *testing.T) {
	const calls = 3000 // several chunks
	l, path := New(101, zerolog.Nop()), filepath.Join(t.TempDir(), "calls")
	for n := range calls {
		if n%100 == 0 {
			useFile(t, l, path) // which waits for the writer
		}
		l.Ended(call(n))
	}
	for _, filter := range []Filter{{}, {User: 3}, {Link: "south"}, {Since: second(960)}, {Since: second(500), Until: second(501)}, {User: 99}} {
		var all []int
		for n := range calls {
			if filter.Match(call(n)) {
				all = append(all, n)
			}
		}
		for _, limit := range []int{1, 101, 102, calls} {
			if got, want := found(t, l, filter, limit), all[max(0, len(all)-limit):]; !slices.Equal(got, want) {
				t.Errorf("%+v, limit %d: got %v, want %v", filter, limit, got, want)
			}
		}
	}
	if got := found(t, l, Filter{Since: second(500), Until: second(501)}, calls); len(got) != 18 || got[0] != 1500 || l.Dropped() != 0 {
		t.Errorf("the calls of one second: %v; %d dropped", got, l.Dropped())
	}
}

func TestARotatedFileLosesNoRecordAndATornLineSpoilsNone(t *testing.T) {
	path := filepath.Join(t.TempDir(), "calls")
	if err := os.WriteFile(path, []byte(`{"id":7,"cal`), 0o600); err != nil {
		t.Fatal(err)
	}
	l := New(8, zerolog.Nop())
	useFile(t, l, path)
	l.Ended(call(1))
	useFile(t, l, path+".new")
	l.Ended(call(2))
	l.UseFile(nil)
	for name, want := range map[string]int{path: 1, path + ".new": 2} {
		later := New(8, zerolog.Nop())
		if useFile(t, later, name); !slices.Equal(found(t, later, Filter{}, 9), []int{want}) {
			t.Errorf("%s has %v", name, found(t, later, Filter{}, 9))
		}
	}
}

func TestAFileThatCannotBeWrittenIsCounted(t *testing.T) {
	var text strings.Builder
	l := New(8, zerolog.New(&text))
	file, err := Open(filepath.Join(t.TempDir(), "calls"))
	if err != nil || file.Close() != nil {
		t.Fatal(err)
	}
	l.UseFile(file)
	l.Ended(call(1))
	l.Ended(call(2))
	if l.UseFile(nil); l.Dropped() != 2 || !strings.Contains(text.String(), "did not reach their file") {
		t.Errorf("%d dropped; logged %s", l.Dropped(), &text)
	}
}

func TestASlowReaderIsToldWhatItLost(t *testing.T) {
	l := New(8, zerolog.Nop())
	cursor, info := l.End(), call(0)
	if n := testing.AllocsPerRun(19, func() { info.ID++; l.Ended(info) }); n != 0 && !testenv.Race {
		t.Errorf("%v allocations", n)
	}
	if records, lost := cursor.Read(); lost != 12 || len(records) != 8 || records[0].ID != 13 {
		t.Errorf("lost %d, and got %+v", lost, records)
	}
}

func FuzzFile(f *testing.F) {
	f.Add([]byte(`{"id":1,"ended":"2026-03-01T14:00:00Z","kind":"individual"}`+"\n"), false)
	f.Add([]byte("\n\n"), true)
	f.Fuzz(func(t *testing.T, before []byte, longLine bool) {
		if longLine {
			before = slices.Concat(before, make([]byte, 2*chunkSize), before)
		}
		path := filepath.Join(t.TempDir(), "calls")
		if err := os.WriteFile(path, before, 0o600); err != nil {
			t.Fatal(err)
		}
		writer, reader := New(1, zerolog.Nop()), New(1, zerolog.Nop())
		useFile(t, writer, path)
		writer.Ended(call(42))
		writer.UseFile(nil)
		useFile(t, reader, path)
		if got := found(t, reader, Filter{}, 1000); len(got) == 0 || got[len(got)-1] != 42 {
			t.Errorf("found %v", got)
		}
	})
}
