package ssbridge_test

import (
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/internal/testenv"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/ssbridge"
)

// transitCall returns a function that plays one protected call through T, with
// further fields in its set-up, and a pointer to the number of Notes so far.
func transitCall(t testing.TB, changes, fields string) (play func(), notes *int) {
	g := newGateway(t, "T", changes)
	west, east := g.link("west"), g.link("east")
	type step struct {
		link ssbridge.LinkID
		message
	}
	var steps []step
	for _, text := range []string{
		"SETUP ref=1 calling=2621 called=2449 | isiic.setup originating=262-1001 calling=262-1001-100 called=244-9-100" + fields + " | crt.isi-forward crv=low",
		"CALL PROCEEDING ref=1' circuit=1",
		"ALERTING ref=1' | isiic.alerting",
		"CONNECT ref=1' | isiic.connect | crt.isi-backward crv=medium",
		"FACILITY ref=1 | isiic.connect-ack",
		"DISCONNECT ref=1 | isiic.disconnect cause=user-request",
		"RELEASE ref=1'",
		"RELEASE COMPLETE ref=1",
	} {
		link := west
		if strings.Contains(text, "'") {
			link = east
		}
		steps = append(steps, step{link, peerMessage(text)})
	}
	ref, notes := 0, new(int)
	return func() {
		ref, g.now = ref%pisn.MaxCallRef+1, g.now.Add(time.Millisecond)
		sent := 0
		for _, step := range steps {
			effects := g.Receive(g.now, step.link, step.on(ref))
			sent, *notes = sent+len(effects.Sends), *notes+len(effects.Notes)
		}
		if sent != len(steps) {
			t.Fatalf("%d messages in, and %d out", len(steps), sent)
		}
	}, notes
}

func TestATransitCallAllocatesOnlyItselfAndItsPDUs(t *testing.T) {
	if testenv.Race {
		t.Skip("the race detector allocates")
	}
	const call, pdus, circuitReports = 1, 7, 2
	for name, fields := range map[string]string{
		"few fields":  "",
		"many fields": " area=3 forwarded=208-1 forward_count=2 hook=true duplex=true security=2 priority=9 speech_services=1 notification=13",
	} {
		play, notes := transitCall(t, "", fields)
		if got := testing.AllocsPerRun(5000, play); got != call+pdus+circuitReports || *notes != 0 {
			t.Errorf("%s: %v allocations a call, and %d notes in all", name, got, *notes)
		}
	}
}

func TestTransitionsAreNotedOnlyOnRequest(t *testing.T) {
	play, notes := transitCall(t, "{log: {level: debug}}", "")
	// The incoming leg leaves call-present through six states, and the outgoing leg null through six.
	if play(); *notes != 12 {
		t.Errorf("%d notes", *notes)
	}
}

func BenchmarkTransitCall(b *testing.B) {
	play, _ := transitCall(b, "", "")
	b.ReportAllocs()
	for b.Loop() {
		play()
	}
}
