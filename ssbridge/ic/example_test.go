package ic_test

import (
	"fmt"
	"log"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/ic"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// User 1007 calls 1008 and has 1009 included. All three are at home, so every
// leg ends at the home SwMI, which is told to join the new leg with the old.
func Example() {
	registry, err := subscribers.New(subscribers.Config{General: subscribers.General{IC: true}})
	if err != nil {
		log.Fatal(err)
	}
	home, now := isi.NewMNI(262, 1001), time.Unix(0, 0)
	node, err := ssbridge.New(ssbridge.Config{MNI: home, Number: "2621"}, registry, ic.New(ic.Config{}, registry))
	if err != nil {
		log.Fatal(err)
	}
	node.Open(now)
	node.HomeAttached(now)
	send := func(call string, pdu isi.PDU) []ssbridge.HomeMessage {
		return node.FromHome(now, ssbridge.HomeMessage{Call: call, PDUs: ssbridge.PDUs{pdu}}).Home
	}

	offer := send("a1", &isi.ICSetup{Calling: isi.NewITSI(home, 1007), Called: isi.NewITSI(home, 1008)})[0]
	send(offer.Call, &isi.ICConnect{})
	offer = send("a1", &anfisiss.ICInvoke{Party: isi.NewITSI(home, 1009).Address()})[0]
	for _, m := range send(offer.Call, &isi.ICConnect{}) {
		if fmt.Println(m.Call, m.PDUs[0].Name()); m.Join != "" {
			fmt.Println("join", m.Call, "with", m.Join)
		}
	}
	// Output:
	// g2 isiic.connect
	// join g2 with a1
	// g3 isiic.connect-ack
	// a1 ic.included
	// g1 isiic.info-demand
	// g3 isiic.info-demand
}
