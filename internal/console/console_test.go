package console_test

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/isigw/isigw/internal/console"
	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/link/linktest"
)

const gateway = `
node: {mni: 262-1001, number: "2621"}
generally_available: {crt: true, ccbs: true}
links:
  - {name: north, listen: "tcp://127.0.0.1:0", circuits: 2, swmis: [{mni: 244-9, number: "2449"}]}
`

const (
	secret = "a-token-for-reading"
	tokens = `api: {listen: "127.0.0.1:0", tokens: [{token: ` + secret + `}, {name: swmi, token: a-token-for-the-home, rights: [home]}]}`
)

func get(t *testing.T, url string) (status int, header http.Header, body string) {
	t.Helper()
	response, err := http.Get(url)
	must(t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	must(t, err)
	return response.StatusCode, response.Header, string(text)
}

func TestFilesNeedNoTokenAndNothingFromOutside(t *testing.T) {
	g := daemontest.Start(t, gateway+tokens, daemon.Options{})
	files, err := os.ReadDir("assets")
	must(t, err)
	paths := []string{"/"}
	for _, file := range files {
		paths = append(paths, "/console/"+file.Name())
	}
	forbidden := regexp.MustCompile(`https?:|["']//|url\(|@import|\.innerHTML|insertAdjacentHTML|\beval\(`)
	for _, path := range paths {
		status, header, body := get(t, g.URL()+path)
		if status != http.StatusOK || header.Get("Content-Security-Policy") != console.Policy || header.Get("Content-Type") == "" {
			t.Errorf("%s: %d %v", path, status, header)
		}
		if found := forbidden.FindString(strings.Replace(body, `xmlns="http://www.w3.org/2000/svg"`, "", 1)); found != "" {
			t.Errorf("%s has %s", path, found)
		}
	}
	for path, want := range map[string]int{
		"/console/missing.js": http.StatusNotFound, "/console/..%2flive.go": http.StatusNotFound, "/index.html": http.StatusNotFound,
		"/v1/ladders": http.StatusUnauthorized, "/v1/ladders/1": http.StatusUnauthorized, "/v1/ladders/1/1": http.StatusUnauthorized,
		"/v1/decode?hex=08": http.StatusUnauthorized,
	} {
		if status, _, body := get(t, g.URL()+path); status != want {
			t.Errorf("%s: %d %s", path, status, body)
		}
	}
}

func TestRoutesNameWhatIsWrong(t *testing.T) {
	g := daemontest.Start(t, gateway, daemon.Options{})
	for path, want := range map[string]string{
		"/v1/ladders?search=" + strings.Repeat("x", 201): "400 search: ",
		"/v1/ladders/0123":          "404 there is no such ladder",
		"/v1/ladders/0123/0":        "400 message: ",
		"/v1/decode":                "400 hex: there are no hex digits",
		"/v1/decode?hex=08&as=sccp": "400 as: ",
		"/v1/decode?hex=" + strings.Repeat("%20", console.MaxHex): "400 hex: there are no hex digits",
	} {
		if status, _, body := get(t, g.URL()+path); !strings.HasPrefix(fmt.Sprint(status, " ", strings.TrimPrefix(body, `{"error":"`)), want) {
			t.Errorf("%.40s: %d %s", path, status, body)
		}
	}
}

func TestInChromium(t *testing.T) {
	tab := browser(t)
	for name, test := range map[string]func(*testing.T, context.Context){
		"from empty to busy to gone": life, "hostile text": hostileText, "a token": token, "hex, with capture off": pastedHex,
		"a standby": standby,
	} {
		t.Run(name, func(t *testing.T) { test(t, tab) })
	}
}

// peer connects to the gateway's link, and returns it with a function that sends a message given as JSON.
func peer(t *testing.T, g *daemontest.Gateway) (*linktest.End, func(format string, args ...any)) {
	end := linktest.Start(t, link.Config{Connect: []string{g.Link("north").URL}})
	linktest.Next(t, end.Ups, "the link")
	g.WaitUp("north")
	return end, func(format string, args ...any) {
		message, err := dissect.Encode(dissect.PSS1, fmt.Appendf(nil, format, args...))
		must(t, err)
		end.MustSend(message.Bytes)
	}
}

const setupPDUs = `"called":"2621","pdus":[{"pdu":"isiic.setup","originating":"244-9","calling":"244-9-4711","called":"262-1001-1007","priority":15},
	{"pdu":"crt.isi-forward","crv":"medium"}]`

func life(t *testing.T, tab context.Context) {
	g := daemontest.Start(t, gateway, daemon.Options{})
	p := open(t, tab, g)
	p.shows("header", "262-1001", "active")
	p.shows("#links", "north", "down, listening", "0 of 2 circuits", "No failure", "not attached")
	p.shows("#calls", "No call is in progress")
	p.shows("#ccbs", "Nobody is waiting")

	home := g.Home()
	north, send := peer(t, g)
	send(`{"message":"setup",%s}`, setupPDUs)
	home.Say(`{"call":%q,"pdus":[{"pdu":"isiic.connect"}]}`, home.Await(`"offered"`).Call)
	home.RequestCCBS(home, "262-1001-1001", "262-1001-1002")
	p.shows("#links", "1 of 2 circuits", "low0 medium1 total0", "WebSocket attached")
	p.shows("#calls", "244-9-4711 262-1001-1007 medium emergency north/1 → home active")
	p.shows("#ccbs", "262-1001-1001 262-1001-1002 A #1", "B #1")
	p.shows("#drawing", "CCBS request of 262-1001-1001", "ccbs.request-ack")

	p.do(chromedp.Click("#calls .party"))
	p.shows("#ladders .head", "Ladders 1 ")
	p.shows("#drawing", "Call from 244-9-4711", "SETUP", "crt.isi-forward crv=medium", "CONNECT")
	p.do(chromedp.Click("#drawing .row"))
	p.shows("#message", "SETUP", "08 02 00 01 05", "Call retention value medium")
	p.do(chromedp.KeyEvent(kb.ArrowDown))
	p.shows("#message h3", "CALL PROCEEDING")

	// The ladder grows under the reader, who keeps his place.
	send(`{"message":"disconnect"}`)
	p.shows("#drawing", "cleared by north", "RELEASE")
	p.holds(`document.activeElement.dataset.key === "2" && !document.querySelector("#message").hidden`)
	for _, width := range []int64{360, 800, 1366} {
		p.do(chromedp.EmulateViewport(width, 768))
		p.holds(`document.documentElement.scrollWidth <= innerWidth`)
	}
	p.do(chromedp.KeyEvent(kb.Escape), searchFor("nobody"))
	p.shows("#ladders", "No ladder has all these words")
	p.holds(`document.querySelector("#message").hidden && document.querySelector("#search").value === "nobody"`)

	const background = `getComputedStyle(document.body).backgroundColor`
	before := p.value(background)
	p.do(chromedp.Click("#theme"))
	p.holds(fmt.Sprintf("%s !== %q", background, before))

	north.Close()
	p.shows("#links", "down, listening", "Last failure", g.Link("north").LastFailure.Reason)
	p.do(chromedp.Click("#pause"))
	p.shows("#alert", "paused")
	must(t, g.Close())
	p.do(chromedp.Click("#pause"))
	p.shows("#alert", "does not answer", "how things stood at")

	g.Write(gateway + fmt.Sprintf("api: {listen: %q}", g.Addr()))
	g.Restart(daemon.Options{})
	p.shows("header", "active")
	p.holds(`document.querySelector("#alert").hidden`)
}

func hostileText(t *testing.T, tab context.Context) {
	const markup = `<img/src=x/onerror=document.title=1><i>`
	g := daemontest.Start(t, gateway, daemon.Options{Name: markup[:20], Version: markup})
	home := g.Home()
	_, send := peer(t, g)
	p := open(t, tab, g)
	send(`{"message":"setup","ies":[{"ie":"display","text":%q}],%s}`, markup, setupPDUs)
	home.Await(`"offered"`)
	p.do(chromedp.SendKeys("#search", "4711 "+markup))
	p.shows("#ladders .head", "Ladders 1 ")
	p.shows("#drawing", `display="`+markup, markup[:20])
	p.do(chromedp.Click("#drawing .row"))
	p.shows("#message", markup)
	p.holds(`document.querySelector("body i, main img") === null`)

	send(`{"message":"setup","call_ref":2,"circuit":2,"calling":%q,"called":"1"}`, markup[:20])
	home.Say(`{"call":%[1]q,%[1]q:"\u202e\u001b"}`, markup)
	p.do(searchFor("field"))
	p.shows("#drawing", "call="+markup, `\u202e\u001b`)
	p.do(chromedp.SendKeys("#hex", markup))
	p.shows("#decode", "is not a hex digit")
	p.do(chromedp.Blur("#hex"), searchFor(""))
	p.shows("#ladders .list", markup[:20]+" → 1")
	p.shows("header", markup)
	p.holds(`document.querySelector("body i, main img") === null && document.title.endsWith("isigw")`)
	// Even a slip in the page's own code could not make markup of text.
	p.holds(`(() => { try { document.body.innerHTML = "<i>" } catch (e) { return e instanceof TypeError } })()`)
	daemontest.Eventually(t, "the policy has reported that", func() bool { return p.value("faults") == "require-trusted-types-for" })
	p.value("faults = []")
}

func token(t *testing.T, tab context.Context) {
	g := daemontest.Start(t, gateway+tokens, daemon.Options{})
	p := open(t, tab, g)
	p.shows("#login", "needs a token")
	for given, want := range map[string]string{"wrong": "The token is not known", "a-token-for-the-home": `lacks the right "read"`} {
		p.do(chromedp.KeyEvent(given + kb.Enter))
		p.shows("#refusal", want)
	}
	p.do(chromedp.KeyEvent(" " + secret + kb.Enter))
	p.shows("#links", "north")
	p.holds(`!location.href.includes("token") && localStorage.length === 0 && document.cookie === ""`)
	p.do(chromedp.Reload())
	p.shows("#links", "north")

	g.Write(gateway + strings.Replace(tokens, secret, "another-token-for-reading", 1))
	_, err := g.Reload()
	must(t, err)
	p.shows("#refusal", "The token is not known")
	p.holds(`document.querySelector("main").hidden && sessionStorage.length === 0`)
}

func standby(t *testing.T, tab context.Context) {
	silent, err := net.Listen("tcp", "127.0.0.1:0") // stands for an etcd that never answers
	must(t, err)
	defer silent.Close()
	p := open(t, tab, daemontest.Start(t, gateway+fmt.Sprintf("redundancy: {name: second, endpoints: [%q]}", silent.Addr()), daemon.Options{}))
	p.shows("header", "standby", "second")
	for _, section := range []string{"#links", "#calls", "#ccbs"} {
		p.shows(section, "This node is the standby")
	}
}

func pastedHex(t *testing.T, tab context.Context) {
	p := open(t, tab, daemontest.Start(t, "node: {mni: 262-1001, number: 2621}\ncapture: {ring: off}", daemon.Options{}))
	p.shows("#links", "No links are configured")
	p.shows("#ladders", "Capture is turned off")
	p.do(chromedp.SendKeys("#hex", "08 02 80 01 45 08 02 81"))
	p.shows("#decode", "DISCONNECT", "cause at octet 5")
	p.do(chromedp.SendKeys("#hex", " 0x91"))
	p.shows("#decode", "user-busy")
	p.do(chromedp.Focus("#decode summary"))
	p.holds(`[...document.querySelectorAll("#decode .lit")].map((e) => e.textContent).join(" ") === "08 02 81 91"`)
	p.value(`document.querySelector("#hex").value = "35601480/26"`)
	p.do(chromedp.SendKeys("#layer", "SS"))
	p.shows("#decode", "ccbs.request", "41")
}
