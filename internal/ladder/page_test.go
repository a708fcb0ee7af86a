package ladder_test

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/isigw/isigw/internal/dissect/dissecttest"
	"github.com/isigw/isigw/internal/ladder"
	"github.com/isigw/isigw/internal/testenv"
)

const markup = `</pre><img/src=x/onerror=document.title=1><script>document.title=1</script>`

// hostilePage has markup in all that a peer or a capture can choose.
func hostilePage(t *testing.T) []byte {
	records := append(story(t, "transit"), dissecttest.Records(t, strings.ReplaceAll(`
		0s <b>$ > hub {"message":"setup","called":"$","ies":[{"ie":"display","text":"$"}]}
		0s home > hub {"call":"$","event":"$","$":["$"]}`, "$", markup))...)
	var html bytes.Buffer
	page := ladder.NewPage(&html, markup)
	for _, l := range ladders(t, records, ladder.Query{}) {
		page.Add(l)
	}
	_, err := page.Close()
	must(t, err)
	return html.Bytes()
}

func TestPageHoldsNoMarkupOfPeersAndNoOutsideReference(t *testing.T) {
	html := string(hostilePage(t))
	if strings.Contains(html, "<img") || strings.Count(html, "<script") != 1 || strings.Count(html, "&lt;img") < 8 {
		t.Error(html)
	}
	for _, reference := range []string{"http:", "https:", "href", "url(", "@import"} {
		if strings.Contains(html, reference) {
			t.Errorf("the page has %q", reference)
		}
	}
}

func TestFullPageSaysWhatItLacks(t *testing.T) {
	l := ladders(t, story(t, "transit"), ladder.Query{})[0]
	var html strings.Builder
	page := ladder.NewPage(&html, "")
	page.Add(l)
	page.Add(&ladder.Ladder{Steps: slices.Repeat(l.Steps[:1], ladder.MaxPageSteps)})
	if leftOut, err := page.Close(); leftOut != 1 || err != nil || !strings.Contains(html.String(), "The page is full") {
		t.Error(leftOut, err)
	}
}

func TestPageInChromium(t *testing.T) {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(testenv.Program(t, "chromium")),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"), chromedp.WSURLReadTimeout(2*time.Minute))
	path := filepath.Join(t.TempDir(), "page.html")
	must(t, os.WriteFile(path, hostilePage(t), 0o600))
	ctx, stop := chromedp.NewExecAllocator(t.Context(), options...)
	defer stop()
	ctx, closeTab := chromedp.NewContext(ctx)
	defer closeTab()
	shown := func() string {
		text, err := chromedp.Run(ctx, chromedp.Evaluate[string]("document.title + document.body.innerText"))
		must(t, err)
		return text
	}
	const field, otherCall = "Call retention value: low (1)", "Call from 244-9-112"

	must(t, chromedp.Do(ctx, chromedp.Navigate("file://"+filepath.ToSlash(path))))
	if text := shown(); !strings.HasPrefix(text, markup) || strings.Contains(text, field) || !strings.Contains(text, otherCall) {
		t.Fatalf("at first the page shows\n%s", text)
	}
	must(t, chromedp.Do(ctx, chromedp.Click("section:first-of-type details:nth-of-type(2) summary"), chromedp.SendKeys("#search", "4711")))
	if text := shown(); !strings.Contains(text, field) || strings.Contains(text, otherCall) {
		t.Errorf("after a click and a search the page shows\n%s", text)
	}
}
