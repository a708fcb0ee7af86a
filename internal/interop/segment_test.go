package interop

import (
	"fmt"
	"strings"
	"testing"
)

const isiConfiguration = `
node: {mni: 262-1001, number: "2621"}
api: {listen: "127.0.0.1:0"}
links: [{name: pbx, swmis: [{mni: 244-9, number: "2449"}], %s}]
`

// Only on the ISI can a message of the gateway's outgrow a D channel. libpri stands where a
// transit exchange would, and its process ends if a frame has more than 260 octets.
func TestTooLongForADChannel(t *testing.T) {
	setup := func(handle string, octets int) string {
		const perPDU = 200
		long := fmt.Sprintf(` isiic.info-demand extra=[{"id":15,"bits":"%s/%d"}]`, strings.Repeat("00", perPDU), 8*perPDU)
		return "home > " + handle + " isiic.setup calling=262-1001-1007 called=244-9-4711" + strings.Repeat(long, octets/perPDU)
	}
	var steps []step
	for i, line := range []string{
		setup("a1", 2000),
		"home < a1 released isiic.disconnect cause=7 reason~segments",
		"wire < nothing",

		setup("a2", 200),
		"home < a2 routed",
		"wire < SEGMENT !q931.called_party_number.digits",
		"wire < SEGMENT q931.called_party_number.digits=2449 q932.ros.global=0.4.0.392.0",
		"wire > STATUS q931.cause_value=97 # libpri joins no segments",
		"wire > STATUS q931.cause_value=97",
		"pbx < complaint text~SEGMENT", "pbx < complaint text~SEGMENT", "pbx < complaint text~SEGMENT", "pbx < complaint text~SEGMENT",
		"home < a2 released isiic.disconnect",
	} {
		steps = append(steps, stepOf(fmt.Sprint("step ", i+1), line))
	}
	read := newReadings(t)["qsig"]
	w := &world{t: t, rig: iuaRig, protocol: "isi", pbx: startPBX(t, buildPBX(t), "qsig")}
	w.play(steps)
	read.add(t.Name(), w)
	read.check(t)
}
