package ladder

import (
	"crypto/sha256"
	_ "embed" // the page's parts
	"encoding/base64"
	"html/template"
	"io"
	"strings"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
)

// MaxPageSteps is the most messages on a Page, beyond which browsers grow slow.
const MaxPageSteps = 20000

var (
	//go:embed page.html
	pageText string
	//go:embed page.css
	pageStyle string
	//go:embed page.js
	pageScript string

	pageTemplate = template.Must(template.New("page").Parse(pageText))
)

// Page writes ladders as one HTML page that needs nothing from outside.
type Page struct {
	to      io.Writer
	err     error
	steps   int
	ladders int
	leftOut int
}

// NewPage starts a page. Errors wait for [Page.Close].
func NewPage(to io.Writer, title string) *Page {
	p := &Page{to: to}
	script := sha256.Sum256([]byte(pageScript))
	p.write("head", map[string]any{
		"Title":  dissect.Printable(title),
		"Style":  template.CSS(pageStyle),
		"Policy": "default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-" + base64.StdEncoding.EncodeToString(script[:]) + "'",
	})
	return p
}

// Add writes a ladder, unless the page is full.
func (p *Page) Add(l *Ladder) {
	if p.steps += len(l.Steps); p.steps > MaxPageSteps {
		p.leftOut++
		return
	}
	p.ladders++
	p.write("ladder", l.Draw())
}

// Close ends the page, and returns how many ladders did not fit, which the page says too.
func (p *Page) Close() (leftOut int, err error) {
	p.write("foot", map[string]any{"Ladders": p.ladders, "LeftOut": p.leftOut, "Script": template.JS(pageScript)})
	return p.leftOut, p.err
}

func (p *Page) write(part string, data any) {
	if p.err == nil {
		p.err = pageTemplate.ExecuteTemplate(p.to, part, data)
	}
}

// Left is the column at the arrow's left end.
func (r Row) Left() int { return min(r.Source, r.Sink) }

// Span is how many columns the arrow crosses.
func (r Row) Span() int { return max(r.Source, r.Sink) - r.Left() }

// Class tells the style sheet which way the arrow points, and what kind of message it is.
func (r Row) Class() string {
	classes := []string{"right"}
	if r.Source > r.Sink {
		classes[0] = "left"
	} else if r.Source == r.Sink {
		classes[0] = "self"
	}
	if r.Message.Kind != capture.PSS1 {
		classes = append(classes, "home")
	}
	if r.Damaged {
		classes = append(classes, "damaged")
	}
	return strings.Join(classes, " ")
}
