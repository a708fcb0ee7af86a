package pisn

import (
	goflag "flag" // this package has a flag of its own
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"text/template"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/testenv"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/rose"
)

// The page is written by a test so that the tables need not be exported.
var update = goflag.Bool("update", false, "write docs/mappings.md")

func TestMappingsPageIsCurrent(t *testing.T) {
	const name = "mappings.md.tmpl"
	page, err := template.New(name).Funcs(pageParts).ParseFiles(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	if err := page.Execute(&text, nil); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(testenv.Root(t), "docs", "mappings.md")
	if *update {
		if err := os.WriteFile(path, []byte(text.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if committed, err := os.ReadFile(path); err != nil || string(committed) != text.String() {
		t.Errorf("docs/mappings.md is out of date: run go generate ./pisn (%v)", err)
	}
}

var pageParts = template.FuncMap{
	"protection":     protectionRows,
	"interruption":   interruptionRows,
	"causes":         printer(&causeTable, "Q.850 cause", named, "Disconnect cause", named),
	"qsigRejects":    printer(&rejectTables[QSIG], "Error", namedError, "Reject cause", named),
	"dss1Rejects":    printer(&rejectTables[DSS1], "Error", namedError, "Reject cause", named),
	"bearers":        printer(&bearerTable, "Transfer capability", named, "Basic service", bare),
	"plans":          printer(&planTable, "Q.931", named, "TETRA", bare),
	"numberTypes":    printer(&numberTypeTable, "Q.931", named, "TETRA", bare),
	"presentations":  printer(&presentationTable, "Q.931", named, "TETRA", bare),
	"screenings":     printer(&screeningTable, "Q.931", named, "TETRA", bare),
	"maxDigits":      func() int { return maxTETRADigits },
	"maxPartyDigits": func() int { return MaxPartyDigits },
}

var arrows = map[way]string{toTETRA: "→", toPISN: "←", bothWays: "↔"}

func named[T ~uint8](v T) string { return fmt.Sprintf("%d `%v`", v, v) }

func bare[T ~uint8](v T) string { return fmt.Sprintf("%d", v) }

func namedError(code rose.Code) string { return fmt.Sprintf("%v `%s`", code, QSIG.ErrorName(code)) }

func line(cells ...string) string { return "| " + strings.Join(cells, " | ") + " |\n" }

func heading(cells ...string) string {
	return line(cells...) + strings.Repeat("|---", len(cells)) + "|\n"
}

// printer prints a table. It refuses one with a row that an earlier one hides.
func printer[P, T comparable](t *table[P, T], left string, pisn func(P) string, right string, tetra func(T) string) func() (string, error) {
	return func() (string, error) {
		text := heading(left, "", right, "Basis")
		for _, r := range t.rows {
			if r.way&toTETRA != 0 && always(t.toTETRA(r.pisn)) != r.tetra || r.way&toPISN != 0 && always(t.toPISN(r.tetra)) != r.pisn {
				return "", fmt.Errorf("the row %v %s %v never applies", r.pisn, arrows[r.way], r.tetra)
			}
			text += line(pisn(r.pisn), arrows[r.way], tetra(r.tetra), "**"+r.basis+"**")
		}
		if any(t) != any(&bearerTable) { // which refuses what it lacks
			text += line("Any other", arrows[toTETRA], tetra(t.otherTETRA), "**P**")
			text += line(pisn(t.otherPISN), arrows[toPISN], "Any other", "**P**")
		}
		return text, nil
	}
}

func levelArrow(mapsBack bool) string {
	if mapsBack {
		return arrows[bothWays]
	}
	return arrows[toPISN]
}

func protectionRows() string {
	text := heading("Protection level", "", "CRV")
	for crv := range anfisiss.CRVTotal + 1 {
		level := DefaultProtectionMap.Level(crv)
		text += line(named(level), levelArrow(DefaultProtectionMap.CRV(level) == crv), named(crv))
	}
	return text
}

func interruptionRows() string {
	text := heading("Capability level", "", "Priority")
	for p := isi.PriorityPreemptive; p <= isi.PriorityEmergency; p++ {
		level := DefaultInterruptionMap.Level(p)
		text += line(named(level), levelArrow(DefaultInterruptionMap.Priority(level) == p), bare(p))
	}
	return text
}
