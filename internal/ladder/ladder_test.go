package ladder_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/daemon/engine"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/dissect/dissecttest"
	"github.com/isigw/isigw/internal/ladder"
	"github.com/isigw/isigw/internal/testenv"
)

var update = flag.Bool("update", false, "rewrite the expected ladders")

func TestMain(m *testing.M) {
	time.Local = time.UTC
	os.Exit(m.Run())
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func story(t testing.TB, name string) []capture.Record {
	text, err := os.ReadFile(filepath.Join("testdata", name+".story"))
	must(t, err)
	return dissecttest.Records(t, string(text))
}

func ladders(t testing.TB, records []capture.Record, q ladder.Query) []*ladder.Ladder {
	filter, err := q.Filter()
	must(t, err)
	board := ladder.NewBoard(1 << 24)
	for _, r := range records {
		board.Add(r)
	}
	return board.Ladders(filter, 1000)
}

func text(t testing.TB, all ...*ladder.Ladder) string {
	var out strings.Builder
	for _, l := range all {
		must(t, l.WriteText(&out))
	}
	return out.String()
}

// shapes gives each ladder as its kind and its number of steps.
func shapes(all []*ladder.Ladder) string {
	var list []string
	for _, l := range all {
		list = append(list, fmt.Sprint(l.Kind, ":", len(l.Steps)))
	}
	return strings.Join(list, " ")
}

func TestStories(t *testing.T) {
	for _, name := range []string{"transit", "ccbs", "branches"} {
		got, path := text(t, ladders(t, story(t, name), ladder.Query{})...), filepath.Join("testdata", name+".ladder")
		if *update {
			must(t, os.WriteFile(path, []byte(got), 0o600))
		}
		want, err := os.ReadFile(path)
		if must(t, err); got != strings.ReplaceAll(string(want), "\r\n", "\n") {
			t.Errorf("%s:\n%s", name, got)
		}
	}
}

func only(records []capture.Record, such func(*capture.Record) bool) (kept []capture.Record) {
	for _, r := range records {
		if such(&r) {
			kept = append(kept, r)
		}
	}
	return kept
}

func TestCallIsFollowedHoweverItWasRecorded(t *testing.T) {
	onLinks := only(story(t, "transit"), func(r *capture.Record) bool { return r.Kind == capture.PSS1 })
	for name, view := range map[string]func(*capture.Record) bool{
		"by both ends":         func(*capture.Record) bool { return true },
		"by senders only":      func(r *capture.Record) bool { return r.Dir == capture.Out },
		"by the transit node":  func(r *capture.Record) bool { return r.Node == "hub" },
		"without peers' names": func(r *capture.Record) bool { r.Peer = ""; return r.Node == "hub" },
		"with another address on each link": func(r *capture.Record) bool {
			at := r.Node
			r.Node += " towards " + r.Link
			return at == "hub"
		},
	} {
		if got := shapes(ladders(t, only(onLinks, view), ladder.Query{})); !strings.HasPrefix(got, "call:11 call:6 other:1") {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestCaptureThatStartsMidCall(t *testing.T) {
	records := only(story(t, "ccbs"), func(r *capture.Record) bool { return r.Time.Sub(dissecttest.Start) > 10*time.Second })
	all := ladders(t, records, ladder.Query{User: "244-9-4711"})
	if got := shapes(all); got != "ccbs:9 call:5" || all[0].Outcome != "completed" {
		t.Errorf("%s\n%s", got, text(t, all...))
	}
}

func TestLibpriFlows(t *testing.T) {
	data, err := os.ReadFile(testenv.Shared(t, "vectors/qsig.json"))
	must(t, err)
	var file struct{ Flows map[string][][2]string }
	must(t, json.Unmarshal(data, &file))
	want := map[string]string{
		"qsig-basic":        "call answered, cleared by A: normal-clearing",
		"qsig-ccbs-retain":  "call cleared by B: user-busy; ccbs completed; call answered, cleared by A: normal-clearing",
		"qsig-ccbs-release": "call cleared by B: user-busy; ccbs completed; call answered, cleared by A: normal-clearing",
		"qsig-suspend":      "call cleared by B: user-busy; ccbs cancelled",
		"etsi-ccbs-t":       "call cleared by B: user-busy; ccbs completed; call answered, cleared by A: normal-clearing",
	}
	for _, name := range slices.Sorted(maps.Keys(want)) {
		var records []capture.Record
		for _, step := range file.Flows[name] {
			b, err := dissect.ParseHex(step[1])
			must(t, err)
			dir := map[string]capture.Direction{"A": capture.Out, "B": capture.In}[step[0]]
			records = append(records, capture.Record{Time: dissecttest.Start, Node: "A", Link: "B", Dir: dir, Data: b.Bytes})
		}
		var got []string
		for _, l := range ladders(t, records, ladder.Query{User: "1001"}) {
			got = append(got, string(l.Kind)+" "+l.Outcome)
		}
		if strings.Join(got, "; ") != want[name] {
			t.Errorf("%s: %q", name, got)
		}
	}
}

func TestFilters(t *testing.T) {
	records := story(t, "transit")
	for query, want := range map[ladder.Query]string{
		{User: "244-9-4711"}:                     "1",
		{User: "815"}:                            "1",
		{User: "244-9-55"}:                       "2", // named only when included
		{User: "244-8-4711"}:                     "",
		{Call: "7"}:                              "1 2",
		{Call: "7", Link: "west"}:                "1",
		{Call: "g1"}:                             "1",
		{Service: "CRT"}:                         "1",
		{Service: "17"}:                          "2",
		{Link: "south"}:                          "",
		{Until: "14:02"}:                         "1",
		{Since: "14:03:16", Until: "14:03:16.5"}: "2",
		{Since: "23:00", Until: "14:02:59"}:      "1",
		{Since: "2026-03-01T15:03:30+01:00"}:     "2 3",
		{Until: "2026-02-28"}:                    "",
		{Until: "2026-03-01"}:                    "1 2 3",
	} {
		var got []string
		for _, l := range ladders(t, records, query) {
			got = append(got, fmt.Sprint(l.Number))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%+v chose %q, want %q", query, got, want)
		}
	}
	for query, want := range map[ladder.Query]string{
		{User: "244-9"}: "user: ", {Service: "fax"}: "service: ", {Since: "01/02/2026"}: "since: ", {Until: "25:00"}: "until: ",
	} {
		if _, err := query.Filter(); !strings.HasPrefix(fmt.Sprint(err), want) {
			t.Errorf("%+v: %v", query, err)
		}
	}
}

func TestOfDrawsEverythingOnceInTheGivenColumns(t *testing.T) {
	l := ladder.Of("Demonstration", only(story(t, "transit"), func(r *capture.Record) bool { return r.Kind == capture.PSS1 }))
	l.Nodes = []string{"east", "unused", "hub"}
	if names := strings.Fields(strings.Split(text(t, l), "\n")[1]); len(l.Steps) != 17 || !slices.Equal(names, []string{"east", "hub", "west"}) {
		t.Error(text(t, l))
	}
}

func heapInUse() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

func TestBoardKeepsItsLimitAndLosesNothing(t *testing.T) {
	const limit, rounds = 1 << 20, 300
	records := only(story(t, "ccbs"), func(r *capture.Record) bool { return r.Node == "hub" })[:4]
	standing := dissecttest.Records(t, `0s south > hub {"message":"setup","called":"1"}`)[1]
	before := heapInUse()
	board, steps := ladder.NewBoard(limit), 0
	board.OnLeave(new(ladder.Filter), func(l *ladder.Ladder) { steps += len(l.Steps) })
	board.Add(standing)
	for range rounds {
		for _, r := range records {
			board.Add(r)
		}
	}
	held := board.Ladders(new(ladder.Filter), rounds)
	if grown := heapInUse() - before; grown > 2*limit || steps == 0 || held[0].Number != 1 {
		t.Errorf("%d bytes in use, %d steps dropped, and the oldest held is %d", grown, steps, held[0].Number)
	}
	if board.Flush(); steps != 1+rounds*len(records) {
		t.Errorf("%d steps left the board", steps)
	}
}

func TestLongLadderGoesOnInAnother(t *testing.T) {
	r := dissecttest.Records(t, `0s west > hub {"message":"status-enquiry"}`)[0]
	all := ladders(t, slices.Repeat([]capture.Record{r}, ladder.MaxSteps+1), ladder.Query{})
	if shapes(all) != "call:2000 call:1" || !strings.HasSuffix(all[1].Title, "(continued)") {
		t.Error(shapes(all))
	}
}

func FuzzQuery(f *testing.F) {
	f.Add("244-9-4711", "crt", "14:02", "2026-03-01T14:02:30.5Z")
	records := story(f, "transit")[:3]
	f.Fuzz(func(t *testing.T, user, service, since, until string) {
		q := ladder.Query{User: user, Service: service, Since: since, Until: until}
		if _, err := q.Filter(); err == nil && len(ladders(t, records, q)) > 1 {
			t.Error("one call became several")
		}
	})
}

// FuzzBoard puts a stranger's record into a story. Whatever it is, it must be drawn.
func FuzzBoard(f *testing.F) {
	stories := [][]capture.Record{story(f, "transit"), story(f, "ccbs"), story(f, "branches")}
	for i, records := range stories {
		for at := 0; at < len(records); at += 5 {
			f.Add(uint8(i), uint8(at), records[at].Data)
		}
	}
	f.Fuzz(func(t *testing.T, which, at uint8, data []byte) {
		records := slices.Clone(stories[int(which)%len(stories)])
		records[int(at)%len(records)].Data = data
		all := ladders(t, records, ladder.Query{})
		drawn := slices.ContainsFunc(all, func(l *ladder.Ladder) bool {
			return slices.ContainsFunc(l.Steps, func(s ladder.Step) bool { return string(s.Message.Data) == string(data) })
		})
		if shown := strings.ReplaceAll(text(t, all...), "\n", ""); !drawn && !engine.IsRoutine(records[int(at)%len(records)]) || dissect.Printable(shown) != shown {
			t.Errorf("%q in\n%s", data, text(t, all...))
		}
		_, err := json.Marshal(all[0].Draw())
		must(t, err)
	})
}
