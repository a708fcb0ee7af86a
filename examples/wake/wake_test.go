package wake_test

import (
	"encoding/json"
	"fmt"
	"log"
	"time"

	"github.com/isigw/isigw/examples/wake"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
)

func Example() {
	now := time.Unix(1, 0)
	start := func(self, other ssbridge.SwMI) *ssbridge.Node {
		link := ssbridge.LinkConfig{Name: "border", SwMIs: []ssbridge.SwMI{other}}
		n, err := ssbridge.New(ssbridge.Config{MNI: self.MNI, Number: self.Number, Links: []ssbridge.LinkConfig{link}}, new(wake.Service))
		if err != nil {
			log.Fatal(err)
		}
		n.Open(now)
		n.LinkUp(now, 0, false)
		n.HomeAttached(now)
		return n
	}
	west, east := ssbridge.SwMI{MNI: isi.NewMNI(262, 1001), Number: "2621"}, ssbridge.SwMI{MNI: isi.NewMNI(244, 9), Number: "2449"}
	a, b := start(west, east), start(east, west)

	asked, err := ssbridge.ParseHomeMessage([]byte(`{"user":"262-1001-7","pdus":[{"pdu":"wake.ring","called":"244-9-4711","loud":true}]}`))
	if err != nil {
		log.Fatal(err)
	}
	setup := a.FromHome(now, asked).Sends[0].Message
	told, err := json.Marshal(b.Receive(now, 0, setup).Home)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(string(told))
	// Output: [{"user":"244-9-4711","pdus":[{"pdu":"wake.ring","calling":"262-1001-7","called":"244-9-4711","loud":true}]}]
}
