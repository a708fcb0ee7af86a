package ladder_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect/dissecttest"
	"github.com/isigw/isigw/internal/ladder"
)

func boardOf(records []capture.Record) *ladder.Board {
	board := ladder.NewBoard(1 << 24)
	for _, r := range records {
		board.Add(r)
	}
	return board
}

func TestSearchWantsEveryWordAndSeesLaterMessages(t *testing.T) {
	records := story(t, "transit")
	board := boardOf(records[:3])
	if _, total := board.Search("pre-empted", 9); total != 0 {
		t.Fatal("it is found before it has happened")
	}
	for _, r := range records[3:] {
		board.Add(r)
	}
	for words, want := range map[string]string{
		"":                     "3 Link east",
		"  Release  COMPLETE ": "1 Call from 244-9-4711 to 240-5-815",
		"4711 pre-empted":      "1 Call from 244-9-4711 to 240-5-815",
		"setup east":           "2 Call from 244-9-112 to 240-5-900",
		"4711 restart":         "0",
	} {
		found, total := board.Search(words, 1)
		got := fmt.Sprint(total)
		for _, s := range found {
			got += " " + s.Title
			// Another Board knows it by the same name.
			if l := boardOf(records).Ladder(s.ID); l == nil || l.Title != s.Title || len(l.Steps) != s.Messages {
				t.Errorf("%+v is the ladder %+v", s, l)
			}
		}
		if got != want {
			t.Errorf("%q finds %s, want %s", words, got, want)
		}
	}
}

func TestANoteWithoutPartiesGoesWithItsCause(t *testing.T) {
	all := ladders(t, dissecttest.Records(t, `
		0s west > hub {"message":"setup","call_ref":1,"called":"1"}
		1s west > hub {"message":"setup","call_ref":2,"called":"2"}
		0s hub ! west {"kind":"refused","link":"west","code":"not-allowed","why":"the link is blocked"}
		1s hub ! west {"kind":"protocol","link":"west","why":"of no call"}
		1s hub ! - {"event":"stored","seq":1}`), ladder.Query{})
	if shapes(all) != "call:1 call:2 other:1" || !strings.Contains(text(t, all[1]), "refused (not-allowed): the link is blocked") {
		t.Error(text(t, all...))
	}
}

func TestWrap(t *testing.T) {
	if got := ladder.Wrap("één twee drie extraordinary a", 8, "> "); strings.Join(got, "|") != "één twee|> drie|> extraordinary|> a" {
		t.Errorf("%q", got)
	}
}
