package crt_test

import (
	"fmt"
	"log"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/crt"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// A user asks for more than his range allows. His call goes on with the nearest value.
func Example() {
	registry, err := subscribers.New(subscribers.Config{General: subscribers.General{
		CRT: isi.Some(subscribers.Range{Max: anfisiss.CRVMedium}),
	}})
	if err != nil {
		log.Fatal(err)
	}
	home, now := isi.NewMNI(262, 1001), time.Unix(0, 0)
	node, err := ssbridge.New(ssbridge.Config{MNI: home, Number: "2621"}, registry, crt.New(crt.Config{}, registry))
	if err != nil {
		log.Fatal(err)
	}
	node.Open(now)
	node.HomeAttached(now)

	effects := node.FromHome(now, ssbridge.HomeMessage{Call: "a1", PDUs: ssbridge.PDUs{
		&isi.ICSetup{Calling: isi.NewITSI(home, 1007), Called: isi.NewITSI(home, 1008)},
		&anfisiss.CRTForward{CRV: isi.Some(anfisiss.CRVTotal)},
	}})
	for _, m := range effects.Home {
		fmt.Println(m.Call, m.Event, *m.CRV)
	}
	// Output:
	// g1 offered medium
	// a1 crv-adjusted medium
}
