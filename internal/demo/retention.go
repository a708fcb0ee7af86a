package demo

import (
	"fmt"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/internal/sim/swmi"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/ssbridge"
)

// The cast.
const (
	callerSSI    isi.SSI = 1007    // in west
	migrantSSI   isi.SSI = 1100    // in west, with a default CRV
	thirdSSI     isi.SSI = 815     // in transit
	groupSSI     isi.SSI = 900     // in transit, with a default CRV
	calledSSI    isi.SSI = 4711    // in east
	extensionSSI isi.SSI = 9002042 // in east's numbering: 2042 at the PBX

	ordinary  isi.Priority = 0
	emergency isi.Priority = 15
)

var protectedCall = act{
	title: "A protected call across the transit gateway",
	story: "A call retention value (CRV) protects a call from pre-emption. The caller asks for medium, " +
		"the called user for total, and every gateway keeps the higher of the two.",
	play: func(s *scene) error {
		called := s.east.radio(calledSSI)
		called.Answers = false
		defer func() { called.Answers = true }()
		call := s.west.radio(callerSSI).Dial(called.ITSI, ordinary, forward(anfisiss.CRVMedium))
		if err := s.await("244-9-4711 to ring", called.Busy); err != nil {
			return err
		}
		ringing := called.Calls()[0]
		expect(s, "east is offered the call with the caller's CRV, medium", ringing.CRV, anfisiss.CRVMedium)

		ringing.Answer(backward(anfisiss.CRVTotal))
		if err := s.answered(call, "the call"); err != nil {
			return err
		}
		expect(s, "once it is answered, its CRV is total at west, transit and east",
			[3]anfisiss.CRV{call.CRV, s.transit.onlyCall().CRV, ringing.CRV},
			[3]anfisiss.CRV{anfisiss.CRVTotal, anfisiss.CRVTotal, anfisiss.CRVTotal})

		call.Clear(isi.CauseUserRequest)
		err := s.await("the clearing to reach east", func() bool { return ringing.Over })
		expect(s, "the caller hangs up, and no gateway is left with a call or a circuit", s.held(), holdings{})
		return err
	},
}

var emergencyCall = act{
	title: "An emergency call on a full link",
	story: "The three circuits from transit to east carry calls with CRV total, low and medium. " +
		"An emergency call arrives, and transit makes room for it.",
	play: func(s *scene) error {
		var near, far [3]*swmi.Call
		for i, crv := range []anfisiss.CRV{anfisiss.CRVTotal, anfisiss.CRVLow, anfisiss.CRVMedium} {
			called := s.east.radio(4001 + isi.SSI(i))
			near[i] = s.west.radio(1001+isi.SSI(i)).Dial(called.ITSI, ordinary, forward(crv))
			if err := s.answered(near[i], fmt.Sprint("the call with CRV ", crv)); err != nil {
				return err
			}
			far[i] = first(called.Calls())
		}
		const total, low, medium = 0, 1, 2
		ends := func(i int) [2]string { return [2]string{stateOf(near[i]), stateOf(far[i])} }
		stands, taken := [2]string{standing, standing}, [2]string{clearedWith(isi.CausePreempted), clearedWith(isi.CausePreempted)}
		alarm := func(n isi.SSI) (*swmi.Call, error) {
			call := s.west.radio(callerSSI+n).Dial(s.east.radio(calledSSI+n).ITSI, emergency)
			return call, s.outcome(call, "the emergency call")
		}

		s.beginLadder()
		call, err := alarm(0)
		if s.endLadder(); err != nil {
			return err
		}
		expect(s, "the emergency call is answered", stateOf(call), standing)
		expect(s, "the call with CRV low is pre-empted, and both its users are told so", ends(low), taken)
		expect(s, "the calls with CRV medium and total go on", [2][2]string{ends(medium), ends(total)}, [2][2]string{stands, stands})

		if _, err = alarm(1); err != nil {
			return err
		}
		expect(s, "a second emergency call (not drawn) takes the one with CRV medium", ends(medium), taken)
		if call, err = alarm(2); err != nil {
			return err
		}
		expect(s, "a third is refused: the totally protected call survives",
			[2][2]string{{stateOf(call)}, ends(total)}, [2][2]string{{clearedWith(isi.CauseCongestion)}, stands})
		return nil
	},
}

var callToPBX = act{
	title: "A protected call to a PBX",
	story: "East turns the call into QSIG, and its CRV into an ECMA-264 protection level. " +
		"The extension answers with a higher level, which comes back as a CRV.",
	play: func(s *scene) error {
		s.pbx.level = pisn.ProtectionTotal
		defer func() { s.pbx.level = pisn.ProtectionNone }()
		call := s.west.radio(callerSSI).Dial(isi.NewITSI(s.east.home.MNI(), extensionSSI), ordinary, forward(anfisiss.CRVMedium))
		if err := s.answered(call, "the call"); err != nil {
			return err
		}
		extension, request := s.pbx.offered()
		const levelTwo = "02 01 58 30 03 0a 01 02"
		expect(s, "the PBX gets a SETUP for extension 2042", extension, "2042")
		expect(s, "its octets hold operation 88 with level 2, medium: "+levelTwo, fmt.Sprintf("% x", request), levelTwo)
		expect(s, "the extension's level 3 reaches the caller as CRV total", call.CRV, anfisiss.CRVTotal)
		return nil
	},
}

// onlyCall describes the gateway's call. It is empty unless there is exactly one.
func (s *site) onlyCall() (call ssbridge.CallInfo) {
	if e, err := s.gateway.Engine(); err == nil {
		if calls, total, _ := e.Calls(func(*ssbridge.CallInfo) bool { return true }, 1); total == 1 {
			return calls[0]
		}
	}
	return call
}
