package interop

import (
	"encoding/hex"
	"net"
	"testing"

	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/link/linktest"
	"github.com/isigw/isigw/pisn"
)

// A link with probes comes up only once its first is answered.
func TestLibpriAnswersTheProbeOfALink(t *testing.T) {
	program := buildPBX(t)
	for _, protocol := range []string{"qsig", "dss1"} {
		t.Run(protocol, func(t *testing.T) {
			listener, err := net.Listen("tcp", "127.0.0.1:0")
			check(t, err)
			defer listener.Close()
			prober := linktest.Start(t, link.Config{Connect: []string{"tcp://" + listener.Addr().String()}, Probe: true, ConnectTimeout: patience})
			conn, err := listener.Accept()
			check(t, err)
			defer conn.Close()
			asked, err := readTPKT(conn)
			check(t, err)
			var m pisn.Message
			if err := m.Decode(asked); err != nil || m.Type != pisn.MsgStatusEnquiry || !m.Ref.Global() {
				t.Fatalf("the probe is %x: %v", asked, err)
			}
			events, answers, err := startPBX(t, program, protocol).do("message " + hex.EncodeToString(asked))
			if err != nil || len(answers) != 1 || len(events) != 0 {
				t.Fatalf("libpri answers %x, and reports %q: %v", answers, events, err)
			}
			t.Logf("libpri answers %x", answers[0])
			check(t, writeTPKT(conn, answers[0]))
			prober.WaitUp()
		})
	}
}
