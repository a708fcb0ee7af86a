package ccbs_test

import (
	"fmt"
	"log"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/ccbs"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// One home user waits for another, and is called back.
func Example() {
	home := isi.NewMNI(262, 1001)
	a, b := isi.NewITSI(home, 7), isi.NewITSI(home, 8)
	registry, err := subscribers.New(subscribers.Config{Blocks: []subscribers.Block{{First: a, Last: b, CCBS: true}}})
	if err != nil {
		log.Fatal(err)
	}
	node, err := ssbridge.New(ssbridge.Config{MNI: home, Number: "2621"}, registry, ccbs.New(ccbs.Config{}, registry))
	if err != nil {
		log.Fatal(err)
	}
	now := time.Now()
	node.Open(now)
	node.HomeAttached(now)

	// send shows the PDUs that a message leads to. Its store is done at once.
	send := func(m ssbridge.HomeMessage, pdus ...isi.PDU) {
		m.PDUs = pdus
		for effects := node.FromHome(now, m); ; effects = node.Stored(now, effects.Seq, nil) {
			for _, out := range effects.Home {
				for _, pdu := range out.PDUs {
					fmt.Println(pdu.Name())
				}
			}
			if len(effects.Records) == 0 {
				return
			}
		}
	}
	setup := &isi.ICSetup{Calling: a, Called: b}
	send(ssbridge.HomeMessage{Call: "first", CallID: 41}, setup)
	send(ssbridge.HomeMessage{Call: "g1"}, &isi.ICDisconnect{Cause: isi.CauseCalledBusy})
	send(ssbridge.HomeMessage{User: a}, &anfisiss.CCBSRequest{CallID: 41})
	send(ssbridge.HomeMessage{User: a, State: ssbridge.Free})
	send(ssbridge.HomeMessage{User: b, State: ssbridge.Free})
	send(ssbridge.HomeMessage{Call: "second"}, setup, &anfisiss.CCBSIdentifier{CCBSI: 1})
	send(ssbridge.HomeMessage{Call: "g2"}, &isi.ICAlerting{})
	// Output:
	// isiic.setup
	// isiic.disconnect
	// ccbs.call-information-retention
	// ccbs.request-ack
	// ccbs.call-information-release
	// ccbs.recall
	// isiic.setup
	// ccbs.ccbsi
	// isiic.alerting
	// ccbs.cancelled
}

func ExampleUserA() {
	var radio ccbs.UserA
	now, b := time.Now(), isi.NewITSI(isi.NewMNI(244, 9), 4711)

	// His call has found user B busy.
	radio.Receive(&anfisiss.CCBSCallInformationRetention{CallID: 41, Called: b})
	request, err := radio.Request(now, 41)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("send", request.Name(), "and wait", radio.Deadline().Sub(now))
	radio.Receive(&anfisiss.CCBSRequestAck{CCBSI: 1, CallID: 41, Called: b})

	radio.Receive(&anfisiss.CCBSRecall{CCBSI: 1})
	call, mark, err := radio.Accept(1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("call", call.Called, "with", mark.Name())
	radio.Receive(&anfisiss.CCBSCancelled{CCBSI: 1, Cause: anfisiss.CancellationNormal})
	fmt.Println(len(radio.Requests()), "requests are left")
	// Output:
	// send ccbs.request and wait 20s
	// call 244-9-4711 with ccbs.ccbsi
	// 0 requests are left
}
