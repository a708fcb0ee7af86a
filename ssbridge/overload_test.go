package ssbridge_test

import (
	"bytes"
	"strings"
	"testing"
	"time"

	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/ssbridge"
)

const peerSetup = `SETUP called=2449 | {"ie":"channel","exclusive":false,"selection":3} | isiic.setup originating=262-1001 calling=262-1001-300 called=244-9-300`

func TestAtTenTimesTheRateNoEmergencySetupIsRefused(t *testing.T) {
	const rate, calls, seconds, emergencyEvery = 200, 500, 10, 100
	g := newGateway(t, "B", "{links: {west: {limits: {setup_rate: 200, calls: 500}}}}")
	west, ordinary, emergency := g.link("west"), peerMessage(peerSetup), peerMessage(peerSetup+" priority=15")
	admitted := 0
	for i := 1; i <= 10*rate*seconds; i++ {
		g.now = g.now.Add(time.Second / (10 * rate))
		setup, urgent := ordinary, i%emergencyEvery == 0
		if urgent {
			setup = emergency
		}
		effects := g.Receive(g.now, west, setup.on(i))
		var answer pisn.Message
		if len(effects.Sends) != 1 || answer.Decode(effects.Sends[0].Message) != nil {
			t.Fatalf("set-up %d is answered by %x", i, effects.Sends)
		}
		switch cause, _ := answer.Cause(); {
		case answer.Type == pisn.MsgCallProceeding && len(effects.Home) == 1:
			admitted++
		case urgent || answer.Type != pisn.MsgReleaseComplete || cause.Value != pisn.CauseCongestion:
			t.Fatalf("set-up %d (urgent: %v) is answered by %v with cause %v", i, urgent, answer.Type, cause.Value)
		}
		// A burst of one second's worth, and the rate from then on.
		if most := rate + i/10 + i/emergencyEvery; admitted > most {
			t.Fatalf("%d of %d set-ups are admitted, and the rate allows %d", admitted, i, most)
		}
	}
	if census := g.Census(); admitted < calls || census.Calls != admitted || admitted > calls+10*rate*seconds/emergencyEvery {
		t.Errorf("%d calls are admitted, and the gateway holds %+v", admitted, census)
	}
}

func TestErrorRepliesAreLimitedAndClearingIsNot(t *testing.T) {
	g := newGateway(t, "B", "")
	west := g.link("west")
	g.Receive(g.now, west, peerMessage(peerSetup))
	replies, notes := 0, 0
	for range 10 * ssbridge.ErrorRate {
		for _, faulty := range []string{"ALERTING ref=1", "CONNECT ref=9", `FACILITY ref=1 | {"code":"99"}`, "08"} {
			effects := g.Receive(g.now, west, peerMessage(faulty))
			replies, notes = replies+len(effects.Sends), notes+len(effects.Notes)
		}
	}
	if replies == 0 || replies > ssbridge.ErrorRate || notes > ssbridge.ErrorRate {
		t.Errorf("%d replies and %d notes at once, where the limit is %d", replies, notes, ssbridge.ErrorRate)
	}
	if effects := g.Receive(g.now, west, peerMessage("DISCONNECT ref=1")); len(effects.Sends) != 1 || len(effects.Ended) != 1 {
		t.Errorf("DISCONNECT led to %+v", effects)
	}
}

func TestAMessageBringsNoMoreThanMaxPDUs(t *testing.T) {
	g := newGateway(t, "B", "")
	g.Receive(g.now, g.link("west"), peerMessage(peerSetup))
	invoke := `{"id":7,"pdus":[{"pdu":"isiic.tx-demand"}]}`
	effects := g.Receive(g.now, g.link("west"), peerMessage("FACILITY"+strings.Repeat(" | "+invoke, ssbridge.MaxPDUs+1)))
	if len(effects.Home) != 1 || len(effects.Home[0].PDUs) != ssbridge.MaxPDUs ||
		len(effects.Sends) != 1 || !bytes.Equal(effects.Sends[0].Message, peerMessage("FACILITY ref=1' | reject invoke:resource-limitation id=7")) {
		t.Errorf("from the peer: %+v", effects)
	}
	effects = g.FromHome(g.now, homeMessage("call=g1"+strings.Repeat(" | isiic.tx-demand", ssbridge.MaxPDUs+1)))
	if len(effects.Sends) != 0 || len(effects.Home) != 1 || effects.Home[0].Field != "pdus" {
		t.Errorf("from the home SwMI: %+v", effects)
	}
}

func TestAGroupCallHasNoMoreThanMaxGroupLegsButForAnEmergency(t *testing.T) {
	g := newGateway(t, "B", "")
	const setup = `SETUP | {"ie":"channel","exclusive":false,"selection":3} | isigc.originating-setup originating=262-1001 calling=262-1001-300 called=244-9-500`
	for ref := 1; ref <= ssbridge.MaxGroupLegs+1; ref++ {
		if offers := len(g.Receive(g.now, g.link("west"), peerMessage(setup).on(ref)).Home); (offers == 1) != (ref <= ssbridge.MaxGroupLegs) {
			t.Fatalf("leg %d leads to %d offers", ref, offers)
		}
	}
	if offers := len(g.Receive(g.now, g.link("west"), peerMessage(setup+" priority=15").on(999)).Home); offers != 1 {
		t.Errorf("an emergency leads to %d offers", offers)
	}
}

func TestACallThatFloodsACongestedSideIsClearedAndNoOther(t *testing.T) {
	g := newGateway(t, "B", "")
	west, demand := g.link("west"), peerMessage("FACILITY ref=1 | isiic.tx-demand")
	const flooder, bystander = 1, 2
	for _, ref := range []int{flooder, bystander} {
		g.Receive(g.now, west, peerMessage(peerSetup).on(ref))
	}
	passes := func(ref int) bool {
		effects := g.Receive(g.now, west, demand.on(ref))
		return len(effects.Home) == 1 && len(effects.Ended) == 0
	}
	allowed := ssbridge.FloodRate / len(demand)
	for range 10 * allowed {
		if !passes(flooder) {
			t.Fatal("a call is limited although nothing is congested")
		}
	}
	g.HomeCongested(true)
	passed := 0
	for passed <= allowed && passes(flooder) {
		passed++
	}
	if passed != allowed || g.Census().Calls != 1 {
		t.Fatalf("%d messages have passed, and not %d; %d calls stand", passed, allowed, g.Census().Calls)
	}
	for range 100 {
		if g.now = g.now.Add(10 * time.Millisecond); !passes(bystander) {
			t.Fatal("a hundred messages a second count as a flood")
		}
	}
}

func TestAConnectionInTransitIsNotTakenForAFlood(t *testing.T) {
	g := newGateway(t, "T", "")
	west, east := g.link("west"), g.link("east")
	g.Receive(g.now, west, peerMessage("SETUP ref=1 bearer=call-independent calling=2621 called=2449"))
	g.Receive(g.now, east, peerMessage("CONNECT ref=1'"))
	g.LinkCongested(east, true)
	request := peerMessage("FACILITY ref=1 | isiic.tx-demand")
	for i := range ssbridge.FloodRate {
		var m pisn.Message
		if sends := g.Receive(g.now, west, request).Sends; len(sends) != 1 || sends[0].Link != east || m.Decode(sends[0].Message) != nil || m.Type != pisn.MsgFacility {
			t.Fatalf("message %d leads to %x", i, sends)
		}
	}
}
