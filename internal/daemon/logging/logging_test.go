package logging

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rs/zerolog"

	"github.com/isigw/isigw/internal/testenv"
	"github.com/isigw/isigw/ssbridge"
)

func TestAFloodIsCountedAndHidesNoOtherKind(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var text bytes.Buffer
		out := NewOutput(&text, false, false)
		notes := NewNotes(out)
		for range NoteRate + 70 {
			notes.Noted(&ssbridge.Note{Kind: ssbridge.NoteRefused})
		}
		notes.Noted(&ssbridge.Note{Kind: ssbridge.NotePreempted})
		time.Sleep(2 * time.Second)
		notes.Noted(&ssbridge.Note{Kind: ssbridge.NoteRefused})
		out.Close()
		for part, want := range map[string]int{`"message":"refused"`: NoteRate + 1, `"message":"pre-empted"`: 1, `"kind":"refused","not_logged":70`: 1} {
			if got := strings.Count(text.String(), part); got != want {
				t.Errorf("%s: %d times, want %d", part, got, want)
			}
		}
	})
}

func TestAStalledReaderLosesLinesAndIsToldHowMany(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		reader, writer := io.Pipe()
		out := NewOutput(writer, false, false)
		log := out.Logger()
		log.Info().Msg("first")
		synctest.Wait()
		const lines = 3000
		for range lines {
			log.Info().Msg(strings.Repeat("x", 1000))
		}
		go func() {
			out.Close()
			writer.Close()
		}()
		text, _ := io.ReadAll(reader)
		kept := bytes.Count(text, []byte(`x"}`))
		if want := fmt.Sprintf(`"dropped":%d,`, lines-kept); kept == 0 || kept == lines || !bytes.Contains(text, []byte(want)) {
			t.Errorf("%d lines kept, and the end is %s", kept, text[len(text)-200:])
		}
	})
}

func TestOnATerminalAPeersTextStaysText(t *testing.T) {
	var text bytes.Buffer
	out := NewOutput(&text, true, false)
	log := out.Logger()
	const hostile = "a\x1b[2J\nb\u009b"
	NewNotes(out).Noted(&ssbridge.Note{Kind: ssbridge.NoteProtocol, Link: "north", Why: hostile})
	log.Warn().Err(fmt.Errorf("%s", hostile)).Msg("failed")
	out.Close()
	if got := text.String(); strings.ContainsAny(got, "\x1b\u009b") || strings.Count(got, "\n") != 2 || !strings.Contains(got, `WRN protocol link=north why="a\x1b[2J\nb\u009b"`) {
		t.Errorf("got %q", got)
	}
}

func TestWhatIsPastTheRateCostsNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		out := NewOutput(io.Discard, false, false)
		defer out.Close()
		notes, note := NewNotes(out), &ssbridge.Note{Kind: ssbridge.NoteRefused, Calling: 1}
		for range NoteRate + 1 {
			notes.Noted(note)
		}
		synctest.Wait()
		if n := testing.AllocsPerRun(100, func() { notes.Noted(note) }); n != 0 && !testenv.Race {
			t.Errorf("%v allocations", n)
		}
	})
}

func TestWhatIsBelowTheLevelCostsNothing(t *testing.T) {
	var text bytes.Buffer
	out := NewOutput(&text, false, false)
	out.SetLevel(zerolog.ErrorLevel)
	notes, note := NewNotes(out), &ssbridge.Note{Kind: ssbridge.NoteRefused, Calling: 1}
	if n := testing.AllocsPerRun(100, func() { notes.Noted(note) }); n != 0 && !testenv.Race {
		t.Errorf("%v allocations", n)
	}
	sampled := out.Logger().Sample(&zerolog.BasicSampler{N: 1})
	sampled.Info().Msg("a sampler of its own")
	if out.Close(); text.Len() > 0 {
		t.Errorf("logged %s", &text)
	}
}
