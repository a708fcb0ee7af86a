package interop

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"time"
)

// command drives libpri, and carries what it sends.
func (w *world) command(command string) {
	events, messages, err := w.pbx.do(command)
	w.must(err)
	for _, event := range events {
		w.note("pbx < %s", event)
		w.pbxEvents = append(w.pbxEvents, strings.Fields(event))
	}
	for _, message := range messages {
		w.toGateway(w.tampered(message))
	}
}

func (w *world) report(user string) {
	state := map[bool]string{true: "busy", false: "free"}[w.busy[user]]
	w.gateway.tell(homeJSON(words{user, "state=" + state}))
}

// deliver hands on what the gateway has sent, and reports whether there was anything.
func (w *world) deliver(wait bool) bool {
	outputs := w.gateway.collect(wait)
	for _, out := range outputs {
		if out.message != nil {
			w.record(true, out.message)
			w.command("message " + hex.EncodeToString(out.message))
			continue
		}
		flat, err := homeWords(out.home)
		w.must(err)
		if slices.Contains(flat, "watch=true") {
			w.watched[flat[0]] = true
			w.report(flat[0])
		} else if slices.Contains(flat, "watch=false") {
			delete(w.watched, flat[0])
		} else {
			w.note("home < %s", strings.Join(flat, " "))
			if w.homeEvents = append(w.homeEvents, flat); slices.Contains(flat, "offered") {
				w.offered = flat[0]
			}
		}
	}
	return len(outputs) > 0
}

func (w *world) settle() {
	for rounds := 0; w.deliver(false); rounds++ {
		if rounds == 100 {
			w.fail("the gateway and libpri do not stop talking")
		}
	}
}

// until runs the world until something is so, and reports whether it came to that.
func (w *world) until(so func() bool) bool {
	for !so() {
		if !w.deliver(true) {
			return false
		}
		w.settle()
	}
	return true
}

func (w *world) expect(events *[]words, pattern words) {
	if !w.until(func() bool { return len(*events) > 0 }) {
		w.fail("want %s, and nothing comes", pattern)
	}
	if got := (*events)[0]; !got.matches(pattern) {
		w.fail("want %s, got %s", pattern, got)
	}
	*events = (*events)[1:]
}

func (w *world) expectNothing() {
	if unexpected := slices.Concat(w.pbxEvents, w.homeEvents); len(unexpected) > 0 {
		w.fail("no step has expected %s", unexpected)
	}
}

// expectHoldings compares what libpri and the gateway each hold.
func (w *world) expectHoldings(pattern words) {
	var got words
	if !w.until(func() bool {
		census, _, err := w.pbx.do("census")
		w.must(err)
		calls, requests := w.gateway.holds()
		got = strings.Fields(strings.ReplaceAll(census[0], " ", " pbx."))[1:]
		got = append(got, fmt.Sprint("gateway.calls=", calls), fmt.Sprint("gateway.requests=", requests))
		return got.matches(pattern)
	}) {
		w.fail("want %s, got %s", pattern, got)
	}
}

// wait moves the clocks of libpri and the gateway together.
func (w *world) wait(d time.Duration) {
	for ; d > 0; d -= time.Second {
		tick := min(d, time.Second)
		w.gateway.(*virtual).net.Advance(tick)
		w.settle()
		w.command(fmt.Sprint("wait ms=", tick.Milliseconds()))
		w.settle()
	}
}

// end demands that both sides have let go of everything, and that neither has a timer left
// that makes it speak.
func (w *world) end() {
	w.expectHoldings(words{fmt.Sprint("pbx.calls=", w.leaked), "pbx.requests=0", "gateway.calls=0", "gateway.requests=0"})
	w.expectNothing()
	if len(w.tampering) > 0 {
		w.fail("libpri has not sent the %s to tamper with", w.tampering[0].of)
	}
	sent := len(w.wire)
	if w.rig == virtualRig {
		w.wait(2 * time.Minute)
	}
	if w.gateway.run(false); len(w.wire) > sent {
		w.fail("the link does not stay quiet")
	}
}
