package subscribers_test

import (
	"fmt"
	"time"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

// A dispatcher raises a user's protection. The change is acknowledged once it is stored.
func Example() {
	home := isi.NewMNI(262, 1001)
	first, last := isi.NewITSI(home, 1000), isi.NewITSI(home, 1999)
	dispatcher, user := first, isi.NewITSI(home, 1007)
	registry, _ := subscribers.New(subscribers.Config{
		Blocks:     []subscribers.Block{{First: first, Last: last, CRT: isi.Some(subscribers.Range{Max: anfisiss.CRVMedium}), CCBS: true}},
		Authorized: []subscribers.Authority{{User: dispatcher, First: first, Last: last, Activate: true}},
	})
	node, _ := ssbridge.New(ssbridge.Config{MNI: home, Number: "2621"}, registry)
	now := time.Unix(1_900_000_000, 0)
	node.Open(now)

	effects := node.Do(now, func() {
		fmt.Println(registry.Activate(dispatcher, user, isi.Some(anfisiss.CRVTotal)))
		if registry.Activate(dispatcher, user, isi.Some(anfisiss.CRVMedium)) == nil {
			node.WhenStored(func(err error) { fmt.Println("stored:", err == nil) })
		}
	})
	fmt.Println(registry.Profile(user))
	node.Stored(now, effects.Seq, nil) // once effects.Records are on disk
	// Output:
	// 262-1001-1007 may have none to medium for individual calls, not total (outside-range)
	// crt medium (none to medium); ccbs
	// stored: true
}
