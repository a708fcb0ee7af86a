// Package script runs readable files of inputs and expected outputs on the
// simulator. A test is one line:
//
//	func TestScripts(t *testing.T) { script.Run(t, "testdata/*.script") }
//
// # Files
//
// A command starts in the first column, and a backslash continues it on the next
// line. The indented lines after it are all that the gateways do in consequence,
// until they fall silent. A # starts a comment line. With the flag -update the
// indented lines are rewritten; hold them against the standard before you keep them.
//
//	# Q.931 5.3.4: RELEASE is answered by RELEASE COMPLETE.
//	case the peer refuses
//	start A
//	join A.east
//	home A call=a1 | isiic.setup calling=262-1001-100 called=244-9-100
//	    A.east > SETUP ref=1 circuit=1 calling=2621 called=2449 | isiic.setup calling=262-1001-100 called=244-9-100
//	    A.home > call=a1 link=east circuit=1 crv=none event=routed
//	peer A.east RELEASE ref=1' cause=call-rejected
//	    A.east > RELEASE COMPLETE ref=1
//	    A.home > call=a1 link=east circuit=1 crv=none event=released | isiic.disconnect cause=rejected-by-called
//	wait 1m
//	empty
//
// "A.east >" is a message that gateway A sends on its link east, as isigw decode
// shows it. "A.home >" is one for its home SwMI, with every field, but for those
// of its PDUs that are zero. "A:" is a Note. Of one event's effects the Notes come
// first, then the messages on links, then those for the home SwMI.
//
// # Commands
//
//	case NAME             a subtest of its own, with no gateway yet
//	start G [YAML]        start a gateway, or start it again from its disk
//	crash G               kill it
//	configure G YAML      change its configuration while it runs
//	join G.LINK [G.LINK]  bring a link up, to another gateway or to a scripted peer
//	cut G.LINK            take it down; mend brings it up again
//	hold G.LINK           keep messages on the wire, so that they cross; pass lets them go
//	reboot G.LINK         tell the gateway that the peer has restarted
//	peer G.LINK MESSAGE   a message from the peer: as it is shown, as JSON for isigw encode, or as hex
//	home G MESSAGE        a message from the home SwMI: as it is shown, or as JSON
//	detach G, attach G    the home interface
//	disk G STATE          held, failing or working
//	wait DURATION         let time pass; "+4s" shows how much has when something happens
//	block G.LINK          also unblock, restart, congest and relieve; the last two also for G.home
//	drain G               also clear G ID, for one call, and clear G all
//	calls G               show the calls; also links G, ccbs G and records G, which counts the disk's
//	empty                 fail unless no gateway has a call, a request or a timer left
//	show detail|ended|plain  add every element of a message, or the record of each call that ends
//	quiet COMMAND         show only errors and a peer's faults
//
// After each case all links and home interfaces go down and time passes. A call,
// call reference or circuit that is then left fails the case.
//
// # Messages
//
// A message is its parts between bars. A value is JSON, or else a string: digits
// that are a string need quotes, except in calling, called and connected of PSS1.
//
//	home B call=g1 call_id=7 | isiic.connect | crt.backward crv=total
//	peer A.east CALL PROCEEDING ref=1' circuit=1
//	peer A.east FACILITY ref=1' | return-error request-not-supported id=2 | reject invoke:mistyped-argument id=3
//	peer B.pbx SETUP ref=5 bearer=speech called=7100 sending_complete=false | callProtectionRequest level=low
//	peer B.pbx FACILITY ref=5 | {"ie":"display","text":"hello"} | {"code":"99"} | {"entity":"isisd","wire":"ab/8"}
//
// # Gateways
//
// A, T and B are the SwMIs of gateways.yaml, in a row; any other name starts from
// nothing. YAML is laid over that: mappings merge, null removes a key, a list
// replaces another unless its key ends in +, and links are a mapping by name that
// need no address.
//
//	start A {links: {east: {circuits: 1}}, subscribers+: [{first: 262-1001-7, ccbs: true}]}
package script
