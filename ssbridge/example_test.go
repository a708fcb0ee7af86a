package ssbridge_test

import (
	"encoding/json"
	"fmt"
	"log"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/pisn"
	"github.com/isigw/isigw/ssbridge"
)

// A driver gives the node each event with the time, and carries out the effects.
// Here a call goes out on a link whose peer never answers.
func Example() {
	north := ssbridge.LinkConfig{Name: "north", SwMIs: []ssbridge.SwMI{{MNI: isi.NewMNI(244, 9), Number: "2449"}}}
	node, err := ssbridge.New(ssbridge.Config{MNI: isi.NewMNI(262, 1001), Number: "2621", Links: []ssbridge.LinkConfig{north}})
	if err != nil {
		log.Fatal(err)
	}
	start := time.Unix(0, 0)
	link, _ := node.Link("north")
	node.Open(start)
	node.HomeAttached(start)
	node.LinkUp(start, link, false)

	setup, err := ssbridge.ParseHomeMessage([]byte(`{"call":"a1","pdus":[{"pdu":"isiic.setup","calling":"262-1001-1007","called":"244-9-4711"}]}`))
	if err != nil {
		log.Fatal(err)
	}
	for effects := node.FromHome(start, setup); ; effects = node.Tick(effects.Deadline) {
		at := node.Now().Sub(start)
		for _, send := range effects.Sends {
			_, messageType, _, _ := pisn.DecodeHeader(send.Message)
			fmt.Println(at, node.LinkName(send.Link), messageType)
		}
		for _, m := range effects.Home {
			fmt.Println(at, "home", m.Call, m.Event)
		}
		if effects.Deadline.IsZero() {
			break
		}
	}
	// Output:
	// 0s north setup
	// 0s home a1 routed
	// 4s north setup
	// 8s north release-complete
	// 8s home a1 released
}

func ExampleParseHomeMessage() {
	m, err := ssbridge.ParseHomeMessage([]byte(`{"call":"a1","pdus":[{"pdu":"isiic.setup","calling":"262-1001-1007"}]}`))
	if err != nil {
		reply, _ := json.Marshal(m.Refusal(err))
		fmt.Println(string(reply))
	}
	// Output: {"call":"a1","error":"pdus[0]: isiic.setup: called: is missing","field":"pdus[0]"}
}

// A home SwMI can apply the gateway's rule to a user who is busy in a call of priority 5.
func ExamplePreemption_MayTake() {
	rule := ssbridge.DefaultPreemption()
	fmt.Println(rule.MayTake(isi.PriorityEmergency, 5, anfisiss.CRVMedium))
	fmt.Println(rule.MayTake(isi.PriorityEmergency, 5, anfisiss.CRVTotal))
	// Output:
	// true
	// false
}
