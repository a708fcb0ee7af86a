package console_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/internal/testenv"
)

var must = daemontest.Must

// browser starts Chromium, which can reach only loopback.
func browser(t *testing.T) context.Context {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(testenv.Program(t, "chromium")),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("disable-quic", true), chromedp.WSURLReadTimeout(2*time.Minute))
	ctx, stop := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stop)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(closeTab)
	must(t, chromedp.Do(ctx, chromedp.Navigate("about:blank")))
	return ctx
}

// page is a console in the browser's tab.
type page struct {
	t   *testing.T
	tab context.Context
}

// watchForFaults collects what the page does wrong from now on.
const watchForFaults = `
	window.faults = [];
	addEventListener("error", (e) => faults.push(e.message));
	addEventListener("unhandledrejection", (e) => faults.push(String(e.reason)));
	addEventListener("securitypolicyviolation", (e) => faults.push(e.violatedDirective));`

func open(t *testing.T, tab context.Context, g *daemontest.Gateway) *page {
	t.Helper()
	p := &page{t, tab}
	p.do(chromedp.EmulateViewport(1366, 768), chromedp.Navigate(g.URL()))
	p.value("(() => {" + watchForFaults + "})()")
	t.Cleanup(func() {
		if faults := p.value(`window.faults ?? ""`); faults != "" {
			t.Errorf("the page has failed: %s", faults)
		}
	})
	return p
}

func (p *page) do(actions ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.tab, 2*daemontest.Patience)
	defer cancel()
	must(p.t, chromedp.Do(ctx, actions...))
}

func (p *page) value(expression string) string {
	p.t.Helper()
	text, err := chromedp.Run(p.tab, chromedp.Evaluate[string]("String("+expression+")"))
	must(p.t, err)
	return text
}

// text returns what is visible of an element, with single spaces.
func (p *page) text(selector string) string {
	p.t.Helper()
	return strings.Join(strings.Fields(p.value(fmt.Sprintf(`((e) => e?.checkVisibility() ? e.innerText : "")(document.querySelector(%q))`, selector))), " ")
}

// shows waits until an element shows all the parts.
func (p *page) shows(selector string, parts ...string) {
	p.t.Helper()
	for start := time.Now(); len(parts) > 0; {
		switch text := p.text(selector); {
		case strings.Contains(text, parts[0]):
			parts = parts[1:]
		case time.Since(start) > daemontest.Patience:
			p.t.Fatalf("%s lacks %q: %s", selector, parts[0], text)
		default:
			// This is how a tab that comes to the front is refreshed at once.
			p.value(`document.dispatchEvent(new Event("visibilitychange"))`)
			time.Sleep(20 * time.Millisecond)
		}
	}
}

func (p *page) holds(condition string) {
	p.t.Helper()
	if got := p.value(condition); got != "true" {
		p.t.Errorf("%s is %s", condition, got)
	}
}

// searchFor reaches the search box by its key. Unlike a keyboard, chromedp types that key's
// character even though the page has taken it.
func searchFor(words string) chromedp.Action[chromedp.Void] {
	return chromedp.KeyEvent("/" + kb.Backspace + words)
}
