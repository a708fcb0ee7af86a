package ssbridge_test

import "strings"

// The messages that FuzzGateway can send with three octets, so that it gets deep into calls.
var (
	peerStock = stock(peerMessage, `
SETUP circuit=1 | isiic.setup originating=240-5 calling=240-5-100 called=244-9-100 | crt.isi-forward crv=low
SETUP circuit=2 | isiic.setup originating=240-5 calling=240-5-100 called=244-9-200 priority=15
SETUP circuit=3 | isiic.setup originating=240-5 calling=240-5-100 called=244-9-2001 priority=13 | crt.isi-forward crv=total
SETUP circuit=1 | isiic.setup originating=240-5 calling=240-5-100 called=244-9-3001
SETUP circuit=2 called=2405 | isiic.setup originating=262-1001 calling=262-1001-100 called=240-5-100 priority=14
SETUP circuit=1 called=2621 | isiic.setup originating=240-5 calling=240-5-100 called=262-1001-100 | {"entity":"isisd","wire":"ab/8"}
SETUP circuit=2 | isigc.originating-setup originating=240-5 calling=240-5-100 called=244-9-501 | crt.isi-forward crv=total
SETUP circuit=1 | isigc.setup-initiate controlling=240-5 calling=240-5-100 called=240-5-500
SETUP circuit=2 calling=2405 | isiic.call-restore-prepare restoring=240-5-100 other=240-5-101
SETUP circuit=1 bearer=speech calling=2001 called=7100 | callProtectionRequest level=medium
SETUP circuit=2 bearer=speech calling=2001 called=6100 | callInterruptionRequest level=high
SETUP circuit=3 bearer=speech called=2002 | callInterruptionRequest level=high
SETUP circuit=2 bearer=speech called=71 sending_complete=false
SETUP calling=2405 | ccbs.monitor ccbsi=1 calling=240-5-100 called=244-9-100
SETUP bearer=call-independent calling=2405 called=2621 | {"entity":"isiss","wire":"14a0/12"}
SETUP called=7100 | ccbsRequest number_a={"digits":"2001"} number_b={"digits":"7100"}
INFORMATION called=00
SETUP ACKNOWLEDGE ref=1' circuit=1
CALL PROCEEDING ref=1' circuit=2
PROGRESS ref=1' progress=8
ALERTING ref=1' | isiic.alerting
CONNECT ref=1'
CONNECT ref=1' | isiic.connect | crt.isi-backward crv=total
CONNECT ref=1' | callProtectionRequest level=total
CONNECT ref=1' | isigc.setup-acknowledge participating=true
FACILITY ref=1' | isigc.setup-initiate calling=244-9-100 called=240-5-500
CONNECT ref=1' | ccbs.monitor-ack ccbsi=1 calling=244-9-100 called=240-5-100
FACILITY ref=1' | ccbs.free-notification ccbsi=1 calling=244-9-100 called=240-5-100
CONNECT ACKNOWLEDGE
FACILITY | crt.isi-forward crv=none | isiic.tx-demand | {"entity":"isiss","wire":"18a0/12"}
FACILITY | {"entity":"isiic","wire":"14/8"} | {"code":"99"}
FACILITY | isiic.disconnect cause=1
FACILITY ref=1' | return-error invalid-info-element id=1 | reject invoke:unrecognised-operation id=2 | return-result id=3
FACILITY | return-error incomplete-tetra-pdu id=2 | return-error request-not-supported id=4
NOTIFY ref=1' notification=interruption-impending
NOTIFY notification=conference-established
DISCONNECT
DISCONNECT ref=1' cause=user-busy
RELEASE cause=16
RELEASE ref=1'
RELEASE COMPLETE
RELEASE COMPLETE ref=1' cause=44
RELEASE COMPLETE ref=1' cause=41
STATUS ENQUIRY
STATUS cause=30 state=active
STATUS ref=1' cause=30 state=active
STATUS ref=1' cause=30 state=null
RESTART ref=0
RESTART ref=0 circuit=1
RESTART ACKNOWLEDGE ref=0'`)

	homeStock = stock(homeMessage, `
call=x call_id=1 | isiic.setup calling=244-9-100 called=240-5-100 | crt.forward crv=low
call=x call_id=2 | isiic.setup calling=244-9-200 called=244-9-2001
call=x | isiic.setup calling=244-9-100 called=262-1001-100 priority=12
call=x | isiic.setup calling=244-9-101 called=240-5-100 priority=15
call=x | isiic.setup calling=244-9-101 called=244-9-3001 priority=15
call=x call_id=3 | isiic.setup calling=244-9-100 called=244-9-101
call=x | isiic.setup calling=244-9-100 called=240-5-100 | ccbs.ccbsi ccbsi=1
call=x continues=g1 | isiic.setup calling=240-5-100 called=262-1001-100
call=x continues=a to=240-5 | isiic.call-restore-prepare restoring=244-9-100 other=240-5-100
call=x | isigc.originating-setup calling=244-9-100 called=240-5-500
call=x | isigc.originating-setup calling=244-9-100 called=244-9-501 | crt.forward crv=total
call=x to=240-5 | isigc.setup-initiate calling=244-9-100 called=244-9-501
call=x to=262-1001 | isigc.setup-initiate calling=244-9-100 called=244-9-501 priority=14
call=x | isigc.setup-initiate calling=240-5-100 called=244-9-501
call=x | isigc.setup-acknowledge participating=true
call=x | isiic.alerting
call=x | isiic.connect
call=x | isiic.connect | crt.backward crv=total
call=x | crt.forward crv=total | {"entity":"isiss","wire":"14a0/12"}
call=x | isiic.disconnect cause=1
call=x | isiic.disconnect cause=2
call=x | ic.invoke party=240-5-101 priority=15
call=x | ic.invoke party=244-9-101 | ic.invoke party=244-9-501 | ic.invoke party=244-9-2002
call=x group=true | ic.invoke party=262-1001-500
call=x | ic.cancel party=240-5-101
user=244-9-100 | crt.backward crv=low
user=244-9-100 | ccbs.request call_id=1
user=244-9-200 | ccbs.request call_id=2
user=244-9-100 state=busy
user=244-9-100 state=free
to=240-5 | {"entity":"isisd","wire":"ab/8"} | {"entity":"isiss","wire":"14a0/12"}
event=list`)
)

func stock[T any](parse func(string) T, lines string) (all []T) {
	for line := range strings.SplitSeq(strings.TrimSpace(lines), "\n") {
		all = append(all, parse(line))
	}
	return all
}
