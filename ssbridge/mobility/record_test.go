package mobility_test

import (
	"encoding/hex"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/sim"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/standard"
)

func fixture(t testing.TB) (records []ssbridge.Record) {
	text, err := os.ReadFile("testdata/records.txt")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		if key, value, ok := strings.Cut(strings.Join(strings.Fields(line), ""), "="); ok && line[0] != '#' {
			k, errKey := hex.DecodeString(key)
			v, errValue := hex.DecodeString(value)
			if errKey != nil || errValue != nil {
				t.Fatal("not hex:", line)
			}
			records = append(records, ssbridge.Record{Key: k, Value: v})
		}
	}
	return records
}

func newCore(t testing.TB) *standard.Gateway {
	core, err := standard.New(configOf(swmis[0]))
	if err != nil {
		t.Fatal(err)
	}
	return core
}

func TestStoredRecordsKeepOpening(t *testing.T) {
	core := newCore(t)
	for _, r := range fixture(t) {
		if err := core.Restore(r); err != nil {
			t.Fatal(err)
		}
	}
	core.Open(sim.Epoch)
	visitor, gone := isi.NewITSI(mniV, 100), isi.NewITSI(mniV, 101)
	for who, want := range map[isi.ITSI]isi.MNI{user: mniV, user + 1: mniH, user + 2: mniW, visitor: mniH, gone: mniW} {
		if got := core.Locate(who); got != want {
			t.Errorf("%v is in %v, want %v", who, got, want)
		}
	}
	if got, want := core.Subscribers.Profile(visitor).String(), "crt low (none to medium), for data no; ccbs"; got != want {
		t.Errorf("the visitor has %q, want %q", got, want)
	}
	if from, _ := core.Subscribers.CameFrom(user + 1); from != mniW {
		t.Errorf("he has come from %v, want %v", from, mniW)
	}
	core.Tick(sim.Epoch.Add(time.Hour))
	if _, remembered := core.Subscribers.CameFrom(user + 1); remembered {
		t.Error("his return is still remembered after an hour")
	}
}

func TestDamagedRecordsAreRefused(t *testing.T) {
	for _, r := range fixture(t) {
		for _, damaged := range []ssbridge.Record{
			{Key: r.Key[:len(r.Key)-1], Value: r.Value},
			{Key: r.Key, Value: r.Value[1:]},
			{Key: r.Key, Value: append(slices.Clone(r.Value), 0)},
			{Key: r.Key, Value: slices.Replace(slices.Clone(r.Value), 6, 7, 0x80)},
		} {
			if newCore(t).Restore(damaged) == nil {
				t.Errorf("%x = %x is taken", damaged.Key, damaged.Value)
			}
		}
	}
}

// FuzzRecords also runs the gateway on whatever it has taken, until all is quiet.
func FuzzRecords(f *testing.F) {
	records := fixture(f)
	for i, r := range records[1:] {
		f.Add(r.Key, r.Value, records[i].Key, records[i].Value)
	}
	f.Fuzz(func(t *testing.T, key1, value1, key2, value2 []byte) {
		core := newCore(t)
		if core.Restore(ssbridge.Record{Key: key1, Value: value1}) != nil || core.Restore(ssbridge.Record{Key: key2, Value: value2}) != nil {
			return
		}
		core.HomeAttached(sim.Epoch)
		effects := core.Open(sim.Epoch)
		for ticks := 0; !effects.Deadline.IsZero(); ticks++ {
			if ticks > 10000 {
				t.Fatal("its timers never end")
			}
			effects = core.Tick(effects.Deadline)
		}
	})
}
