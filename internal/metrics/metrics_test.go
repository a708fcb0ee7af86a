package metrics

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/isigw/isigw/ssbridge"
)

func scrape(m *Metrics) string {
	answer := httptest.NewRecorder()
	m.Handler().ServeHTTP(answer, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	return answer.Body.String()
}

func standby() *Metrics { return New("test", func() Reading { return Reading{} }) }

func TestEachKindOfNoteHasItsCounter(t *testing.T) {
	for kind, want := range map[ssbridge.NoteKind]string{
		ssbridge.NoteRefused:    `isigw_calls_refused_total{cause="x"} 1`,
		ssbridge.NoteCleared:    `isigw_calls_cleared_total{cause="x"} 1`,
		ssbridge.NotePreempted:  `isigw_preemptions_total{crv="x",link="north"} 1`,
		ssbridge.NoteProtocol:   `isigw_protocol_errors_total{code="x",link="north"} 1`,
		ssbridge.NoteROSEError:  `isigw_rose_errors_total{code="x",direction="received",link="north"} 1`,
		ssbridge.NoteROSEAnswer: `isigw_rose_errors_total{code="x",direction="sent",link="north"} 1`,
	} {
		m := standby()
		m.Noted(&ssbridge.Note{Kind: kind, Link: "north", Code: "x"})
		if text := scrape(m); !strings.Contains(text, want) || !strings.Contains(text, "isigw_active 0") {
			t.Errorf("%v: no %s", kind, want)
		}
	}
}

func TestLabelsAreBounded(t *testing.T) {
	m := standby()
	for i := range maxSeries + 100 {
		m.Noted(&ssbridge.Note{Kind: ssbridge.NoteProtocol, Link: "north", Code: fmt.Sprint("\xff", i)})
	}
	text := scrape(m)
	if series := strings.Count(text, "\nisigw_protocol_errors_total{"); series != maxSeries+1 || !strings.Contains(text, `{code="other",link="north"} 100`) {
		t.Errorf("%d series", series)
	}
}
