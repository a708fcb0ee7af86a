package interop

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/conf"
)

type rig string

const (
	virtualRig rig = "virtual"
	tcpRig     rig = "tcp"
	iuaRig     rig = "iua"
)

// gateway is the gateway under test, with the far end of its link and of its home interface.
type gateway interface {
	// run stops the gateway, or starts it on the same store.
	run(on bool)
	// connect cuts or mends the link, and returns once the gateway knows.
	connect(up bool)
	send(message []byte)
	tell(json string)
	// collect returns the answers to all that the gateway has been given. If it is
	// to wait, it returns nothing only when nothing more will come.
	collect(wait bool) []output
	restartLink()
	// holds counts the gateway's calls and connections, and its halves of CCBS requests.
	holds() (calls, requests int)
}

// output is a message on the link, or else one on the home interface.
type output struct{ message, home []byte }

// world is one run of a scenario: libpri, the gateway, and the home SwMI that the steps play.
type world struct {
	t        *testing.T
	rig      rig
	protocol string
	pbx      *pbx
	gateway  gateway

	linkKeys, topKeys []string // added to the configuration
	remote            bool
	busy, watched     map[string]bool
	leaked            int    // call records that libpri is known never to free
	offered           string // the handle of the latest call to the home SwMI
	tampering         []tampering

	pbxEvents, homeEvents []words // that no step has expected yet
	wire                  []*frame
	wireBefore            int // how much of it came before the last action
	at                    step
	story                 []string
	// What else tshark is to read: the daemon's own captures, and what it has sent in IUA.
	captures []byte
	iua      iuaLog
}

const configuration = `
node: {mni: 262-1001, number: "2621"}
api: {listen: "127.0.0.1:0"}
capture: {ring: 1MiB}
links:
  - {name: pbx, protocol: %s, side: a, gateway_ssi: 16777186, %s}
%s
numbering:
  - {first: 262-1001-1000, last: 262-1001-1999, number: "61000"}
  - {first: 262-1001-9002000, last: 262-1001-9002999, number: "2000", link: pbx}
  - {first: 244-9-4000, last: 244-9-4999, number: "74000"}
subscribers:
  - {first: 262-1001-1000, last: 262-1001-1499, ccbs: true, ic: true, crt: {default: none, min: none, max: total}}
  - {first: 262-1001-50, last: 262-1001-59, ccbs: true}
  - {first: 262-1001-1500, last: 262-1001-1999}
`

// config returns the gateway's configuration, with the keys that say where its link goes.
func (w *world) config(address string) *conf.Config {
	if w.protocol == "isi" {
		return w.parse(fmt.Sprintf(isiConfiguration, address))
	}
	text := fmt.Sprintf(configuration, w.protocol, strings.Join(append(w.linkKeys, address), ", "), strings.Join(w.topKeys, "\n"))
	return w.parse(text)
}

func (w *world) parse(text string) *conf.Config {
	config, err := conf.Parse(filepath.Join(w.t.TempDir(), "gateway.yaml"), []byte(text))
	w.must(err)
	return config
}

func (w *world) fail(format string, args ...any) {
	w.t.Helper()
	w.t.Fatalf("%s: %s\n%s", w.at.where, fmt.Sprintf(format, args...), strings.Join(w.story, "\n"))
}

func (w *world) must(err error) {
	if err != nil {
		w.t.Helper()
		w.fail("%v", err)
	}
}

func (w *world) note(format string, args ...any) {
	w.story = append(w.story, fmt.Sprintf(format, args...))
}

func (w *world) play(steps []step) {
	w.busy, w.watched = map[string]bool{}, map[string]bool{}
	for w.at = steps[0]; w.configure(w.at.words); w.at = steps[0] {
		steps = steps[1:]
	}
	if w.rig == virtualRig {
		w.gateway = newVirtual(w)
	} else {
		w.gateway = newLive(w)
	}
	for _, w.at = range steps {
		w.take(w.at.words)
	}
	w.at.where = "after " + w.at.where
	w.end()
	w.t.Log("\n" + strings.Join(w.story, "\n"))
}

// configure takes one of the steps that open a scenario, and reports false for any other.
func (w *world) configure(s words) bool {
	switch rest := strings.Join(s[1:], " "); s[0] {
	case "set-link":
		w.linkKeys = append(w.linkKeys, rest)
	case "set":
		w.topKeys = append(w.topKeys, rest)
	case "remote":
		w.remote = true
	default:
		return false
	}
	return true
}

func (w *world) take(s words) {
	switch strings.Join(s[:min(2, len(s))], " ") {
	case "pbx <":
		w.expect(&w.pbxEvents, s[2:])
	case "home <":
		w.expect(&w.homeEvents, s[2:])
	case "wire <", "wire >":
		w.claim(s[1] == "<", s[2:])
	default:
		w.expectNothing()
		w.note("%s", strings.Join(s, " "))
		w.wireBefore = len(w.wire)
		w.act(s[0], s[1:])
		w.settle()
	}
}

func (w *world) act(verb string, s words) {
	switch verb {
	case "pbx":
		w.command(strings.Join(s[1:], " "))
	case "home":
		if s = slices.Clone(s[1:]); s[0] == "g*" {
			s[0] = w.offered
		}
		w.gateway.tell(homeJSON(s))
	case "user":
		if w.busy[s[0]] = s[1] == "busy"; w.watched[s[0]] {
			w.report(s[0])
		}
	case "attach", "alter", "forge":
		w.tamper(verb, s)
	case "line":
		w.gateway.connect(s[0] == "up")
		w.command("line " + s[0])
	case "link":
		w.gateway.connect(s[0] == "up")
	case "gateway":
		clear(w.watched)
		w.gateway.run(s[0] == "starts")
	case "restart-link":
		w.gateway.restartLink()
	case "sg":
		w.gateway.(*live).disturb(s[0])
	case "holds":
		w.expectHoldings(s)
	case "wait":
		d, err := time.ParseDuration(s[0])
		w.must(err)
		w.wait(d)
	case "leak":
		w.leaked++
	case "await": // the next expectation does
	default:
		w.fail("no such step")
	}
}
