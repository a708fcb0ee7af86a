package subscribers_test

import (
	"encoding/hex"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

func TestCheckNamesTheMistake(t *testing.T) {
	type blocks = []subscribers.Block
	upsideDown := isi.Some(subscribers.Range{Min: medium, Max: low})
	for want, config := range map[string]subscribers.Config{
		"first (262-1001-2) is above last": {Blocks: blocks{{First: id(2), Last: id(1)}}},
		"of different networks":            {Blocks: blocks{{First: 1, Last: id(1)}}},
		"1-5 to 262-1001-20 overlap":       {Blocks: blocks{{First: id(5), Last: id(20)}, {First: id(1), Last: id(5)}}},
		"1-1 to 262-1001-5 overlap":        {Blocks: blocks{{First: id(1), Last: id(5)}, {First: id(1), Last: id(5)}}},
		"crt: default (total) is not from": {Blocks: blocks{{CRT: isi.Some(subscribers.Range{Default: total})}}},
		"crt for data: min (medium)":       {Blocks: blocks{{CRTFor: map[subscribers.Basic]isi.Opt[subscribers.Range]{subscribers.Data: upsideDown}}}},
		"generally available crt: min":     {General: subscribers.General{CRT: upsideDown}},
		"names no user":                    {Authorized: []subscribers.Authority{{}}},
		"authorized user 262-1001-1007":    {Authorized: []subscribers.Authority{{User: user, First: id(2), Last: id(1)}}},
		"cannot be negative":               {Visitors: subscribers.Visitors{PerPeer: -1}},
	} {
		if _, err := subscribers.New(config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// TestLayersAgreeWithAPlainModel draws nested blocks and changes across the edges of pages.
func TestLayersAgreeWithAPlainModel(t *testing.T) {
	const span = 400
	for seed := range uint64(20) {
		chance, base := rand.New(rand.NewPCG(seed, 0)), isi.SSI(seed%2)*(isi.MaxSSI+1-span)
		draw := func() isi.ITSI { return id(base + isi.SSI(chance.IntN(span))) }
		var config subscribers.Config
		for range 40 {
			a, b := draw(), draw()
			more := subscribers.Config{Blocks: append(config.Blocks, subscribers.Block{First: min(a, b), Last: max(a, b), IC: chance.IntN(2) == 0})}
			if more.Check() == nil {
				config = more
			}
		}
		s, stored := newSite(t, config), map[isi.ITSI]bool{}
		changes := make([]subscribers.Change, 500)
		for i := range changes {
			c := subscribers.Change{Identity: draw(), Parts: subscribers.PartIC}
			if delete(stored, c.Identity); chance.IntN(3) > 0 {
				c.IC = isi.Some(chance.IntN(2) == 0)
				stored[c.Identity] = c.IC.Value
			}
			changes[i] = c
		}
		s.do(func(r registry) error { _, err := r.Apply(changes); return err })
		s.restart()
		var known []isi.ITSI
		for identity := id(base); identity < id(base)+span; identity++ {
			want, found := stored[identity]
			narrowest := isi.ITSI(span)
			for _, b := range config.Blocks {
				if _, own := stored[identity]; !own && b.First <= identity && identity <= b.Last && b.Last-b.First < narrowest {
					want, found, narrowest = b.IC, true, b.Last-b.First
				}
			}
			if got := s.Core.Subscribers.Profile(identity).IC; got != want {
				t.Fatalf("seed %d: %v has %v", seed, identity, got)
			}
			if found {
				known = append(known, identity)
			}
		}
		r := s.Core.Subscribers
		if !slices.Equal(slices.Collect(r.Identities(0, false)), slices.Sorted(maps.Keys(stored))) ||
			!slices.Equal(slices.Collect(r.Identities(known[7].SSI(), true)), known[7:]) {
			t.Fatalf("seed %d: the identities are listed wrongly", seed)
		}
	}
}

func fixture(t testing.TB) (records []ssbridge.Record) {
	text, err := os.ReadFile("testdata/records.txt")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		if key, value, ok := strings.Cut(strings.Join(strings.Fields(line), ""), "="); ok && line[0] != '#' {
			k, _ := hex.DecodeString(key) // what is not hex will not open
			v, _ := hex.DecodeString(value)
			records = append(records, ssbridge.Record{Key: k, Value: v})
		}
	}
	return records
}

func TestStoredRecordsKeepOpening(t *testing.T) {
	s := newSite(t, fleetConfig())
	for _, r := range fixture(t) {
		if err := s.Core.Restore(r); err != nil {
			t.Fatal(err)
		}
	}
	s.want(user, "crt low (low to medium), for group medium (none to total) inactive, for data no; ic")
	s.want(user+1, "ccbs")
	if s.want(id(isi.MaxSSI), "crt total (total to total)"); !s.Core.Subscribers.IsGroup(id(isi.MaxSSI)) {
		t.Error("the group is none")
	}
}

func TestDamagedRecordsAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"734183e9000380=6f0b00":                       "rows of 7",
		"734183e9000381=6f0b0000000000":               "out of order",
		"734183e9000380=6f0b00000000006f0b0000000000": "out of order",
		"734183e9000380=6f4b0000000000":               "reserved bits",
		"734183e9000380=6f00b000000000":               "262-1001-1007: crt for individual: default (total)",
		"733d0009000380=6f0b0000000000":               "subscribers of SwMI 244-9",
	} {
		key, _ := hex.DecodeString(text[:14])
		value, _ := hex.DecodeString(text[15:])
		if err := newSite(t, fleetConfig()).Core.Restore(ssbridge.Record{Key: key, Value: value}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func FuzzRecords(f *testing.F) {
	for _, r := range fixture(f) {
		f.Add(r.Key[1:], r.Value)
	}
	f.Fuzz(func(t *testing.T, key, value []byte) {
		core, entries := newSite(t, fleetConfig()).Core, 0
		if core.Restore(ssbridge.Record{Key: append([]byte{'s'}, key...), Value: value}) != nil {
			return
		}
		for identity := range core.Subscribers.Identities(0, false) {
			entry := core.Subscribers.Entry(identity)
			octets, err := entry.AppendBinary(nil)
			if at := entries * (1 + subscribers.EntrySize); err != nil || !slices.Equal(octets, value[at+1:][:subscribers.EntrySize]) {
				t.Fatalf("%v has %x, %v", identity, octets, err)
			}
			entries++
		}
		if entries*(1+subscribers.EntrySize) != len(value) {
			t.Fatalf("%d entries from %x", entries, value)
		}
	})
}

// largeFleet has 10,000 blocks and that many stored entries.
func largeFleet(t testing.TB, entries int) registry {
	var config subscribers.Config
	for first := isi.SSI(0); first < 1_000_000; first += 100 {
		config.Blocks = append(config.Blocks, subscribers.Block{First: id(first), Last: id(first + 99), CRT: isi.Some(lowToMedium)})
	}
	s, changes := newSite(t, config), make([]subscribers.Change, entries)
	for i := range changes {
		changes[i] = subscribers.Change{Identity: id(isi.SSI(i)), Parts: subscribers.PartIC, Entry: subscribers.Entry{IC: isi.Some(true)}}
	}
	s.do(func(r registry) error { _, err := r.Apply(changes); return err })
	return s.Core.Subscribers
}

func TestLookupsAllocateNothing(t *testing.T) {
	r := largeFleet(t, 2000)
	allocations := testing.AllocsPerRun(100, func() {
		if got, _ := r.Retention(user, 0); got != lowToMedium || !r.Has(user, isi.SSIC) || r.IsGroup(1) {
			t.Fatal("wrong answer")
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func BenchmarkRetentionAmongAMillion(b *testing.B) {
	r := largeFleet(b, 1_000_000)
	for ssi := isi.SSI(0); b.Loop(); ssi = (ssi + 7919) % 1_000_000 {
		r.Retention(id(ssi), 0)
	}
}
