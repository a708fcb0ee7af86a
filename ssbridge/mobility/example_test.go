package mobility_test

import (
	"fmt"
	"time"

	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/mobility"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// Calls follow a user at once. His profile leaves when his whereabouts are stored.
func Example() {
	home, abroad := isi.NewMNI(262, 1001), isi.NewMNI(244, 9)
	registry, _ := subscribers.New(subscribers.Config{General: subscribers.General{CCBS: true}})
	node, _ := ssbridge.New(ssbridge.Config{MNI: home, Number: "2621", Links: []ssbridge.LinkConfig{
		{Name: "north", SwMIs: []ssbridge.SwMI{{MNI: abroad, Number: "2449"}}},
	}}, registry, mobility.New(registry))

	now := time.Unix(1_900_000_000, 0)
	north, _ := node.Link("north")
	node.Open(now)
	node.LinkUp(now, north, false)
	node.HomeAttached(now)

	user := isi.NewITSI(home, 1007)
	effects := node.FromHome(now, ssbridge.HomeMessage{User: user, MigratedTo: abroad})
	fmt.Println("in", node.Locate(user), "- records:", len(effects.Records), "messages:", len(effects.Sends))
	effects = node.Stored(now, effects.Seq, nil)
	fmt.Println("stored - messages:", len(effects.Sends))
	// Output:
	// in 244-9 - records: 1 messages: 0
	// stored - messages: 1
}
